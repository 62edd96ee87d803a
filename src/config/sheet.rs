//! Reads a CSV file as a spreadsheet saves it: in any encoding, with any separator, a title above
//! the header, and empty rows.

mod encoding;

use std::path::Path;

use csv::StringRecord;

use super::error::Error;
use crate::disk::OnPath;

/// How many rows of titles may stand above the header.
const MOST_TITLE_ROWS: usize = 20;

/// A column that a table may have.
#[derive(Clone, Copy)]
pub struct Column {
    /// The documented heading. Where it is present, the other headings are ignored.
    pub name: &'static str,
    /// What people also call it, the best first.
    pub other_headings: &'static [&'static str],
    /// Whether several columns add up to one list, as `IPv4` and `IPv6` do.
    pub is_list: bool,
}

impl Column {
    /// Where this column is in `header`.
    fn positions(&self, header: &[String]) -> Vec<usize> {
        let mut positions = Vec::new();
        for heading in [&self.name].into_iter().chain(self.other_headings) {
            let wanted = normalised(heading);
            positions.extend((0..header.len()).filter(|&at| header[at] == wanted));
            if !positions.is_empty() && (*heading == self.name || !self.is_list) {
                break;
            }
        }
        if !self.is_list {
            positions.truncate(1);
        }
        positions
    }
}

/// A heading without its letter case, punctuation and plural: `E-Mail Addresses` is `emailaddr`.
fn normalised(heading: &str) -> String {
    let mut letters = heading.to_lowercase();
    letters.retain(char::is_alphanumeric);
    letters.trim_end_matches(['e', 's']).to_owned()
}

/// A row's cells, in the order of the columns that were asked for.
pub type Cells<const N: usize> = [String; N];

struct Header<const N: usize> {
    positions: [Vec<usize>; N],
    headings: Vec<String>,
}

impl<const N: usize> Header<N> {
    /// A header names the first of `columns` and at least one more.
    fn recognise(record: &StringRecord, columns: &[Column; N]) -> Option<Self> {
        let headings: Vec<String> = record.iter().map(normalised).collect();
        let positions = columns.map(|column| column.positions(&headings));
        let (first, others) = positions.split_first()?;
        let is_header = !first.is_empty() && others.iter().any(|found| !found.is_empty());
        is_header.then_some(Self {
            positions,
            headings,
        })
    }

    /// Tables that were joined or printed in pages repeat their header.
    fn is_repeated_by(&self, record: &StringRecord) -> bool {
        let mut positions = self.positions.iter().flatten();
        positions.all(|&at| normalised(record.get(at).unwrap_or_default()) == self.headings[at])
    }

    fn cells(&self, record: &StringRecord) -> Result<Cells<N>, String> {
        let mut surplus = record.iter().skip(self.headings.len());
        if surplus.any(|cell| !cell.is_empty()) {
            return Err(
                "this row has more cells than the header; put a list in one quoted cell".into(),
            );
        }
        Ok(self.positions.each_ref().map(|positions| {
            let cells = positions.iter().filter_map(|&at| record.get(at));
            let filled: Vec<&str> = cells.filter(|cell| !cell.is_empty()).collect();
            filled.join(",")
        }))
    }
}

pub struct Row<const N: usize> {
    pub line: usize,
    pub cells: Cells<N>,
}

pub fn invalid(path: &Path, line: usize, message: String) -> Error {
    Error::Invalid {
        path: path.to_owned(),
        line,
        message,
    }
}

/// Gives `read_row` each row under the header.
pub fn read<T, const N: usize>(
    path: &Path,
    columns: [Column; N],
    read_row: impl Fn(&Cells<N>) -> Result<T, String>,
) -> Result<Vec<T>, Error> {
    let read =
        |row: &Row<N>| read_row(&row.cells).map_err(|message| invalid(path, row.line, message));
    rows(path, columns)?.iter().map(read).collect()
}

/// The rows under the header.
pub fn rows<const N: usize>(path: &Path, columns: [Column; N]) -> Result<Vec<Row<N>>, Error> {
    let bytes = std::fs::read(path).on("read", path)?;
    let text = encoding::decode(&bytes).text;
    for separator in *b",;\t|" {
        let mut records = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .trim(csv::Trim::All)
            .from_reader(text.as_bytes())
            .into_records()
            .flatten();
        let mut top = records.by_ref().take(MOST_TITLE_ROWS);
        let Some(header) = top.find_map(|record| Header::recognise(&record, &columns)) else {
            continue;
        };
        let mut rows = Vec::new();
        for record in records {
            if record.iter().all(str::is_empty) || header.is_repeated_by(&record) {
                continue;
            }
            let line = record.position().map_or(0, csv::Position::line) as usize;
            let cells = header
                .cells(&record)
                .map_err(|message| invalid(path, line, message))?;
            rows.push(Row { line, cells });
        }
        return Ok(rows);
    }
    let names = columns.map(|column| column.name);
    let message = format!(
        "no header row names the column {} and one of {}",
        names[0],
        names[1..].join(", ")
    );
    Err(invalid(path, 1, message))
}

/// What to tell the user about a table whose encoding has to be guessed.
pub fn encoding_notice(path: &Path) -> Option<String> {
    let guess = encoding::decode(&std::fs::read(path).ok()?).guess?;
    Some(format!(
        "{} is not UTF-8; guessed {}, in which line {} has `{}`. Save it as \"CSV UTF-8\" to be sure",
        path.file_name()?.display(),
        guess.encoding.name(),
        guess.line,
        guess.example
    ))
}

/// The values in a cell that lists several.
pub fn list<T>(cell: &str, read: impl Fn(&str) -> Result<T, String>) -> Result<Vec<T>, String> {
    cell.split(|c: char| c.is_whitespace() || ",;|".contains(c))
        .filter(|value| !value.is_empty())
        .map(read)
        .collect()
}
