//! What triage can be asked to do, and what it says about it.

use std::ops::ControlFlow;

use super::{correcting, targets::Targets};
use crate::{
    desk::{EntryId, Toggle, cases::CaseId},
    index::{ids::MessageId, updates::Renamed},
    workflow::{plan::Plan, status_message::StatusMessage},
};

/// A change to the mailbox.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rename {
    /// Sets the flag, or clears it if all have it.
    Toggle(Toggle),
    Set(Toggle),
    Clear(Toggle),
    /// Marks as seen, without a word.
    Read,
    MoveTo(String),
}

#[derive(Debug)]
pub enum Job {
    Rename {
        targets: Targets,
        rename: Rename,
    },
    AddNote {
        targets: Targets,
        text: String,
    },
    EditNote {
        targets: Targets,
        note: EntryId,
        text: String,
    },
    DeleteNote {
        targets: Targets,
        note: EntryId,
    },
    Tag {
        targets: Targets,
        tag: String,
    },
    Untag {
        targets: Targets,
        tag: String,
    },
    Correct {
        targets: Targets,
        request: correcting::Request,
    },
    /// Stores a plan that was made elsewhere, so that it can be undone here.
    Decide(Plan),
    /// The same for a plan about cases, whose mail is then marked as seen. One undo takes all of it back.
    DecideWithMail {
        plan: Plan,
        mail: Targets,
        /// Where the part of that mail goes that is in the inbox.
        archive: Option<String>,
    },
    Undo,
}

/// What an undo has changed back, for the cursor to go to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restored {
    Message(MessageId),
    Case(CaseId),
}

#[derive(Debug, Default)]
pub struct Done {
    pub status_message: Option<StatusMessage>,
    pub restored: Option<Restored>,
}

impl From<StatusMessage> for Done {
    fn from(status_message: StatusMessage) -> Self {
        Self {
            status_message: Some(status_message),
            restored: None,
        }
    }
}

/// Follows a job that renames files.
pub trait Observer {
    /// Gets each chunk of renames as soon as it is done, for the index.
    fn renamed(&mut self, renames: Vec<Renamed>);

    /// Gets words such as "250 of 800 moved to Archive". `Break` leaves the remaining messages as they are.
    fn progress(&mut self, words: String) -> ControlFlow<()>;
}
