//! The guarded write: a look at the decisions and a write, with no other writer in between.

use std::{
    collections::HashSet,
    thread,
    time::{Duration, Instant},
};

use super::{
    connection::{LONGEST_WAIT, retry_when_busy},
    decisions::Decisions,
    entry::{Act, Entry},
    entry_id::EntryId,
    error::{Error, Result},
    handle::Desk,
    journal,
};

const PAUSE_BETWEEN_TRIES: Duration = Duration::from_millis(200);

impl Desk {
    /// Stores what `decide` asks for, while no other writer can come between its look at the decisions and the
    /// write. So of two analysts who act at one moment, the second sees what the first did. Nothing is kept for later.
    pub fn record_alone<Refusal>(
        &self,
        decide: impl Fn(&Decisions) -> std::result::Result<Vec<Act>, Refusal>,
    ) -> Result<std::result::Result<(), Refusal>> {
        self.record_alone_knowing(&[], |decisions, _| decide(decisions))
    }

    /// Like [`Self::record_alone`], and `decide` also learns which of `ids` are stored. That works for entries that
    /// are only history too, which are not kept in memory.
    pub(super) fn record_alone_knowing<Refusal>(
        &self,
        ids: &[EntryId],
        decide: impl Fn(&Decisions, HashSet<EntryId>) -> std::result::Result<Vec<Act>, Refusal>,
    ) -> Result<std::result::Result<(), Refusal>> {
        // These were sent to the database, and it has not said whether it committed them.
        let mut in_doubt = Vec::new();
        let mut outcome = retry_when_busy(|| self.try_alone(ids, &decide, &mut in_doubt));
        let started = Instant::now();
        while outcome.is_err() && !in_doubt.is_empty() && started.elapsed() < LONGEST_WAIT {
            thread::sleep(PAUSE_BETWEEN_TRIES);
            outcome = self.try_alone(ids, &decide, &mut in_doubt);
        }
        match outcome {
            Err(error) if !in_doubt.is_empty() => Err(Error::InDoubt(Box::new(error))),
            outcome => outcome,
        }
    }

    fn try_alone<Refusal>(
        &self,
        ids: &[EntryId],
        decide: &impl Fn(&Decisions, HashSet<EntryId>) -> std::result::Result<Vec<Act>, Refusal>,
        in_doubt: &mut Vec<Entry>,
    ) -> Result<std::result::Result<(), Refusal>> {
        self.write_pending()?;
        let mut connection = self.connection();
        let mut bookmark = std::mem::take(&mut connection.bookmark);
        let outcome = connection.write(|database| {
            // We have the writers' lock, so an earlier try has ended one way or the other.
            if journal::has_write(database, in_doubt)? {
                return Ok(Ok(()));
            }
            in_doubt.clear();
            self.take_reading(bookmark.read_on(database, self.wanted)?)?;
            let stored_ids = journal::stored_among(database, ids)?;
            let entries = match decide(&self.decisions(), stored_ids) {
                Ok(acts) => self.cache.stamp(self.analyst(), acts),
                Err(refusal) => return Ok(Err(refusal)),
            };
            journal::append(database, &entries)?;
            *in_doubt = entries;
            Ok(Ok(()))
        });
        connection.bookmark = bookmark;
        if outcome.is_ok() {
            connection.bookmark.note_written(in_doubt);
            self.cache.take_in(in_doubt);
        } else if !connection.can_lose_an_answer() {
            in_doubt.clear();
        }
        outcome
    }
}
