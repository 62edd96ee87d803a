//! Tables in HTML. Mail also uses them for layout, so one inside another is read by itself.

use super::layout;
use crate::{
    report::{
        html::tokens::{self, Tag, Token},
        infer::tables::listing::{Columns, EntryList, MOST_COLUMNS, cells},
    },
    text,
};

pub const MOST_BYTES: usize = 8 << 20;
const DEEPEST: usize = 32;
const CELL_BYTES: usize = 4096;
/// A header may follow a title or two.
const HEADER_ROWS: usize = 4;

#[derive(Default)]
struct Table {
    columns: Option<Columns>,
    rows_seen: usize,
    row: Vec<String>,
    /// For each column, how many later rows a cell above reaches into, and its text.
    spanning: Vec<Span>,
    shown: String,
    entries: usize,
    skipped: usize,
}

#[derive(Clone, Default)]
struct Span {
    rows_left: usize,
    text: String,
}

pub fn read(html: &str, listing: &mut EntryList) {
    if text::find_word(html, "<table").is_none() {
        return;
    }
    let mut open: Vec<Table> = Vec::new();
    tokens::for_each(html, &mut |token| match token {
        Token::StartTag(tag) if tag.name.as_slice() == b"table" => {
            if open.len() >= DEEPEST {
                open.remove(0).close(listing);
            }
            open.push(Table::default());
        }
        Token::EndTag(b"table") => {
            if let Some(table) = open.pop() {
                table.close(listing);
            }
        }
        token => {
            if let Some(table) = open.last_mut() {
                table.take(&token, listing);
            }
        }
    });
    for table in open {
        table.close(listing);
    }
}

fn span_of(tag: &Tag, attribute: &str) -> usize {
    let number = tag
        .attribute(attribute)
        .and_then(|value| value.parse().ok());
    number.unwrap_or(1).clamp(1, MOST_COLUMNS)
}

impl Table {
    fn take(&mut self, token: &Token, listing: &mut EntryList) {
        match token {
            Token::StartTag(tag) => match tag.name.as_slice() {
                b"tr" => self.end_row(listing),
                b"td" | b"th" => self.start_cell(tag),
                b"br" | b"p" | b"div" | b"li" => self.write(" "),
                _ => {}
            },
            Token::Text(words) => self.write(words),
            Token::EndTag(_) => {}
        }
    }

    fn start_cell(&mut self, tag: &Tag) {
        while let Some(span) = self
            .spanning
            .get_mut(self.row.len())
            .filter(|span| span.rows_left > 0)
        {
            span.rows_left -= 1;
            self.row.push(span.text.clone());
        }
        let rows = span_of(tag, "rowspan");
        if rows > 1 && self.row.len() < MOST_COLUMNS {
            let column = self.row.len();
            self.spanning
                .resize(self.spanning.len().max(column + 1), Span::default());
            self.spanning[column] = Span {
                rows_left: rows - 1,
                text: String::new(),
            };
        }
        let width = self.row.len() + span_of(tag, "colspan");
        self.row.resize(width.min(MOST_COLUMNS), String::new());
    }

    fn write(&mut self, words: &str) {
        let Some(cell) = self.row.last_mut().filter(|cell| cell.len() < CELL_BYTES) else {
            return;
        };
        let words = text::clip(words, CELL_BYTES);
        if text::push_if_singly_spaced(cell, words) {
            return;
        }
        for c in words.chars() {
            if !c.is_whitespace() {
                cell.push(c);
            } else if !cell.is_empty() && !cell.ends_with(' ') {
                cell.push(' ');
            }
        }
    }

    fn end_row(&mut self, listing: &mut EntryList) {
        const SPANNED_BYTES: usize = 256;
        let cells = std::mem::take(&mut self.row);
        for (span, cell) in self.spanning.iter_mut().zip(&cells) {
            text::clip(cell, SPANNED_BYTES).clone_into(&mut span.text);
        }
        let row: Vec<_> = cells.iter().map(|cell| cell.trim()).collect();
        if row.iter().all(|cell| cell.is_empty()) || !listing.admits_row() {
            return;
        }
        self.rows_seen += 1;
        let line = row.join(" | ");
        match &self.columns {
            Some(columns) if listing.add_row(columns, &row) => self.entries += 1,
            Some(_) => self.skipped += 1,
            None if self.rows_seen <= HEADER_ROWS && is_header(&line, &row) => {
                self.columns = Columns::named(&row);
            }
            None => {}
        }
        if self.columns.is_some() {
            self.shown.push_str(&line);
            self.shown.push('\n');
        }
    }

    fn close(mut self, listing: &mut EntryList) {
        self.end_row(listing);
        if self.entries > 0 {
            listing.skip_rows(self.skipped);
            listing.exhibit("Table", &self.shown);
        }
    }
}

/// A table of labels and values is read across, and has no header. Its first row holds a value.
fn is_header(line: &str, row: &[&str]) -> bool {
    let is_labelled_value =
        row.len() == 2 && Columns::named(row).is_none_or(|c| c.understood() < 2);
    row.len() > 1
        && layout::may_name_offender(line)
        && !is_labelled_value
        && !line.contains("://")
        && !cells::has_address(line)
}
