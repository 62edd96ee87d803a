//! Puts text and boxes in the frame. Every character on the screen goes through [`Canvas::put`], which makes it safe.

use std::num::NonZero;

use ratatui::{
    buffer::{Buffer, CellDiffOption, CellWidth},
    layout::{Position, Rect},
    style::Style,
    widgets::{Block, Clear, Widget},
};
use regex::bytes::Regex;
use unicode_segmentation::UnicodeSegmentation;

use super::{
    layout,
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
    /// Writes at the start of `area`, and gives what is left of it. Text that does not fit ends in an ellipsis.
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
        let (left, right) = layout::split_left(
            area,
            area.width
                .saturating_sub(wrap::width(text::clip(text, 1024)) as u16),
        );
        self.put(right, text, style);
        left
    }

    pub fn fill(&mut self, area: Rect, style: Style) {
        let area = area.intersection(self.buffer.area);
        Clear.render(area, self.buffer);
        self.buffer.set_style(area, self.theme.text.patch(style));
    }

    /// Draws a box, and gives the place for its title. The focus shows as a heavier line, not by colour alone.
    pub fn frame(&mut self, area: Rect, is_focused: bool) -> Rect {
        let (kind, style) = match is_focused {
            true => (ratatui::widgets::BorderType::Thick, self.theme.focus),
            false => (ratatui::widgets::BorderType::Plain, self.theme.border),
        };
        Block::bordered()
            .border_type(kind)
            .border_style(style)
            .render(area.intersection(self.buffer.area), self.buffer);
        row(
            Rect {
                x: area.x + 1,
                width: area.width.saturating_sub(2),
                ..area
            },
            0,
        )
    }

    /// Draws a document from the byte `top` on. Gives the share of it that ends on the screen, unless all of it is there.
    pub fn document(
        &mut self,
        area: Rect,
        document: &Document,
        top: usize,
        highlights: &[&Regex],
    ) -> Option<usize> {
        let (wrapped, text) = (
            Wrapped {
                document,
                width: area.width.into(),
            },
            document.text(),
        );
        let top = if top == 0 {
            0
        } else {
            wrapped.scrolled(top, 0, area.height.into())
        };
        let (mut end, mut line, mut lit) = (0, 0..0, Vec::new());
        for (index, shown) in wrapped.rows(top).take(area.height.into()).enumerate() {
            if !line.contains(&shown.bytes.start) && !highlights.is_empty() {
                line = wrapped.line(shown.bytes.start);
                let hits = highlights
                    .iter()
                    .flat_map(|pattern| pattern.find_iter(text[line.clone()].as_bytes()));
                lit = hits
                    .map(|hit| line.start + hit.start()..line.start + hit.end())
                    .collect();
            }
            let mut rest = layout::split_left(row(area, index), shown.indent as u16).1;
            for (at, grapheme) in wrap::graphemes(&text[shown.bytes.clone()]) {
                let at = shown.bytes.start + at;
                let style = match lit.iter().any(|hit| hit.contains(&at)) {
                    true => self.theme.highlight,
                    false if grapheme != "\t" && grapheme.contains(text::is_hidden) => {
                        self.theme.warning
                    }
                    false => self.theme.tone(document.run_at(at).tone),
                };
                rest = self.put(rest, grapheme, style);
            }
            end = shown.bytes.end + 1;
        }
        (top > 0 || end < text.len()).then(|| end * 100 / text.len().max(1))
    }

    /// A document in a box that is already drawn, with how far it is scrolled on the bottom edge.
    pub fn boxed_document(
        &mut self,
        area: Rect,
        document: &Document,
        top: usize,
        highlights: &[&Regex],
    ) {
        if let Some(percent) = self.document(layout::inside(area), document, top, highlights) {
            let edge = row(
                Rect {
                    width: area.width.saturating_sub(2),
                    ..area
                },
                usize::from(area.height).saturating_sub(1),
            );
            self.put_right(
                edge,
                &if percent < 100 {
                    format!(" {percent}% ↓ ")
                } else {
                    " end ".into()
                },
                self.theme.dim,
            );
        }
    }

    /// A line being typed, moved left as far as the cursor needs. `mistake` is a range of its bytes to point at.
    pub fn input(
        &mut self,
        area: Rect,
        line: &Line,
        mistake: Option<&std::ops::Range<usize>>,
    ) -> Rect {
        let mut room = usize::from(area.width).saturating_sub(1);
        let fits = |(_, grapheme): &(usize, &str)| {
            room.checked_sub(wrap::width(grapheme))
                .map(|left| room = left)
                .is_some()
        };
        let start = line.text()[..line.cursor()]
            .grapheme_indices(true)
            .rev()
            .take_while(fits)
            .last()
            .map_or(line.cursor(), |(at, _)| at);
        self.cursor = Some(Position::new(
            area.x + wrap::width(&line.text()[start..line.cursor()]) as u16,
            area.y,
        ));
        let (mut rest, mut pointed) = (area, Rect::ZERO);
        for (at, grapheme) in line.text()[start..]
            .grapheme_indices(true)
            .take(area.width.into())
        {
            let is_wrong = mistake.is_some_and(|mistake| mistake.contains(&(start + at)));
            let cell = Rect { width: 1, ..rest };
            rest = self.put(
                rest,
                grapheme,
                if is_wrong {
                    self.theme.error.underlined()
                } else {
                    Style::new()
                },
            );
            if is_wrong {
                pointed = if pointed.is_empty() {
                    cell
                } else {
                    pointed.union(cell)
                };
            }
        }
        pointed
    }

    /// Replaces the console's own symbols with ASCII.
    pub fn use_ascii(&mut self) {
        const PLAIN: [(&str, &str); 17] = [
            ("─", "-"),
            ("━", "="),
            ("│┃", "|"),
            ("┌┐└┘┏┓┗┛", "+"),
            ("▸›→", ">"),
            ("‹", "<"),
            ("●", "N"),
            ("⚠", "W"),
            ("✗", "x"),
            ("✎", "n"),
            ("·", "-"),
            ("…", "~"),
            ("↓", "v"),
            ("↑", "^"),
            ("▁▂", "."),
            ("▃▄▅", ":"),
            ("▆▇█", "#"),
        ];
        for cell in self
            .buffer
            .content
            .iter_mut()
            .filter(|cell| !cell.symbol().is_ascii())
        {
            if let Some((_, plain)) = PLAIN
                .iter()
                .find(|(symbols, _)| symbols.contains(cell.symbol()))
            {
                cell.set_symbol(plain);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Dirs;

    #[test]
    fn text_outside_the_frame_is_dropped() {
        let (area, dir) = (Rect::new(0, 0, 4, 2), tempfile::tempdir().unwrap());
        let (mut buffer, theme) = (
            Buffer::empty(area),
            Theme::load("dark", &Dirs::under(dir.path())).unwrap(),
        );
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
