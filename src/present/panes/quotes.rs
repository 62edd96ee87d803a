//! Finds the words that a prose report's values came from, to highlight them.

use std::ops::Range;

use aho_corasick::{AhoCorasick, MatchKind};

use crate::{
    present::document::{Document, Tone},
    report::explanation::Quote,
};

const MOST_QUOTES: usize = 2000;

pub struct Highlighter {
    /// `None` when there is nothing to highlight.
    words: Option<AhoCorasick>,
}

impl Highlighter {
    pub fn of(quotes: &[Quote]) -> Self {
        // A quote may have been wrapped, and text is highlighted a line at a time.
        let pieces: Vec<&str> = quotes
            .iter()
            .take(MOST_QUOTES)
            .flat_map(|quote| quote.words.split(['\n', '\t']))
            .map(str::trim)
            .filter(|piece| !piece.is_empty())
            .collect();
        if pieces.is_empty() {
            return Self { words: None };
        }
        let mut builder = AhoCorasick::builder();
        builder.match_kind(MatchKind::LeftmostLongest);
        Self {
            words: builder.build(pieces).ok(),
        }
    }

    pub fn add_lines(&self, text: &str, document: &mut Document) {
        for line in text.lines() {
            self.add_line(line, document);
        }
    }

    pub fn add_line(&self, line: &str, document: &mut Document) {
        let mut done = 0;
        for found in self.words.iter().flat_map(|words| words.find_iter(line)) {
            if !is_part_of_a_number(line, found.range()) {
                document.add(Tone::Plain, &line[done..found.start()]);
                document.add(Tone::Quoted, &line[found.range()]);
                done = found.end();
            }
        }
        document.line(Tone::Plain, &line[done..]);
    }
}

/// Whether the match is like 192.0.2.1 in 192.0.2.15, or like the port 22 in the time 22:14.
fn is_part_of_a_number(line: &str, found: Range<usize>) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    let before = &line[..found.start];
    let after = &line[found.end..];
    let words = &line[found];
    if words.chars().all(is_digit) {
        let goes_on = after.strip_prefix([':', '.', '-', '/']).unwrap_or(after);
        return before.ends_with(is_digit) || goes_on.starts_with(is_digit);
    }
    let starts_inside = words.starts_with(is_digit) && before.ends_with(is_digit);
    starts_inside || (words.ends_with(is_digit) && after.starts_with(is_digit))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::explanation::QuotedValue;

    /// The text with each highlighted character replaced by `^`.
    fn highlighted(text: &str, words: &[&str]) -> String {
        let quote = |words: &&str| Quote {
            value: QuotedValue::SourceIp,
            words: (*words).to_owned(),
        };
        let quotes: Vec<_> = words.iter().map(quote).collect();
        let mut document = Document::default();
        Highlighter::of(&quotes).add_lines(text, &mut document);
        let mark = |(offset, character)| match document.run_at(offset).tone {
            Tone::Quoted => '^',
            _ => character,
        };
        document
            .text()
            .trim_end()
            .char_indices()
            .map(mark)
            .collect()
    }

    #[test]
    fn a_number_is_highlighted_only_where_it_stands_whole() {
        assert_eq!(
            highlighted("22:14 192.0.2.1:22 to 192.0.2.15:220", &["192.0.2.1", "22"]),
            "22:14 ^^^^^^^^^:^^ to 192.0.2.15:220"
        );
    }

    #[test]
    fn a_wrapped_quote_is_highlighted_on_both_lines() {
        assert_eq!(
            highlighted("ein Brute\nForce für", &["Brute\nForce", ""]),
            "ein ^^^^^\n^^^^^ für"
        );
    }
}
