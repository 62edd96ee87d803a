//! What the console asks the runtime to do, and what the runtime tells it.

use std::{any::Any, sync::Arc};

use crossterm::event::MouseEvent;

use super::{app_state::News, key::Key};
use crate::{
    config::Config,
    desk::Desk,
    index::shared::SharedTable,
    mailbox::archive::Archive,
    workflow::{
        cases::{casework::Casework, queue::QueueRequest},
        queries::search::Request,
        sending,
        triage::{self, commands::Commands},
    },
};

/// What work on another thread has to hand.
#[derive(Clone)]
pub struct Services {
    pub config: Arc<Config>,
    pub desk: Desk,
    pub archive: Archive,
    pub commands: Commands,
    pub tell: Arc<dyn Fn(News) + Send + Sync>,
}

impl Services {
    pub fn casework<'a>(&'a self, table: &'a SharedTable) -> Casework<'a> {
        Casework {
            table,
            desk: &self.desk,
            config: &self.config,
        }
    }
}

/// Which thread does a piece of work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    /// In order with flags, moves and notes. The console finishes this work before it ends.
    Desk,
    /// In order with all other work on drafts and the outbox. The console finishes this too.
    Drafts,
    /// Decoding what the cursor is on. Newer work replaces any that is waiting.
    Cursor,
    /// A thread of its own.
    Own,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WorkId(pub u64);

/// The screen that asked for the work knows its type.
pub type WorkResult = Box<dyn Any + Send>;

pub struct Work {
    pub id: WorkId,
    pub lane: Lane,
    pub run: Box<dyn FnOnce(&Services) -> WorkResult + Send>,
}

pub enum Effect {
    /// Makes this the index's standing request.
    Search(Request),
    /// The same for the queue of cases. `None` says that nobody looks at it any more.
    FollowQueue(Option<QueueRequest>),
    Triage(triage::Job),
    Work(Work),
    Send(sending::Order),
    /// Lends the terminal to `$EDITOR`. The result is an `anyhow::Result<String>`.
    Edit {
        id: WorkId,
        text: String,
    },
    Copy(String),
    StopCommands,
    Redraw,
    Suspend,
    Quit,
}

#[derive(Debug)]
pub enum Input {
    Key(Key),
    Paste(String),
    Mouse(MouseEvent),
}

pub enum Event {
    Input(Input),
    Resize {
        width: u16,
        height: u16,
    },
    News(News),
    /// The result is `None` for work that newer work has replaced.
    WorkDone {
        id: WorkId,
        result: Option<WorkResult>,
    },
}
