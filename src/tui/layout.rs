//! Where things are on the screen. The state needs this to scroll, and the view to draw.

use ratatui::layout::{Margin, Rect};

/// From this width the three panes stand side by side.
const WIDE: u16 = 120;

/// The title row, the body, and the hint row.
pub fn frame(area: Rect) -> [Rect; 3] {
    let (title, rest) = split_top(area, 1);
    let (body, hints) = split_bottom(rest, 1);
    [title, body, hints]
}

pub fn split_top(area: Rect, height: u16) -> (Rect, Rect) {
    let height = height.min(area.height);
    (
        Rect { height, ..area },
        Rect {
            y: area.y + height,
            height: area.height - height,
            ..area
        },
    )
}

pub fn split_bottom(area: Rect, height: u16) -> (Rect, Rect) {
    split_top(area, area.height.saturating_sub(height))
}

pub fn split_left(area: Rect, width: u16) -> (Rect, Rect) {
    let width = width.min(area.width);
    (
        Rect { width, ..area },
        Rect {
            x: area.x + width,
            width: area.width - width,
            ..area
        },
    )
}

/// The text inside a border.
pub fn inside(area: Rect) -> Rect {
    area.inner(Margin::new(2, 1))
}

/// The list with its heading row, the panes, and the strip of warnings.
pub fn browse(body: Rect, is_reading: bool, is_zoomed: bool) -> [Rect; 3] {
    let (rest, warnings) = split_bottom(body, (body.height / 14).clamp(1, 3));
    let height = match (is_zoomed, is_reading) {
        (true, _) => 0,
        (_, true) => (body.height / 8).max(2),
        _ => body.height * 2 / 5 + 1,
    };
    let (list, panes) = split_top(rest, height);
    [list, panes, warnings]
}

/// Each pane's place. When there is room for one only, the others are empty. A description of our own, which repeats
/// the facts, gets more room than a reporter's.
pub fn panes(area: Rect, current: usize, is_zoomed: bool, is_own: bool) -> [Rect; 3] {
    if is_zoomed || area.width < WIDE {
        return std::array::from_fn(|pane| if pane == current { area } else { Rect::ZERO });
    }
    let (description, rest) = split_left(
        area,
        if is_own {
            area.width / 3
        } else {
            area.width / 4
        } + 2,
    );
    let (fields, original) = split_left(rest, rest.width / 2);
    [description, fields, original]
}

/// The first row to show so that the cursor is in view. Jumping half a page at a time keeps most moves to two
/// redrawn rows, which matters on a slow link.
pub fn follow(top: usize, cursor: usize, height: usize, length: usize) -> usize {
    let top = if (top..top + height).contains(&cursor) {
        top
    } else {
        cursor.saturating_sub(height / 2)
    };
    top.min(length.saturating_sub(height))
}
