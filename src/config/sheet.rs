//! Reads a CSV file as a spreadsheet saves it: UTF-8, UTF-16 or Windows-1252, any separator, a title above the header, empty rows.

use std::path::Path;

use super::{Error, Source};

/// A row's cells, in the order of the columns that were asked for.
pub type Cells<const N: usize> = [String; N];

/// Gives `read` each row under the header. The first of `columns` and at least one more must be in the header.
pub fn read<T, const N: usize>(
    path: &Path,
    columns: [&str; N],
    read: impl Fn(&Cells<N>) -> Result<T, String>,
) -> Result<Vec<T>, Error> {
    let source = Source::read(path)?;
    let invalid = |line: u64, message: String| Error::Invalid {
        path: path.to_owned(),
        line: line as usize,
        message,
    };
    for separator in *b",;\t|" {
        let reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .trim(csv::Trim::All)
            .from_reader(source.text.as_bytes());
        let mut records = reader.into_records().flatten();
        let Some((places, width)) = records
            .by_ref()
            .take(20)
            .find_map(|record| Some((places(&record, columns)?, record.len())))
        else {
            continue;
        };
        let rows = records.filter(|record| {
            self::places(record, columns).is_none() && !record.iter().all(str::is_empty)
        });
        return rows
            .map(|record| {
                let line = record.position().map_or(0, csv::Position::line);
                if record.iter().skip(width).any(|cell| !cell.is_empty()) {
                    return Err(invalid(
                        line,
                        "this row has more cells than the header; put a list in one quoted cell"
                            .into(),
                    ));
                }
                let cells = places.map(|place| {
                    place
                        .and_then(|place| record.get(place))
                        .unwrap_or_default()
                        .trim()
                        .to_owned()
                });
                read(&cells).map_err(|message| invalid(line, message))
            })
            .collect();
    }
    Err(invalid(
        1,
        format!(
            "no header row names the column {} and one of {}",
            columns[0],
            columns[1..].join(", ")
        ),
    ))
}

fn places<const N: usize>(
    record: &csv::StringRecord,
    columns: [&str; N],
) -> Option<[Option<usize>; N]> {
    let singular = |name: &str| name.trim().to_lowercase().trim_end_matches('s').to_owned();
    let places = columns.map(|column| {
        record
            .iter()
            .position(|cell| singular(cell) == singular(column))
    });
    (places[0].is_some() && places.iter().flatten().count() > 1).then_some(places)
}

/// The values in a cell that lists several.
pub fn list<T>(cell: &str, read: impl Fn(&str) -> Result<T, String>) -> Result<Vec<T>, String> {
    cell.split(|c: char| c.is_whitespace() || ",;|".contains(c))
        .filter(|value| !value.is_empty())
        .map(read)
        .collect()
}
