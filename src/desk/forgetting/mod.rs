//! Forgetting on purpose. This is the only code that changes an entry of the journal.
//!
//! First a [`Removal`] is added, which says what is to go and holds none of it. Then a `scrubber::Scrubber`, made from
//! all removals, rewrites the entries that they cover. An entry keeps its id, so a copy from an old backup cannot add it
//! again. Scrubbing twice changes nothing, so any host can finish what another has begun.

mod people;
mod removal;
mod scrubber;

pub use self::{
    people::{People, erased_at},
    removal::{Erasure, Remnant, RemnantEvent, Removal, Removals},
    scrubber::Scrubber,
};
use super::{
    connection::retry_when_busy,
    database::Database,
    entry::{Act, Change, Entry, Subject},
    error::Result,
    handle::Desk,
    journal,
};

/// Other writers wait for one page at a time.
const ENTRIES_IN_A_PAGE: usize = 2000;

impl Desk {
    pub fn removals(&self) -> Result<Removals> {
        Ok(Removals::of(retry_when_busy(|| {
            self.history(&Subject::Removals)
        })?))
    }

    /// Gives every entry to `visit`, in the order in which the desk took them in.
    pub fn for_each_entry(&self, mut visit: impl FnMut(Entry)) -> Result<()> {
        let mut sequence = 0;
        loop {
            let read = |database: &mut dyn Database| {
                journal::page_after(database, sequence, ENTRIES_IN_A_PAGE)
            };
            let page = retry_when_busy(|| self.connection().read(read))?.unwrap_or_default();
            let Some(last) = page.last() else {
                return Ok(());
            };
            sequence = last.sequence;
            page.into_iter().for_each(|stored| visit(stored.entry));
        }
    }

    /// Gives how many entries were changed.
    pub fn scrub(&self, scrubber: &Scrubber) -> Result<usize> {
        let mut changed = Vec::new();
        self.for_each_entry(|entry| changed.extend(scrubber.scrubbed(&entry)))?;
        for page in changed.chunks(ENTRIES_IN_A_PAGE) {
            retry_when_busy(|| self.connection().write(|database| rewrite(database, page)))?;
        }
        Ok(changed.len())
    }

    /// Rebuilds the store, so that no free page keeps what was scrubbed.
    pub fn compact(&self) -> Result<()> {
        retry_when_busy(|| self.connection().read(compact)).map(drop)
    }
}

/// Call it within a transaction.
fn rewrite(database: &mut dyn Database, entries: &[Entry]) -> Result<()> {
    journal::replace(database, entries)?;
    let Some(latest) = entries.iter().max_by_key(|entry| entry.position) else {
        return Ok(());
    };
    let sign = Entry {
        act: Act::new(Subject::Desk, Change::Scrubbed),
        at: jiff::Timestamp::now(),
        ..latest.clone()
    };
    journal::append(database, &[sign]).map(drop)
}

/// Scrubs a whole journal within the caller's transaction.
pub(super) fn scrub_at_once(database: &mut dyn Database, scrubber: &Scrubber) -> Result<()> {
    let mut sequence = 0;
    loop {
        let page = journal::page_after(database, sequence, ENTRIES_IN_A_PAGE)?;
        let Some(last) = page.last() else {
            return Ok(());
        };
        sequence = last.sequence;
        rewrite(
            database,
            &Vec::from_iter(
                page.iter()
                    .filter_map(|stored| scrubber.scrubbed(&stored.entry)),
            ),
        )?;
    }
}

pub(super) fn compact(database: &mut dyn Database) -> Result<()> {
    database.run_script(database.dialect().compact)
}
