//! A list of three columns under a heading, with a cursor.

use ratatui::{layout::Rect, style::Style};

use super::{
    canvas::{Canvas, row},
    layout,
};
use crate::present::document::Tone;

pub struct Row {
    /// The tone of the first cell.
    pub tone: Tone,
    pub cells: [String; 3],
}

pub struct SimpleTable<'a> {
    pub heading: [&'a str; 3],
    pub first_width: u16,
    pub rows: &'a [Row],
    pub cursor: usize,
}

impl SimpleTable<'_> {
    pub fn draw(&self, area: Rect, canvas: &mut Canvas) {
        let theme = canvas.theme;
        let (heading, body) = layout::split_top(area, 1);
        canvas.fill(heading, theme.heading);
        let rest = canvas.put(heading, "  ", theme.heading);
        self.draw_cells(rest, self.heading, theme.heading, theme.heading, canvas);

        let cursor = self.cursor.min(self.rows.len().saturating_sub(1));
        let top = layout::follow(0, cursor, body.height.into(), self.rows.len());
        for (index, entry) in self
            .rows
            .iter()
            .enumerate()
            .skip(top)
            .take(body.height.into())
        {
            let line = row(body, index - top);
            let is_current = index == cursor;
            let style = if is_current {
                theme.selection
            } else {
                Style::new()
            };
            let first_style = if is_current {
                style
            } else {
                theme.tone(entry.tone)
            };
            canvas.fill(line, style);
            let rest = canvas.put(line, if is_current { "▸ " } else { "  " }, style);
            self.draw_cells(
                rest,
                entry.cells.each_ref().map(String::as_str),
                first_style,
                style,
                canvas,
            );
        }
    }

    fn draw_cells(
        &self,
        line: Rect,
        texts: [&str; 3],
        first_style: Style,
        style: Style,
        canvas: &mut Canvas,
    ) {
        let (first, rest) = layout::split_left(line, self.first_width);
        let (second, third) = layout::split_left(rest, (rest.width * 2 / 5).min(40));
        let with_gap = |cell: Rect| Rect {
            width: cell.width.saturating_sub(1),
            ..cell
        };
        canvas.put(with_gap(first), texts[0], first_style);
        canvas.put(with_gap(second), texts[1], style);
        canvas.put(with_gap(third), texts[2], style);
    }
}
