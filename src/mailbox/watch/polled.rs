//! Notices a change to a file or directory by looking at it again.

use std::{path::PathBuf, time::Duration};

use crate::mailbox::files::FileState;

/// A second change within one tick of a coarse file-system clock leaves the time as it was.
const CLOCK_TICK: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difference {
    None,
    Changed,
    /// The path has vanished or come back, or it leads to another file now.
    Replaced,
}

pub struct Polled {
    pub path: PathBuf,
    state: Option<FileState>,
    /// Whether the last change was so recent that another could hide behind the same time.
    is_fresh: bool,
}

impl Polled {
    pub fn as_it_is(path: PathBuf) -> Self {
        let state = FileState::at(&path);
        Self::as_it_was(path, state)
    }

    pub fn as_it_was(path: PathBuf, state: Option<FileState>) -> Self {
        Self {
            path,
            state,
            is_fresh: is_fresh(state),
        }
    }

    /// Says what has happened since the last look. A fresh change is told once more when the
    /// clock has moved on.
    pub fn look(&mut self) -> Difference {
        let state = FileState::at(&self.path);
        let is_fresh = is_fresh(state);
        let difference = if state.map(|now| now.id) != self.state.map(|then| then.id) {
            Difference::Replaced
        } else if state != self.state || (self.is_fresh && !is_fresh) {
            Difference::Changed
        } else {
            Difference::None
        };
        self.state = state;
        self.is_fresh = is_fresh;
        difference
    }
}

fn is_fresh(state: Option<FileState>) -> bool {
    let Some(modified) = state.and_then(|state| state.modified) else {
        return false;
    };
    modified.elapsed().is_ok_and(|age| age < CLOCK_TICK)
}
