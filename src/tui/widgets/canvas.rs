//! Puts text and boxes in the frame. Every character on the screen goes through [`Canvas::put`],
//! which makes it safe.

use std::{num::NonZero, ops::Range};

use ratatui::{
    buffer::{Buffer, CellDiffOption, CellWidth},
    layout::{Position, Rect},
    style::Style,
    widgets::{Block, BorderType, Clear, Widget},
};
use regex::bytes::Regex;
use unicode_segmentation::UnicodeSegmentation;

use super::{
    ascii, layout,
    line::Line,
    theme::Theme,
    width,
    wrap::{self, Wrapped},
};
use crate::{present::document::Document, text};

pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub theme: &'a Theme,
    pub cursor: Option<Position>,
}

/// The `index`th row of an area; empty if there is none.
pub fn row(area: Rect, index: usize) -> Rect {
    match u16::try_from(index) {
        Ok(index) if index < area.height => Rect {
            y: area.y + index,
            height: 1,
            ..area
        },
        _ => Rect::ZERO,
    }
}

impl Canvas<'_> {
    /// Writes at the start of `area`, and gives what is left of it. Text that does not fit ends in
    /// an ellipsis.
    pub fn put(&mut self, area: Rect, text: &str, style: Style) -> Rect {
        let mut rest = area.intersection(self.buffer.area);
        if rest.is_empty() {
            return Rect { width: 0, ..rest };
        }
        let mut last_symbol = rest.as_position();
        for (at, grapheme) in wrap::graphemes(text) {
            if wrap::cells(grapheme) > usize::from(rest.width) {
                if !text[at..].trim().is_empty() {
                    let place = match rest.width {
                        0 => last_symbol,
                        _ => rest.as_position(),
                    };
                    self.set_cell(place, "…", 1, style);
                }
                return Rect { width: 0, ..rest };
            }
            if wrap::is_plain(grapheme) {
                last_symbol = rest.as_position();
                self.set_cell(last_symbol, grapheme, 1, style);
                rest = layout::split_left(rest, 1).1;
                continue;
            }
            for (_, symbol) in wrap::graphemes(&wrap::shown(grapheme)) {
                let cells = width::widest(symbol) as u16;
                if cells > 0 {
                    last_symbol = rest.as_position();
                    self.set_cell(last_symbol, symbol, cells, style);
                    rest = layout::split_left(rest, cells).1;
                }
            }
        }
        rest
    }

    /// Sets a symbol that takes `cells` cells, whatever width ratatui would give it.
    fn set_cell(&mut self, place: Position, symbol: &str, cells: u16, style: Style) {
        let width = match NonZero::new(cells) {
            Some(forced) if cells != symbol.cell_width() => CellDiffOption::ForcedWidth(forced),
            _ => CellDiffOption::None,
        };
        self.buffer[place]
            .set_symbol(symbol)
            .set_style(style)
            .set_diff_option(width);
        for covered in 1..cells {
            self.buffer[(place.x + covered, place.y)].reset();
        }
    }

    /// Writes at the end of `area`, and gives what is left before it.
    pub fn put_right(&mut self, area: Rect, text: &str, style: Style) -> Rect {
        // No screen is as wide as this many bytes, and so the width fits its type.
        let width = wrap::width(text::clip(text, 1024)) as u16;
        let (left, right) = layout::split_left(area, area.width.saturating_sub(width));
        self.put(right, text, style);
        left
    }

    pub fn fill(&mut self, area: Rect, style: Style) {
        let area = area.intersection(self.buffer.area);
        Clear.render(area, self.buffer);
        self.buffer.set_style(area, self.theme.text.patch(style));
    }

    /// Draws a box, and gives the place for its title. The focus shows as a heavier line, not by
    /// colour alone.
    pub fn frame(&mut self, area: Rect, is_focused: bool) -> Rect {
        let border = if is_focused {
            Block::bordered()
                .border_type(BorderType::Thick)
                .border_style(self.theme.focus)
        } else {
            Block::bordered().border_style(self.theme.border)
        };
        border.render(area.intersection(self.buffer.area), self.buffer);
        let between_corners = Rect {
            x: area.x + 1,
            width: area.width.saturating_sub(2),
            ..area
        };
        row(between_corners, 0)
    }

    /// Draws a document from the byte `top` on. Unless all of it is on the screen, this gives the
    /// percentage of it that lies above the bottom edge.
    pub fn document(
        &mut self,
        area: Rect,
        document: &Document,
        mut top: usize,
        highlights: &[&Regex],
    ) -> Option<usize> {
        let text = document.text();
        let height = usize::from(area.height);
        let wrapped = Wrapped {
            document,
            width: area.width.into(),
        };
        if top > 0 {
            // The area may have changed its size since it was scrolled.
            top = wrapped.scrolled(top, 0, height);
        }
        let mut end = 0;
        // A whole line is searched at once, since a match may run over the end of a row.
        let mut searched_line = 0..0;
        let mut matches = Vec::new();
        for (index, shown) in wrapped.rows(top).take(height).enumerate() {
            if !highlights.is_empty() && !searched_line.contains(&shown.bytes.start) {
                searched_line = wrapped.line(shown.bytes.start);
                matches = matches_in(text, searched_line.clone(), highlights);
            }
            let (indent, after_indent) = layout::split_left(row(area, index), shown.indent as u16);
            if !shown.mark.is_empty() {
                self.put(indent, &shown.lead(), self.theme.dim);
            }
            self.document_row(after_indent, document, shown.bytes.clone(), &matches);
            end = shown.bytes.end + 1;
        }
        let is_all_shown = top == 0 && end >= text.len();
        (!is_all_shown).then(|| end * 100 / text.len().max(1))
    }

    fn document_row(
        &mut self,
        mut area: Rect,
        document: &Document,
        bytes: Range<usize>,
        matches: &[Range<usize>],
    ) {
        for (offset_in_row, grapheme) in wrap::graphemes(&document.text()[bytes.clone()]) {
            let offset = bytes.start + offset_in_row;
            let style = if matches.iter().any(|found| found.contains(&offset)) {
                self.theme.highlight
            } else if grapheme != "\t" && grapheme.contains(text::is_hidden) {
                self.theme.warning
            } else {
                self.theme.tone(document.run_at(offset).tone)
            };
            area = self.put(area, grapheme, style);
        }
    }

    /// Draws a document in a box that is already there, and says on the bottom edge how far it is
    /// scrolled.
    pub fn boxed_document(
        &mut self,
        area: Rect,
        document: &Document,
        top: usize,
        highlights: &[&Regex],
    ) {
        let position = match self.document(layout::inside(area), document, top, highlights) {
            None => return,
            Some(100..) => " end ".to_owned(),
            Some(percent) => format!(" {percent}% ↓ "),
        };
        let short_of_corner = Rect {
            width: area.width.saturating_sub(2),
            ..area
        };
        let bottom_edge = row(short_of_corner, usize::from(area.height).saturating_sub(1));
        self.put_right(bottom_edge, &position, self.theme.dim);
    }

    /// Draws a line that is being typed, moved left as far as the cursor needs. `mistake` is a
    /// range of its bytes to underline, and the answer is where that is on the screen.
    pub fn input(&mut self, area: Rect, line: &Line, mistake: Option<&Range<usize>>) -> Rect {
        let before_cursor = &line.text()[..line.cursor()];
        // The last cell is kept for the cursor.
        let start = start_of_tail(before_cursor, usize::from(area.width).saturating_sub(1));
        let cursor_column = wrap::width(&before_cursor[start..]) as u16;
        self.cursor = Some(Position::new(area.x + cursor_column, area.y));

        let mut rest = area;
        let mut underlined = Rect::ZERO;
        let visible = line.text()[start..].grapheme_indices(true);
        for (offset, grapheme) in visible.take(area.width.into()) {
            let mut style = Style::new();
            if mistake.is_some_and(|mistake| mistake.contains(&(start + offset))) {
                style = self.theme.error.underlined();
                let cell = Rect { width: 1, ..rest };
                underlined = if underlined.is_empty() {
                    cell
                } else {
                    underlined.union(cell)
                };
            }
            rest = self.put(rest, grapheme, style);
        }
        underlined
    }

    /// Replaces the console's own symbols with ASCII.
    pub fn use_ascii(&mut self) {
        for cell in &mut self.buffer.content {
            if let Some(plain) = ascii::stand_in_for(cell.symbol()) {
                cell.set_symbol(plain);
            }
        }
    }
}

