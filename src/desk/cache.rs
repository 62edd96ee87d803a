//! What this process knows of the desk. It is apart from the connection, so that looking at it
//! never waits for the database.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use jiff::Timestamp;

use super::{
    decisions::Decisions,
    entry::{Act, Entry},
    error::Result,
    pending_writes::PendingWrites,
};

/// The database cannot be used just now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outage {
    pub cause: String,
    pub is_lock: bool,
    /// How many changes wait to be written.
    pub kept_changes: usize,
}

#[derive(Default)]
pub struct DeskCache {
    state: Mutex<State>,
}

#[derive(Default)]
pub struct State {
    decisions: Arc<Decisions>,
    last_position: i64,
    pub outage: Option<Outage>,
    pub has_looked: bool,
    pub has_been_read: bool,
}

impl DeskCache {
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn decisions(&self) -> Arc<Decisions> {
        Arc::clone(&self.state().decisions)
    }

    /// Makes entries of acts, all with one time, and placed after everything that is known.
    pub fn stamp(&self, analyst: &str, acts: Vec<Act>) -> Vec<Entry> {
        let now = Timestamp::now();
        let at = Timestamp::from_microsecond(now.as_microsecond()).unwrap_or(now);
        let mut state = self.state();
        let latest = state.last_position.max(state.decisions.latest_position());
        let mut position = latest.max(at.as_microsecond());
        let mut entries = Vec::with_capacity(acts.len());
        for act in acts {
            position = position.saturating_add(1);
            entries.push(Entry {
                act,
                at,
                analyst: analyst.to_owned(),
                position,
            });
        }
        state.last_position = position;
        entries
    }

    pub fn take_in(&self, entries: &[Entry]) {
        let is_news = |decisions: &Decisions, entry: &Entry| {
            entry.act.change.is_decision() && !decisions.has(entry)
        };
        loop {
            // The copy is changed with no lock held, since the console looks at the decisions for every frame.
            let before = self.decisions();
            let news: Vec<_> = entries
                .iter()
                .filter(|entry| is_news(&before, entry))
                .collect();
            if news.is_empty() {
                return;
            }
            let mut after = Decisions::clone(&before);
            for entry in news {
                after.take(entry);
            }
            if self.replace(&before, after) {
                return;
            }
        }
    }

    /// Forgets everything but `stored` and what is kept for later.
    pub fn start_over(&self, stored: &[Entry], pending: &PendingWrites) -> Result<()> {
        loop {
            let before = self.decisions();
            let mut after = before.emptied();
            for entry in stored.iter().chain(&pending.entries()?) {
                if entry.act.change.is_decision() {
                    after.take(entry);
                }
            }
            if self.replace(&before, after) {
                return Ok(());
            }
        }
    }

    /// Does nothing, and says so, if another thread has replaced `before` meanwhile.
    fn replace(&self, before: &Arc<Decisions>, after: Decisions) -> bool {
        let mut state = self.state();
        let is_current = Arc::ptr_eq(&state.decisions, before);
        if is_current {
            state.decisions = Arc::new(after);
        }
        is_current
    }
}
