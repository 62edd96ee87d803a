//! How far the journal has been read, and whether it is still the same journal.

use std::collections::HashSet;

use super::{
    database::Database,
    entry::{Change, Entry},
    entry_id::EntryId,
    error::Result,
    journal::{self, Wanted},
};

#[derive(Default)]
pub struct Bookmark {
    last_read: Option<Place>,
    /// The decisions that we stored and have not read back yet.
    written: HashSet<EntryId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Place {
    sequence: i64,
    id: EntryId,
}

pub enum Reading {
    /// The decisions since the last reading.
    News(Vec<Entry>),
    /// All decisions. The database was restored, replaced or scrubbed, and lacks some that it had.
    Everything(Vec<Entry>),
}

impl Place {
    fn of(stored: &journal::Stored) -> Self {
        Self {
            sequence: stored.sequence,
            id: stored.entry.act.id,
        }
    }
}

impl Bookmark {
    pub fn note_written(&mut self, entries: &[Entry]) {
        let decisions = entries
            .iter()
            .filter(|entry| entry.act.change.is_decision());
        self.written.extend(decisions.map(|entry| entry.act.id));
    }

    pub fn is_at_start(&self) -> bool {
        self.last_read.is_none() && self.written.is_empty()
    }

    pub fn read_on(&mut self, database: &mut dyn Database, wanted: Wanted) -> Result<Reading> {
        // The last decision is read again, since only the same journal has it in the same place.
        let before_last = self.last_read.map_or(0, |place| place.sequence - 1);
        let mut stored = journal::decisions_after(database, before_last, wanted)?;
        let has_last = self.last_read.is_none() || self.last_read == stored.first().map(Place::of);
        let was_scrubbed = self.last_read.is_some()
            && stored
                .iter()
                .skip(1)
                .any(|stored| stored.entry.act.change == Change::Scrubbed);
        let is_same_journal = has_last && !was_scrubbed && self.has_written(database, &stored)?;
        if !is_same_journal {
            stored = journal::decisions_after(database, 0, wanted)?;
        }
        self.last_read = stored.last().map(Place::of);
        self.written.clear();
        let entries = stored.into_iter().map(|stored| stored.entry).collect();
        if is_same_journal {
            Ok(Reading::News(entries))
        } else {
            Ok(Reading::Everything(entries))
        }
    }

    /// An entry that was stored before we wrote it is not among the news, so it is looked up.
    fn has_written(&self, database: &mut dyn Database, news: &[journal::Stored]) -> Result<bool> {
        let mut unseen = self.written.clone();
        for stored in news {
            unseen.remove(&stored.entry.act.id);
        }
        let unseen = Vec::from_iter(unseen);
        Ok(journal::stored_among(database, &unseen)?.len() == unseen.len())
    }
}
