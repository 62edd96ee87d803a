//! Cutting the terminal into areas. A screen needs these to scroll as well as to draw.

use ratatui::layout::{Margin, Rect};

/// The three parts of every frame.
pub struct Frame {
    pub title: Rect,
    pub body: Rect,
    pub hints: Rect,
}

impl Frame {
    pub fn of(area: Rect) -> Self {
        let (title, rest) = split_top(area, 1);
        let (body, hints) = split_bottom(rest, 1);
        Self { title, body, hints }
    }
}

/// The top `height` rows, and the rest.
pub fn split_top(area: Rect, height: u16) -> (Rect, Rect) {
    let height = height.min(area.height);
    let top = Rect { height, ..area };
    let rest = Rect {
        y: area.y + height,
        height: area.height - height,
        ..area
    };
    (top, rest)
}

/// The rest, and the bottom `height` rows.
pub fn split_bottom(area: Rect, height: u16) -> (Rect, Rect) {
    split_top(area, area.height.saturating_sub(height))
}

/// The left `width` columns, and the rest.
pub fn split_left(area: Rect, width: u16) -> (Rect, Rect) {
    let width = width.min(area.width);
    let left = Rect { width, ..area };
    let rest = Rect {
        x: area.x + width,
        width: area.width - width,
        ..area
    };
    (left, rest)
}

/// The text inside a border.
pub fn inside(area: Rect) -> Rect {
    area.inner(Margin::new(2, 1))
}

/// The first row to show so that the cursor is in view. Jumping half a page at a time keeps most moves to two
/// redrawn rows, which matters on a slow link.
pub fn follow(top: usize, cursor: usize, height: usize, length: usize) -> usize {
    let is_in_view = (top..top + height).contains(&cursor);
    let top = if is_in_view {
        top
    } else {
        cursor.saturating_sub(height / 2)
    };
    top.min(length.saturating_sub(height))
}
