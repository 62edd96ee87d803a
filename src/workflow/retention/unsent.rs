//! The drafts and the outbox's entries, as `expire` and `erase` see them.

use jiff::{Timestamp, civil::DateTime, tz::TimeZone};

use super::{
    inventory::{Inventory, KeepReason},
    other_files::modified,
    plan::{Fate, Unsent},
};
use crate::{compose::Draft, config::Config, content_id::ContentId, disk, send::outbox::Entry};

pub struct Stored {
    id: String,
    pub draft: Draft,
    /// A draft has no entry, and its message is empty.
    pub entry: Option<Entry>,
    pub message: Vec<u8>,
    /// When a draft's file was last written.
    saved: Option<Timestamp>,
}

pub fn all(config: &Config) -> disk::Result<Vec<Stored>> {
    let (drafts, outbox) = (config.drafts(), config.outbox());
    let mut all = Vec::new();
    for (id, _) in drafts.list()? {
        all.push(Stored {
            draft: drafts.load(&id)?,
            saved: modified(&drafts.dir.join(format!("{id}.json"))),
            id,
            entry: None,
            message: Vec::new(),
        });
    }
    for entry in outbox.list()? {
        let entry = entry?;
        let id = entry.id.clone();
        all.push(Stored {
            draft: entry.draft.whole(&outbox.dir, &id)?,
            message: outbox.message(&id)?,
            entry: Some(entry),
            saved: None,
            id,
        });
    }
    Ok(all)
}

impl Stored {
    /// An id starts with the second in which it was made, unless a rule has derived it.
    pub fn created(&self) -> Option<Timestamp> {
        let by_id = || {
            TimeZone::UTC
                .to_timestamp(DateTime::strptime("%Y%m%d%H%M%S", self.id.get(..14)?).ok()?)
                .ok()
        };
        self.entry
            .as_ref()
            .map(|entry| entry.created)
            .or_else(by_id)
    }

    /// A rule's draft has no time in its id, so it goes by its file.
    pub fn is_older_than(&self, cutoff: Timestamp) -> bool {
        self.created()
            .or(self.saved)
            .is_some_and(|time| time < cutoff)
    }

    /// The mails that it was written from.
    pub fn sources(&self) -> impl Iterator<Item = ContentId> {
        self.draft
            .items
            .iter()
            .filter_map(|item| Some(ContentId(item.source.as_ref()?.key)))
    }

    fn keep_reason(&self, inventory: &Inventory) -> Option<KeepReason> {
        let mails = self
            .draft
            .items
            .iter()
            .filter_map(|item| item.case.as_ref());
        let cases = mails.flat_map(|mail| {
            mail.notice
                .iter()
                .flat_map(|notice| &notice.cases)
                .chain([&mail.case])
        });
        let of_cases = cases.filter_map(|id| inventory.reason_to_keep_case(id.parse().ok()?));
        of_cases
            .chain(
                self.sources()
                    .filter_map(|source| inventory.reason_to_keep(source)),
            )
            .min()
    }

    pub fn expired(&self, inventory: &Inventory) -> Unsent {
        self.with_fate(
            self.keep_reason(inventory)
                .map_or(Fate::Goes("old, and never sent"), Fate::Kept),
        )
    }

    pub fn erased(&self, inventory: &Inventory) -> Unsent {
        let keep_reason = self
            .keep_reason(inventory)
            .filter(|keep_reason| keep_reason.withstands_erasure());
        let why =
            "not sent; it or its evidence has their address, so write it anew if it is needed";
        self.with_fate(keep_reason.map_or(Fate::Goes(why), Fate::Kept))
    }

    fn with_fate(&self, fate: Fate) -> Unsent {
        let first = self.draft.items.first();
        let to = first
            .map(|item| &item.to)
            .filter(|to| !to.is_empty())
            .unwrap_or(&self.draft.to);
        let subject = format!("to {to}: {}", first.map_or("", |item| &item.subject));
        Unsent {
            id: self.id.clone(),
            subject,
            fate,
        }
    }
}
