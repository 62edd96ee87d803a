//! A change to the flags or the folder of a message, and what undoing it needs to know.

use std::path::PathBuf;

use super::{flags::Flag, mbsync::SyncMark};

/// What to do to a message.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Edit {
    pub flag: Option<FlagChange>,
    pub move_to: Option<PathBuf>,
    /// Only an undo has this.
    pub restore: Option<StateBeforeMove>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FlagChange {
    pub(super) flag: Flag,
    pub(super) is_set: bool,
}

/// What an undo puts back besides the flag and the folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StateBeforeMove {
    pub(super) was_new: bool,
    pub(super) uid: Option<Box<FormerUid>>,
}

/// The base name with the UID that a move took out of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct FormerUid {
    pub(super) base: Vec<u8>,
    pub(super) when_moved: SyncMark,
}

impl Edit {
    /// Sets or clears a flag.
    pub fn flag(flag: Flag, is_set: bool) -> Self {
        Self {
            flag: Some(FlagChange { flag, is_set }),
            ..Self::default()
        }
    }
}

impl FlagChange {
    pub(super) fn reversed(self) -> Self {
        Self {
            is_set: !self.is_set,
            ..self
        }
    }
}
