//! Wraps a document lazily, around a position, so that the size of a message does not matter to
//! drawing or scrolling.

use std::{borrow::Cow, ops::Range};

use unicode_segmentation::UnicodeSegmentation;

use super::width;
use crate::{
    present::document::{Document, QUOTE_MARK},
    text,
};

/// A grapheme is cut here, since a tower of combining marks would spill over other rows.
const LONGEST_GRAPHEME: usize = 48;
/// How much further in a wrapped row starts, where no label's column says so.
const SMALL_INDENT: usize = 2;

/// Each grapheme with its offset.
pub fn graphemes(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end;
        end += match text.as_bytes()[start..] {
            // Most of a screen is ASCII before ASCII, which needs no look into Unicode's tables.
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

/// What is drawn for one grapheme. It is safe, and at least one cell wide.
pub fn shown(grapheme: &str) -> Cow<'_, str> {
    if grapheme == "\t" {
        return "    ".into();
    }
    let safe = text::safe(text::clip(grapheme, LONGEST_GRAPHEME));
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
    /// What stands at the end of the indent, where the row continues a quotation.
    pub mark: &'static str,
}

impl Row {
    /// What is drawn before the row's own text.
    pub fn lead(&self) -> String {
        format!("{:>1$}", self.mark, self.indent)
    }
}

/// A place after a space, where a row may end.
struct Break {
    offset: usize,
    /// The cells that the row has used up to here.
    cells_before: usize,
}

/// A document at one width. Positions in it are byte offsets into its text.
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
        let end = memchr::memchr(b'\n', &bytes[offset..]).map_or(bytes.len(), |at| offset + at);
        start..end
    }

    /// The indent of a line's second and later rows.
    fn hanging_indent(&self, line: Range<usize>) -> usize {
        let text = &self.document.text()[line.clone()];
        let blanks = text.len() - text.trim_start_matches(' ').len();
        let wanted = match self.document.run_at(line.start).indent {
            // This is further in than the line starts, so that each entry of a table stands out.
            0 if blanks > 0 => blanks + SMALL_INDENT,
            indent => indent,
        };
        if wanted * 2 <= self.width {
            wanted
        } else {
            SMALL_INDENT
        }
    }

    /// A row starts further left if that keeps its first word whole, such as a long address.
    fn indent_before(&self, rest: &str, wanted: usize) -> usize {
        let word = graphemes(rest)
            .take_while(|(_, grapheme)| *grapheme != " ")
            .take(self.width + 1);
        let needed: usize = word.map(|(_, grapheme)| cells(grapheme)).sum();
        self.width
            .checked_sub(needed)
            .map_or(wanted, |spare| wanted.min(spare))
    }

    fn rows_of(&self, line: Range<usize>) -> Vec<Row> {
        let hanging_indent = self.hanging_indent(line.clone());
        let wrapped_mark = match self.document.run_at(line.start).is_quotation {
            true => QUOTE_MARK,
            false => "",
        };
        let mut mark = "";
        let mut rows = Vec::new();
        let mut row_start = line.start;
        let mut indent = 0;
        let mut used = 0;
        let mut last_break = None;
        for (offset_in_line, grapheme) in graphemes(&self.document.text()[line.clone()]) {
            let offset = line.start + offset_in_line;
            let needed = cells(grapheme);
            let is_space = grapheme == " ";
            while used + needed > self.width && offset > row_start && !is_space {
                // A word that is longer than a row is cut where the row is full.
                let cut = last_break.take().unwrap_or(Break {
                    offset,
                    cells_before: used,
                });
                rows.push(Row {
                    bytes: row_start..cut.offset,
                    indent,
                    mark,
                });
                mark = wrapped_mark;
                row_start = cut.offset;
                indent = match self.document.text()[..row_start].ends_with(' ') {
                    true => self
                        .indent_before(&self.document.text()[row_start..line.end], hanging_indent),
                    false => hanging_indent,
                };
                indent = indent.max(mark.len());
                used = indent + used - cut.cells_before;
            }
            used += needed;
            // A break inside the label column would leave the label alone on its row.
            if is_space && (used > hanging_indent || row_start > line.start) {
                last_break = Some(Break {
                    offset: offset + 1,
                    cells_before: used,
                });
            }
        }
        rows.push(Row {
            bytes: row_start..line.end,
            indent,
            mark,
        });
        rows
    }

    /// The rows from the one that holds `offset` on.
    pub fn rows(self, offset: usize) -> impl Iterator<Item = Row> {
        let length = self.document.text().len();
        let first = Some(self.line(offset)).filter(|line| line.start < length);
        let lines = std::iter::successors(first, move |line| {
            (line.end + 1 < length).then(|| self.line(line.end + 1))
        });
        let start = self.row_above(offset, 0);
        lines
            .flat_map(move |line| self.rows_of(line))
            .skip_while(move |row| row.bytes.start < start)
    }

    /// The start of the row that is `count` rows above the one that holds `offset`.
    fn row_above(&self, mut offset: usize, mut count: usize) -> usize {
        loop {
            let line = self.line(offset);
            let mut rows = self.rows_of(line.clone());
            rows.retain(|row| row.bytes.start <= offset);
            if let Some(row) = rows.iter().nth_back(count) {
                return row.bytes.start;
            }
            if line.start == 0 {
                return 0;
            }
            count -= rows.len();
            offset = line.start - 1;
        }
    }

    /// The top of a view of `height` rows after moving it by `rows`, never past the last full view.
    /// The least and the greatest `rows` go straight to the ends, without wrapping all in between.
    pub fn scrolled(self, top: usize, rows: isize, height: usize) -> usize {
        let last_byte = self.document.text().len().saturating_sub(1);
        let last_top = self.row_above(last_byte, height.saturating_sub(1));
        let moved = match rows {
            isize::MIN => 0,
            isize::MAX => last_top,
            _ if rows < 0 => self.row_above(top.min(last_top), rows.unsigned_abs()),
            _ => {
                let row = self.rows(top).nth(rows.unsigned_abs());
                row.map_or(last_top, |row| row.bytes.start)
            }
        };
        moved.min(last_top)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::present::document::Tone;

    fn rows(document: &Document, width: usize) -> Vec<String> {
        Wrapped { document, width }
            .rows(0)
            .map(|row| format!("{}{}", row.lead(), document.text()[row.bytes].trim_end()))
            .collect()
    }

    #[test]
    fn values_wrap_under_their_column_and_wide_characters_count_twice() {
        let mut document = Document::default();
        document
            .label(Tone::Label, "To", 4)
            .line(Tone::Plain, "one two three address@abc too-long-for-a-row")
            .line(Tone::Plain, "日本語日本語日");
        assert_eq!(
            rows(&document, 12),
            [
                "To  one two",
                "    three",
                " address@abc",
                "    too-long",
                "    -for-a-r",
                "    ow",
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
    fn every_row_of_a_quotation_is_marked() {
        let mut document = Document::default();
        document
            .quotation("one two three 09:21-opened\n\nx", 2)
            .line(Tone::Plain, "ours goes on and on");
        assert_eq!(
            rows(&document, 12),
            [
                "  | one two",
                "  | three",
                "| 09:21-open",
                "  | ed",
                "  |",
                "  | x",
                "ours goes on",
                "and on"
            ]
        );
        let mut document = Document::default();
        document.quotation(&"long words ".repeat(2000), 2);
        assert!(
            rows(&document, 40)
                .iter()
                .all(|row| row.starts_with("  | "))
        );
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
