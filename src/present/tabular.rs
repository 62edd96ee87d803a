//! Rows as an aligned table, JSON Lines or CSV.

use std::{
    borrow::Cow,
    io::{self, Write},
};

use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::json;
use crate::text;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

pub fn write<const N: usize>(
    out: &mut dyn Write,
    format: Format,
    keys: [&str; N],
    rows: impl Iterator<Item = [Value; N]>,
) -> io::Result<()> {
    match format {
        Format::Json => {
            let mut objects = rows.map(|row| keys.into_iter().zip(row).collect::<Value>());
            objects.try_for_each(|object| writeln!(out, "{}", json::line(&object)))
        }
        Format::Csv => {
            let mut csv = csv::Writer::from_writer(out);
            let records = std::iter::once(keys.map(str::to_owned))
                .chain(rows.map(|row| row.each_ref().map(spreadsheet_cell)));
            for record in records {
                csv.write_record(record)
                    .map_err(|error| match error.into_kind() {
                        csv::ErrorKind::Io(error) => error,
                        other => io::Error::other(format!("{other:?}")),
                    })?;
            }
            csv.flush()
        }
        Format::Table => table(out, keys, rows),
    }
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text::safe(text).into_owned(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}

/// A spreadsheet runs a cell that starts like a formula, also one that it splits off at a semicolon.
fn spreadsheet_cell(value: &Value) -> String {
    let disarm = |piece: &str| match piece
        .trim_start_matches([' ', '"'])
        .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    {
        true => format!("'{piece}"),
        false => piece.to_owned(),
    };
    cell(value)
        .split(';')
        .map(disarm)
        .collect::<Vec<_>>()
        .join(";")
}

/// Columns are as wide as the first rows need, so that output starts at once.
fn table<const N: usize>(
    out: &mut dyn Write,
    keys: [&str; N],
    rows: impl Iterator<Item = [Value; N]>,
) -> io::Result<()> {
    const WIDEST: usize = 48;
    let header = keys.map(|key| key.to_uppercase().replace('_', " "));
    let mut rows = std::iter::once(header).chain(rows.map(|row| row.each_ref().map(cell)));
    let first: Vec<_> = rows.by_ref().take(1000).collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        first
            .iter()
            .map(|row| row[column].width().min(WIDEST))
            .max()
            .unwrap_or(0)
    });
    for row in first.into_iter().chain(rows) {
        let pad = |(cell, width): (&String, usize)| {
            Cow::from(format!(
                "{cell}{}",
                " ".repeat(width.saturating_sub(cell.width()) + 2)
            ))
        };
        writeln!(
            out,
            "{}",
            row.iter()
                .zip(widths)
                .map(pad)
                .collect::<String>()
                .trim_end()
        )?;
    }
    Ok(())
}
