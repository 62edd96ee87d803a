//! The values of a feed's row or a machine-readable report that tell a customer what to look for.

use crate::{report::Event, text};

const LONGEST_VALUE: usize = 120;

/// Only these fields go, since any other may be about the reporter or the victim. They are without punctuation.
#[rustfmt::skip]
const TOLD_FIELDS: [&str; 26] = [
    "infection", "malware", "malwarename", "malwarefamily", "family", "botnet", "botname", "threat", "tag", "hostname",
    "srchostname", "protocol", "proto", "dstport", "destinationport", "service", "servicename", "product", "cve",
    "vulnerability", "amplification", "filename", "filesize", "title", "worktitle", "infohash",
];

/// Each with the name that the report gives it.
pub fn of(event: &Event) -> impl Iterator<Item = (&str, &str)> {
    event.fields.iter().filter_map(|(path, value)| {
        let (parent, name) = path.rsplit_once('.').unwrap_or(("", path));
        let mut letters = name.to_ascii_lowercase();
        letters.retain(|c| c.is_ascii_alphabetic());
        let is_about_offender = ["", "report", "source", "malware"]
            .iter()
            .any(|known| known.eq_ignore_ascii_case(parent));
        let is_told = is_about_offender && TOLD_FIELDS.contains(&letters.as_str());
        (is_told && !value.is_empty()).then(|| (name, text::clip(value, LONGEST_VALUE)))
    })
}
