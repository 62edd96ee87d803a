//! What every screen may look at, and what the console hears from its threads.

use std::sync::Arc;

use jiff::ZonedDateTime;
use ratatui::layout::Rect;

use super::keymap::Keymap;
use crate::{
    config::Config,
    desk::{Decisions, Outage, Viewers, cases::CaseId},
    index::shared::SharedTable,
    tui::widgets::{layout::Frame, theme::Theme},
    workflow::{
        background::fetching::Health, cases::queue::QueueAnswer, drafts::pending::Pending,
        queries::search::Answer, status_message::StatusMessage, triage::Restored,
    },
};

pub struct AppState {
    pub config: Arc<Config>,
    pub keymap: Keymap,
    pub theme: Theme,
    pub now: ZonedDateTime,
    /// The whole terminal.
    pub area: Rect,
    pub table: SharedTable,
    pub decisions: Arc<Decisions>,
    pub desk: DeskStatus,
    /// The outbox's entries and the drafts.
    pub pending: Vec<Pending>,
    /// Set by `--read-only`, for every folder.
    pub is_read_only: bool,
}

/// How far the decisions can be trusted, and who else is at work.
#[derive(Default)]
pub struct DeskStatus {
    /// Until the database has been read once, the decisions lack all that is in it.
    pub is_unread: bool,
    pub outage: Option<Outage>,
    pub viewers: Viewers,
}

impl DeskStatus {
    /// The outage that has lasted since the console started, if there is one.
    pub fn outage_from_the_start(&self) -> Option<&Outage> {
        self.outage.as_ref().filter(|_| self.is_unread)
    }
}

impl AppState {
    /// The part of the terminal that belongs to the screen.
    pub fn body(&self) -> Rect {
        Frame::of(self.area).body
    }
}

/// Something that happened without being waited for. Every open screen hears it.
#[derive(Debug)]
pub enum News {
    StatusMessage(StatusMessage),
    /// A long job's progress, or with `None` its end.
    Progress(Option<String>),
    /// The index's answer to the standing request.
    Answer(Answer),
    /// Its answer to the standing request for the queue of cases.
    Queue(Arc<QueueAnswer>),
    /// The queue has stood aside, for the list to show the reports of this case.
    CaseOpened(CaseId),
    /// The same for the mail in the tray.
    TrayOpened,
    /// Someone has changed a note, a tag or the like.
    Decisions(Arc<Decisions>),
    /// The desk store cannot be used, or with `None` it can again.
    DeskOutage(Option<Outage>),
    /// The desk store has been read for the first time.
    DeskRead,
    Viewers(Viewers),
    Fetching(Health),
    Pending(Vec<Pending>),
    Theme(Box<Theme>),
    Restored(Restored),
    /// The mail that was being written is in the outbox.
    Queued(QueuedCases),
}

/// The cases that a batch of mail was written in.
#[derive(Debug, Default)]
pub struct QueuedCases {
    pub all: Vec<CaseId>,
    /// Those of them that it has a notice for.
    pub notified: Vec<CaseId>,
}