/// Where the patterns match in one line of `text`, as offsets into all of it.
fn matches_in(text: &str, line: Range<usize>, patterns: &[&Regex]) -> Vec<Range<usize>> {
    let mut matches = Vec::new();
    for pattern in patterns {
        for found in pattern.find_iter(&text.as_bytes()[line.clone()]) {
            matches.push(line.start + found.start()..line.start + found.end());
        }
    }
    matches
}

/// Where the longest end of `text` starts that fits in `room` cells.
fn start_of_tail(text: &str, mut room: usize) -> usize {
    let mut start = text.len();
    for (offset, grapheme) in text.grapheme_indices(true).rev() {
        let needed = wrap::width(grapheme);
        if needed > room {
            break;
        }
        room -= needed;
        start = offset;
    }
    start
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Dirs;

    #[test]
    fn text_outside_the_frame_is_dropped() {
        let home = tempfile::tempdir().unwrap();
        let theme = Theme::load("dark", &Dirs::under(home.path())).unwrap();
        let area = Rect::new(0, 0, 4, 2);
        let mut buffer = Buffer::empty(area);
        let mut canvas = Canvas {
            buffer: &mut buffer,
            theme: &theme,
            cursor: None,
        };
        for outside in [
            Rect::new(0, 2, 9, 1),
            Rect::new(4, 0, 9, 1),
            Rect::new(9, 9, 9, 1),
        ] {
            canvas.put(outside, "é a", Style::new());
        }
        assert_eq!(buffer, Buffer::empty(area));
    }
}
