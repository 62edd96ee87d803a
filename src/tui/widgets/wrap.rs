//! Wraps a document lazily, around a position, so that the size of a message does not matter to drawing or scrolling.

use std::{borrow::Cow, ops::Range};

use unicode_segmentation::UnicodeSegmentation;

use super::width;
use crate::{present::document::Document, text};

/// Each grapheme with its offset. Most of a screen is ASCII, which needs no look into Unicode's tables.
pub fn graphemes(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end;
        end += match text.as_bytes()[start..] {
            [b' '..=b'~'] | [b' '..=b'~', ..=0x7f, ..] => 1,
            _ => text[start..].graphemes(true).next()?.len(),
        };
        Some((start, &text[start..end]))
    })
}

/// Whether a grapheme is drawn as it is, in one cell.
pub fn is_plain(grapheme: &str) -> bool {
    matches!(grapheme.as_bytes(), [b' '..=b'~'])
}

/// What is drawn for one grapheme: safe, at least one cell wide, and without a tower of combining marks.
pub fn shown(grapheme: &str) -> Cow<'_, str> {
    if grapheme == "\t" {
        return "    ".into();
    }
    let safe = text::safe(text::clip(grapheme, 48));
    if safe.starts_with(width::joins_previous_cell) {
        format!("◌{safe}").into()
    } else {
        safe
    }
}

/// The cells that [`shown`] takes for one grapheme.
pub fn cells(grapheme: &str) -> usize {
    if is_plain(grapheme) {
        return 1;
    }
    graphemes(&shown(grapheme))
        .map(|(_, symbol)| width::widest(symbol))
        .sum()
}

pub fn width(text: &str) -> usize {
    graphemes(text).map(|(_, grapheme)| cells(grapheme)).sum()
}

/// One row on the screen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub bytes: Range<usize>,
    pub indent: usize,
}

#[derive(Clone, Copy)]
pub struct Wrapped<'a> {
    pub document: &'a Document,
    pub width: usize,
}

