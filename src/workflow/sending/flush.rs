//! One run through the outbox, which tries each waiting entry once.

use std::collections::HashSet;

use jiff::Timestamp;

use super::{
    attempt::{Attempt, attempt, withdraw},
    tally::{Stop, Tally},
};
use crate::{
    config::Config,
    desk::Desk,
    send::{
        Outage, Outcome, Remedy,
        outbox::{Entry, Outbox, State},
        retry,
    },
    sorting::Sorting,
    workflow::{
        cases::delivery,
        error::{Result, is_desk_away},
    },
};

/// Which waiting entries a flush takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FlushScope {
    /// Only entries whose back-off has run out by this time, and new ones.
    DueAt(Timestamp),
    All,
}

impl FlushScope {
    /// Refused entries, and those with an unknown outcome, are the operator's.
    fn takes(self, entry: &Entry) -> bool {
        let is_due = match self {
            Self::DueAt(now) => entry.attempts == 0 || entry.next_attempt <= now,
            Self::All => true,
        };
        is_due && matches!(entry.state, State::Waiting | State::Accepted)
    }
}

/// Goes on until every entry has been tried, or until an outage or an error stops it. `tell` hears
/// of each attempt, with the tally so far; an outage is only in the tally that is returned.
pub fn flush(
    config: &Config,
    desk: &Desk,
    flush_scope: FlushScope,
    tell: &mut dyn FnMut(&Attempt, &Tally),
) -> Tally {
    let mut run = Run {
        config,
        desk,
        flush_scope,
        tell,
        tried: HashSet::new(),
        tally: Tally::default(),
    };
    // A notice may have been given up just now, or its sender may have died.
    let outcome = run
        .withdraw_overtaken()
        .and_then(|()| run.until_done())
        .and_then(|()| delivery::catch_up(config, desk));
    if let Err(error) = outcome {
        run.tally.waits_for_desk = is_desk_away(&error);
        run.tally.stop = Some(Stop::Error(error));
    }
    run.tally
}

struct Run<'a> {
    config: &'a Config,
    desk: &'a Desk,
    flush_scope: FlushScope,
    tell: &'a mut dyn FnMut(&Attempt, &Tally),
    /// The ids of the entries that have had their attempt.
    tried: HashSet<String>,
    tally: Tally,
}

impl Run<'_> {
    /// A refused notice needs nobody once another has done its job.
    fn withdraw_overtaken(&mut self) -> Result<()> {
        let outbox = self.config.outbox();
        let mut refused = readable_entries(&outbox)?;
        refused
            .retain(|entry| entry.state == State::Refused && self.flush_scope == FlushScope::All);
        for entry in refused {
            if let Some(reason) = delivery::why_overtaken(self.desk, &entry)
                && let Some(claim) = outbox.claim(&entry.id)?
                && claim.entry.state == State::Refused
            {
                (self.tell)(
                    &withdraw(self.config, self.desk, claim, reason)?,
                    &self.tally,
                );
            }
        }
        Ok(())
    }

    /// Whoever queues a batch holds every claim until the last entry is on disk. A listing made
    /// meanwhile shows a part of the batch, and some of that cannot be claimed yet. So the outbox is
    /// listed again until a whole pass finds nothing to do, and one batch gets one tally.
    fn until_done(&mut self) -> Result<()> {
        loop {
            let tried_before = self.tried.len();
            self.pass()?;
            if self.tally.stop.is_some() || self.tried.len() == tried_before {
                return Ok(());
            }
        }
    }

    fn pass(&mut self) -> Result<()> {
        let outbox = self.config.outbox();
        let untried = self.untried(&outbox)?;
        self.tally.left = untried.len();
        for listed in untried {
            let Some(claim) = outbox.claim(&listed.id)? else {
                continue;
            };
            if !self.flush_scope.takes(&claim.entry) {
                continue;
            }
            let is_first = self.tried.is_empty();
            self.tried.insert(claim.entry.id.clone());
            let attempt = attempt(self.config, self.desk, claim)?;
            if let Outcome::Outage(outage) = attempt.outcome {
                self.tally.waits_for_desk = attempt.waits_for_desk;
                return self.stop_for(&outbox, outage);
            }
            self.tally.count(&attempt);
            if is_first {
                // A claim was granted, so the batch is whole by now and can be counted.
                self.tally.left = self.untried(&outbox)?.len();
            }
            (self.tell)(&attempt, &self.tally);
            if is_first {
                break;
            }
        }
        Ok(())
    }

    fn untried(&self, outbox: &Outbox) -> Result<Vec<Entry>> {
        let mut entries = readable_entries(outbox)?;
        entries.retain(|entry| self.flush_scope.takes(entry) && !self.tried.contains(&entry.id));
        // Entries that need no server come first. Those tried most come last, so that one which
        // makes the server hang up cannot hold the others back for ever.
        entries.order_by(|entry| (entry.state != State::Accepted, entry.attempts));
        Ok(entries)
    }

    /// The entries go on waiting, but an outage that might have passed by itself counts towards
    /// their five days.
    fn stop_for(&mut self, outbox: &Outbox, outage: Outage) -> Result<()> {
        let now = Timestamp::now();
        // The entry that met the outage is still to be sent, like those after it.
        self.tally.left = self.untried(outbox)?.len() + 1;
        let mut waiting = 0;
        let mut given_up = 0;
        for entry in readable_entries(outbox)? {
            if entry.state != State::Waiting {
                continue;
            }
            if outage.remedy == Remedy::Time
                && retry::is_overdue(entry.created, now)
                && let Some(mut claim) = outbox.claim(&entry.id)?
                && claim.entry.state == State::Waiting
            {
                claim.give_up(outage.words())?;
                given_up += 1;
            } else {
                waiting += 1;
            }
        }
        self.tally.stop = Some(Stop::Outage {
            outage,
            waiting,
            given_up,
        });
        Ok(())
    }
}

/// An entry that cannot be read is shown in the outbox's list, and is left alone here.
pub(super) fn readable_entries(outbox: &Outbox) -> Result<Vec<Entry>> {
    Ok(outbox.list()?.into_iter().flatten().collect())
}
