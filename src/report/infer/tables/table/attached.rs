//! A table that is a file of its own.

use csv::{ReaderBuilder, StringRecord};

use super::{
    headerless, inline,
    layout::{Header, LINE_BYTES, Layout},
};
use crate::{
    report::{
        infer::tables::listing::{Columns, EntryList, MOST_COLUMNS, cells},
        limits::{self, Budget},
        mime::Entity,
        warning::Code,
    },
    text,
};

const TABLE_ENDINGS: [&str; 3] = [".csv", ".tsv", ".psv"];
const TEXT_ENDINGS: [&str; 3] = [".txt", ".log", ".dat"];
/// Comments or a title may stand before the header.
const LINES_BEFORE_HEADER: usize = 30;

fn has_ending(part: &Entity, endings: &[&str]) -> bool {
    let name = part.file_name().unwrap_or_default().to_lowercase();
    endings.iter().any(|ending| name.ends_with(ending))
}

fn is_declared_table(part: &Entity) -> bool {
    part.media_type.ends_with("csv")
        || part.media_type.ends_with("separated-values")
        || has_ending(part, &TABLE_ENDINGS)
}

pub fn may_be_table(part: &Entity) -> bool {
    let is_plain_file = part.media_type == "text/plain" && part.file_name().is_some();
    is_declared_table(part) || is_plain_file || has_ending(part, &TEXT_ENDINGS)
}

pub fn read(part: &Entity, listing: &mut EntryList, budget: &mut Budget) {
    const HEADER_SEARCH_BYTES: usize = 32 << 10;
    let is_declared = is_declared_table(part);
    let searched = if is_declared {
        HEADER_SEARCH_BYTES
    } else {
        limits::PROSE_BYTES
    };
    if !budget.search(part.body.len().min(searched)) {
        budget.allow(!is_declared, "more tables than can be searched");
        return;
    }
    let name = part.file_name().unwrap_or_else(|| "Table".to_owned());
    let name = text::clip(&name, 200);
    let text = part.text();
    let text = text.trim_start_matches('\u{feff}');
    listing.start_file(name);
    if name.contains("ddos_target") {
        listing.doubt = Some("It lists the targets of an attack, and no source");
    }
    // Requests to an amplifier have a forged source, which is the address that is then flooded.
    if name.contains("ddos_amp") && name.contains("honeypot") {
        listing.doubt = Some("It lists the victims of an amplification attack");
        return;
    }
    if headerless::read(text, name, listing) {
        return;
    }
    if !is_declared {
        return inline::read(text, name, listing);
    }
    if let Err(reason) = read_table(text, name, listing) {
        let problem = format!("The table {name} cannot be read in full: {reason}");
        listing.warnings.add(Code::BrokenTable, problem);
    }
}

fn read_table(text: &str, name: &str, listing: &mut EntryList) -> Result<(), String> {
    if text.trim().is_empty() {
        return Err("it is empty".to_owned());
    }
    if text::clip(text, LINE_BYTES).contains('\0') {
        return Err("it is not text".to_owned());
    }
    let before = listing.len();
    let mut offset = 0;
    for line in text.split_inclusive('\n').take(LINES_BEFORE_HEADER) {
        offset += line.len();
        let line = line.trim_end();
        let (delimiter, columns) = match Header::of(line) {
            Some(Header {
                layout: Layout::Delimited(delimiter),
                columns,
            }) => (delimiter, columns),
            None if let Some(columns) = single_column(line) => (',', columns),
            _ => continue,
        };
        let outcome = read_rows(&text[offset..], delimiter, &columns, listing);
        listing.exhibit(name, text);
        return outcome;
    }
    inline::read(text::clip(text, limits::PROSE_BYTES), name, listing);
    if listing.len() == before {
        return Err("it has no header that names a source address or a URL".to_owned());
    }
    if text.len() > limits::PROSE_BYTES {
        return Err("it has no separators, so only its first MiB was read".to_owned());
    }
    Ok(())
}

fn single_column(line: &str) -> Option<Columns> {
    let is_name =
        line.len() < 24 && !line.contains([',', ';', '\t', '|', '#']) && !cells::has_address(line);
    Columns::named(&[line.trim_matches('"')]).filter(|_| is_name)
}

fn read_rows(
    rows: &str,
    delimiter: char,
    columns: &Columns,
    listing: &mut EntryList,
) -> Result<(), String> {
    let mut reader = ReaderBuilder::new()
        .delimiter(u8::try_from(delimiter).unwrap_or(b','))
        .has_headers(false)
        .flexible(true)
        .from_reader(rows.as_bytes());
    let mut record = StringRecord::new();
    let mut count = 0;
    let mut entries = 0;
    let mut flaw = None;
    while reader
        .read_record(&mut record)
        .map_err(|error| error.to_string())?
        && listing.admits_row()
    {
        count += 1;
        let row: Vec<_> = record
            .iter()
            .take(MOST_COLUMNS)
            .map(|cell| text::trim(cell).trim_matches('"'))
            .collect();
        let start = record.position().map_or(0, |position| position.byte());
        let written = usize::try_from(start)
            .ok()
            .zip(usize::try_from(reader.position().byte()).ok());
        let written = written
            .and_then(|(start, end)| rows.get(start..end))
            .unwrap_or_default()
            .trim();
        let is_unbalanced = memchr::memchr_iter(b'"', written.as_bytes()).count() % 2 == 1
            || row.len() != columns.width();
        if is_unbalanced && written.contains('\n') {
            let swallowed = written.matches('\n').count();
            listing.skip_rows(swallowed);
            flaw.get_or_insert_with(|| format!("a quotation mark in row {count} is not closed"));
        }
        if listing.add_row(columns, &row) {
            entries += 1;
        } else {
            listing.skip_rows(1);
        }
    }
    match flaw {
        Some(flaw) => Err(flaw),
        None if count == 0 => Err("it has a header and no rows".to_owned()),
        None if entries == 0 => {
            let rows = text::counted(count, "row");
            Err(format!("there is no public address or URL in its {rows}"))
        }
        None => Ok(()),
    }
}
