//! An HTML table that was turned into text, with each cell on a line of its own.

use super::layout;
use crate::{
    report::infer::tables::listing::{Columns, EntryList, cells},
    text,
};

const MOST_COLUMNS: usize = 12;
const HEADING_BYTES: usize = 40;
/// Each try costs a look at every width.
const MOST_TRIES: usize = 64;

pub fn read(text: &str, listing: &mut EntryList) {
    let lines: Vec<_> = text::lines(text)
        .map(text::trim)
        .filter(|line| !line.is_empty())
        .collect();
    let is_heading = |line: &str| {
        // A colon marks a label, whose value follows it or is listed below it.
        line.len() <= HEADING_BYTES && !line.contains(':') && !cells::has_address(line)
    };
    let addresses = (0..lines.len())
        .filter(|&at| lines[at].len() <= HEADING_BYTES && layout::may_name_offender(lines[at]));
    for heading in addresses.take(MOST_TRIES) {
        let following = lines[heading..].iter().take(MOST_COLUMNS + 1);
        if !following
            .clone()
            .any(|line| cells::endpoint(line).is_some())
        {
            continue;
        }
        // The headings end where the values start, and the width says where they began.
        let end = heading
            + following
                .take_while(|line| is_heading(line) && !is_value(line))
                .count();
        for width in (end - heading).max(2)..=MOST_COLUMNS.min(end) {
            let start = end - width;
            if lines[start..end].iter().all(|line| is_heading(line))
                && read_rows(&lines[start..], width, listing)
            {
                return;
            }
        }
    }
}

fn is_value(line: &str) -> bool {
    line.starts_with(|c: char| c.is_ascii_digit()) || line.matches(char::is_numeric).count() > 1
}

/// Says whether `lines` start with a table of this width.
fn read_rows(lines: &[&str], width: usize, listing: &mut EntryList) -> bool {
    let mut rows = lines.chunks(width);
    let columns = rows.next().and_then(Columns::named);
    // A list of labels, each with its value below it, has a few such words too.
    let is_heading_row = |columns: &Columns| columns.understood() >= (width / 2).max(2);
    let Some(columns) = columns.filter(is_heading_row) else {
        return false;
    };
    let mut shown = vec![lines[..width].join(" | ")];
    for row in rows {
        let has_address = row.iter().any(|cell| cells::endpoint(cell).is_some());
        if has_address && columns.fit(row) && listing.add_row(&columns, row) {
            shown.push(row.join(" | "));
        } else if has_address && shown.len() > 1 {
            // An empty cell leaves no line, which puts the later cells under the wrong headings.
            listing.skip_rows(1);
        } else {
            break;
        }
    }
    let has_rows = shown.len() > 1;
    if has_rows {
        listing.exhibit("Table", &shown.join("\n"));
    }
    has_rows
}