impl Wrapped<'_> {
    /// The line that holds the byte at `offset`, without its line feed.
    pub fn line(&self, offset: usize) -> Range<usize> {
        let bytes = self.document.text().as_bytes();
        let offset = offset.min(bytes.len());
        let start = memchr::memrchr(b'\n', &bytes[..offset]).map_or(0, |at| at + 1);
        start..memchr::memchr(b'\n', &bytes[offset..]).map_or(bytes.len(), |at| offset + at)
    }

    fn rows_of(&self, line: Range<usize>) -> Vec<Row> {
        let blanks = self.document.text()[line.clone()]
            .bytes()
            .take_while(|&byte| byte == b' ')
            .count();
        let hang = match self.document.run_at(line.start).indent {
            // Further in than the line starts, so that in an indented table each entry stands out.
            0 if blanks > 0 => blanks + 2,
            indent => indent,
        };
        let hang = if hang * 2 <= self.width { hang } else { 2 };
        let mut rows = Vec::new();
        let (mut row, mut used, mut space) = (
            Row {
                bytes: line.clone(),
                indent: 0,
            },
            0,
            None,
        );
        for (at, grapheme) in graphemes(&self.document.text()[line.clone()]) {
            let (at, cells) = (line.start + at, cells(grapheme));
            while used + cells > self.width && at > row.bytes.start && grapheme != " " {
                let (cut, before) = space.take().unwrap_or((at, used));
                rows.push(Row {
                    bytes: row.bytes.start..cut,
                    ..row
                });
                (row, used) = (
                    Row {
                        bytes: cut..line.end,
                        indent: hang,
                    },
                    hang + used - before,
                );
            }
            used += cells;
            // A break inside the label column would leave the label alone on its row.
            if grapheme == " " && used > hang {
                space = Some((at + 1, used));
            }
        }
        rows.push(row);
        rows
    }

    /// The rows from the one that holds `offset` on.
    pub fn rows(self, offset: usize) -> impl Iterator<Item = Row> {
        let length = self.document.text().len();
        let first = Some(self.line(offset)).filter(|line| line.start < length);
        let lines = std::iter::successors(first, move |line| {
            (line.end + 1 < length).then(|| self.line(line.end + 1))
        });
        let start = self.up(offset, 0);
        lines
            .flat_map(move |line| self.rows_of(line))
            .skip_while(move |row| row.bytes.start < start)
    }

    /// The start of the row that is `count` rows above the one that holds `offset`.
    fn up(&self, mut offset: usize, mut count: usize) -> usize {
        loop {
            let line = self.line(offset);
            let starts: Vec<_> = self
                .rows_of(line.clone())
                .iter()
                .map(|row| row.bytes.start)
                .filter(|&start| start <= offset)
                .collect();
            match starts.len().checked_sub(count + 1) {
                Some(index) => return starts[index],
                None if line.start == 0 => return 0,
                None => (offset, count) = (line.start - 1, count - starts.len()),
            }
        }
    }

    /// The top of a view of `height` rows after moving it by `rows`, never past the last full view.
    pub fn scrolled(self, top: usize, rows: isize, height: usize) -> usize {
        let last = self.up(
            self.document.text().len().saturating_sub(1),
            height.saturating_sub(1),
        );
        let moved = match rows {
            isize::MIN => 0,
            isize::MAX => last,
            _ if rows < 0 => self.up(top.min(last), rows.unsigned_abs()),
            _ => self
                .rows(top)
                .nth(rows.unsigned_abs())
                .map_or(last, |row| row.bytes.start),
        };
        moved.min(last)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::present::document::Tone;

    fn rows(document: &Document, width: usize) -> Vec<String> {
        Wrapped { document, width }
            .rows(0)
            .map(|row| {
                format!(
                    "{}{}",
                    " ".repeat(row.indent),
                    document.text()[row.bytes].trim_end()
                )
            })
            .collect()
    }

    #[test]
    fn values_wrap_under_their_column_and_wide_characters_count_twice() {
        let mut document = Document::default();
        document
            .label(Tone::Label, "To", 4)
            .line(Tone::Plain, "one two three abcdefghijkl")
            .line(Tone::Plain, "日本語日本語日");
        assert_eq!(
            rows(&document, 12),
            [
                "To  one two",
                "    three",
                "    abcdefgh",
                "    ijkl",
                "日本語日本語",
                "日"
            ]
        );
    }

    #[test]
    fn graphemes_are_those_of_unicode() {
        let pieces = [
            "a", " ", "\r", "\n", "\u{301}", "\u{200d}", "\u{fe0f}", "\u{600}", "🇩", "👩", "日",
        ];
        for number in 0..pieces.len().pow(4) {
            let text: String = (0..4)
                .map(|place| pieces[number / pieces.len().pow(place) % pieces.len()])
                .collect();
            assert!(graphemes(&text).eq(text.grapheme_indices(true)), "{text:?}");
        }
    }

    #[test]
    fn an_indented_line_stays_indented() {
        let document = Document::plain("  one two three\none two three");
        assert_eq!(
            rows(&document, 10),
            ["  one two", "    three", "one two", "three"]
        );
    }

    #[test]
    fn scrolling_goes_by_rows_and_stops_at_both_ends() {
        let document = Document::plain("aaaabbbb\n\ncccc\ndddd");
        let wrapped = Wrapped {
            document: &document,
            width: 4,
        };
        let down: Vec<_> = std::iter::successors(Some(0), |&top| Some(wrapped.scrolled(top, 1, 2)))
            .take(5)
            .collect();
        assert_eq!(down, [0, 4, 9, 10, 10]);
        assert_eq!(
            [
                wrapped.scrolled(10, -2, 2),
                wrapped.scrolled(4, -9, 2),
                wrapped.scrolled(0, isize::MAX, 2)
            ],
            [4, 0, 10]
        );
    }
}
