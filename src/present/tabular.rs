//! Rows as an aligned table, JSON Lines or CSV.

use std::io::{self, Write};

use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::json;
use crate::{spreadsheet, text};

/// A longer cell is written whole, but does not widen its column.
const WIDEST_COLUMN: usize = 48;
/// Columns are as wide as this many rows need, so that output starts at once.
const ROWS_MEASURED: usize = 1000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

/// Each row has one value for each key.
pub fn write(
    out: &mut dyn Write,
    format: Format,
    keys: &[&str],
    rows: impl Iterator<Item = impl IntoIterator<Item = Value>>,
) -> io::Result<()> {
    let rows = rows.map(|row| row.into_iter().collect::<Vec<_>>());
    match format {
        Format::Table => write_table(out, keys, rows),
        Format::Csv => write_csv(out, keys, rows),
        Format::Json => {
            for row in rows {
                let object: Value = keys.iter().copied().zip(row).collect();
                writeln!(out, "{}", json::line(&object))?;
            }
            Ok(())
        }
    }
}

fn write_csv(
    out: &mut dyn Write,
    keys: &[&str],
    rows: impl Iterator<Item = Vec<Value>>,
) -> io::Result<()> {
    // A closed pipe must stay recognisable as one.
    let io_error = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    };
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(keys).map_err(io_error)?;
    for row in rows {
        csv.write_record(row.iter().map(|value| spreadsheet::cell(&cell(value))))
            .map_err(io_error)?;
    }
    csv.flush()
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text::safe(text).into_owned(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}

fn write_table(
    out: &mut dyn Write,
    keys: &[&str],
    rows: impl Iterator<Item = Vec<Value>>,
) -> io::Result<()> {
    let heading: Vec<_> = keys
        .iter()
        .map(|key| key.to_uppercase().replace(['_', '-'], " "))
        .collect();
    let mut rows = rows.map(|row| row.iter().map(cell).collect::<Vec<_>>());
    let mut first_rows = vec![heading];
    first_rows.extend(rows.by_ref().take(ROWS_MEASURED));

    let mut widths = vec![0; keys.len()];
    for row in &first_rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.width().min(WIDEST_COLUMN).max(*width);
        }
    }
    for row in first_rows.into_iter().chain(rows) {
        let mut line = String::new();
        for (cell, width) in row.iter().zip(&widths) {
            line.push_str(cell);
            line.push_str(&" ".repeat(width.saturating_sub(cell.width()) + 2));
        }
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}
