//! Which mail follows which, by Message-ID, In-Reply-To and References. The index keeps a hash of each id.

use hashbrown::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_64;

use super::{
    columns::Column,
    ids::{EventId, MessageId},
    table::Table,
};
use crate::{report::Report, text};

/// Of a long thread, the first and the newest ids are kept.
const MOST_NEWEST: usize = 7;
const FIELD_BYTES: usize = 8 << 10;

pub(super) fn id_of(report: &Report) -> u64 {
    let field = report.message.headers.get("Message-ID");
    field.and_then(|field| hashes_in(field).next()).unwrap_or(0)
}

/// The values of [`Column::Follows`].
pub(super) fn followed_by(report: &Report) -> Vec<String> {
    let headers = &report.message.headers;
    let fields = ["References", "In-Reply-To"].map(|name| headers.get(name));
    let mut hashes = Vec::from_iter(fields.into_iter().flatten().flat_map(hashes_in));
    hashes.dedup();
    if hashes.len() > MOST_NEWEST + 1 {
        hashes.drain(1..hashes.len() - MOST_NEWEST);
    }
    hashes.iter().map(|hash| format!("{hash:x}")).collect()
}

pub fn hashes_in(field: &str) -> impl Iterator<Item = u64> {
    let words =
        text::clip(field, FIELD_BYTES).split(|c: char| c.is_whitespace() || "<>,".contains(c));
    let ids = words.filter(|word| !word.is_empty());
    ids.map(|id| xxh3_64(id.as_bytes()))
}

/// A mail, and an earlier one of its thread.
pub struct FollowUp {
    pub later: EventId,
    pub earlier: MessageId,
}

/// The earlier mails that the index has of the threads of `events`.
pub fn earlier_mails(table: &Table, events: impl Iterator<Item = EventId>) -> Vec<FollowUp> {
    let mut followers: HashMap<u64, HashSet<EventId>> = HashMap::new();
    for event in events {
        let hashes = table.text(event, Column::Follows).lines();
        for hash in hashes.filter_map(|hash| u64::from_str_radix(hash, 16).ok()) {
            followers.entry(hash).or_default().insert(event);
        }
    }
    let mut found = Vec::new();
    if followers.is_empty() {
        return found;
    }
    for earlier in table.live().iter() {
        let laters = followers.get(&table.message(earlier).thread_id);
        found.extend(
            laters
                .into_iter()
                .flatten()
                .map(|&later| FollowUp { later, earlier }),
        );
    }
    found
}
