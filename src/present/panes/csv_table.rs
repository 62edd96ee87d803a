//! The events.csv of our own mail, as a table that fits a pane.

use crate::{
    present::document::{Document, Tone},
    text,
};

const MOST_ROWS: usize = 500;
/// A longer cell juts out of its column. `format!` panics on a width above 65,535.
const WIDEST_COLUMN: usize = 64;
/// These stand side by side. Any other value that an event has goes on a line below it.
const COLUMNS: [&str; 3] = ["time", "source_ip", "category"];
/// The values that say nothing new.
const USUAL: [(&str, &str); 2] = [("type", "abuse"), ("incidents", "1")];

/// A file of another shape, which an analyst may have attached, is shown as it is, so that the review hides no row.
pub fn add(csv: &str, document: &mut Document) {
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let headings = reader.headers().cloned().unwrap_or_default();

    let place_of = |name: &str| headings.iter().position(|heading| heading == name);
    let places: Vec<_> = COLUMNS.into_iter().filter_map(place_of).collect();
    let rows = match reader.records().collect::<Result<Vec<_>, _>>() {
        Ok(rows) if !places.is_empty() => rows,
        _ => {
            document.lines(Tone::Plain, csv);
            return;
        }
    };
    let width_at = |place: usize| {
        let cells = rows
            .iter()
            .chain([&headings])
            .filter_map(|row| row.get(place));
        cells.map(str::len).max().unwrap_or(0).min(WIDEST_COLUMN)
    };
    let widths: Vec<_> = places.iter().map(|&place| width_at(place)).collect();
    let line_of = |row: &csv::StringRecord| {
        let cells = places.iter().zip(&widths);
        let padded =
            cells.map(|(&place, &width)| format!("{:width$}", row.get(place).unwrap_or_default()));
        Vec::from_iter(padded).join(" ").trim_end().to_owned()
    };
    document.line(Tone::Label, &line_of(&headings));
    for row in rows.iter().take(MOST_ROWS) {
        document.line(Tone::Plain, &line_of(row));
        for (name, value) in headings.iter().zip(row) {
            if !value.is_empty() && !COLUMNS.contains(&name) && !USUAL.contains(&(name, value)) {
                document
                    .label(Tone::Dim, &format!("  {name}"), 14)
                    .line(Tone::Dim, value);
            }
        }
    }
    if rows.len() > MOST_ROWS {
        let more = text::counted(rows.len() - MOST_ROWS, "more event");
        document.line(Tone::Dim, &format!("and {more}"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(csv: &str) -> String {
        let mut document = Document::default();
        add(csv, &mut document);
        document.text().to_owned()
    }

    #[test]
    fn a_file_of_another_shape_is_shown_whole() {
        for csv in [
            "time,user\n10:00,ann\n10:05,bob,bob@home.example\n",
            "user\nann\n",
        ] {
            assert_eq!(shown(csv), csv);
        }
    }

    #[test]
    fn a_huge_cell_does_not_widen_its_column() {
        let csv = format!("time,category\n{},spam\n", "9".repeat(70_000));
        assert!(shown(&csv).starts_with(&format!("{:64} category\n", "time")));
    }
}
