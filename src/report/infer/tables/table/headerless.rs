//! An attached list with no header, each of whose rows starts with an address.

use super::layout::LINE_BYTES;
use crate::{
    report::{
        address,
        headers::Headers,
        infer::{
            letter::{ip_tokens, layout::has_log_token},
            tables::listing::{Entry, EntryList, cells},
            vocabulary::times,
        },
    },
    text,
};

/// A file is such a list if this many of its first rows fit.
const ROWS_TRIED: usize = 20;

/// Says whether the text is such a list.
pub fn read(text: &str, title: &str, listing: &mut EntryList) -> bool {
    let rows = || {
        let lines = text::lines(text).map(|line| text::clip(line, LINE_BYTES).trim());
        lines.filter(|line| !line.is_empty() && !line.starts_with('#'))
    };
    // A header may stand in a comment.
    let has_comment = text.trim_start().starts_with('#')
        && text
            .lines()
            .take(ROWS_TRIED)
            .any(|line| line.starts_with('#') && super::layout::Header::of(line).is_some());
    if has_comment
        || rows().next().is_none()
        || !rows().take(ROWS_TRIED).all(|row| address_in(row).is_some())
    {
        return false;
    }
    for row in rows() {
        if !listing.admits_row() {
            break;
        }
        let is_public = |found: &(&str, cells::Endpoint)| {
            !address::is_private(found.1.ip) || listing.cover.is_ours(found.1.ip)
        };
        let Some((written, endpoint)) = address_in(row).filter(is_public) else {
            listing.skip_rows(1);
            continue;
        };
        listing.add(Entry {
            source_ip: Some(endpoint.ip),
            source_port: endpoint.port,
            time: times::find(row, listing.cover.date),
            fields: Headers::from_iter([("Row", row)]),
            address_words: written.to_owned(),
            ..Entry::default()
        });
    }
    listing.exhibit(title, text);
    true
}

/// A web server's log starts with an address too. In a row with two, nothing says which is the offender.
fn address_in(row: &str) -> Option<(&str, cells::Endpoint)> {
    let first = row
        .split(['|', ',', ';', '\t', ' '])
        .next()?
        .trim_matches('"');
    let endpoint = cells::endpoint(first)?;
    (!has_log_token(row) && ip_tokens::find(row).len() <= 1).then_some((first, endpoint))
}
