//! What the list holds, where its parts stand, and what an action applies to.

use std::sync::Arc;

use ratatui::layout::Rect;

use super::{
    actions::{HandOver, TriageAction},
    group_details::{GroupDetails, GroupRef},
    listing::Listing,
};
use crate::{
    content_id::ContentId,
    index::{
        columns::Column,
        ids::{EventId, IdSet, MessageId},
        order::Sort,
        view::Scope,
    },
    tui::{
        framework::{action::Command, app_state::AppState, screen::Context},
        screens::reader::{Author, Reader},
        widgets::{filter_line::FilterLine, layout},
    },
    workflow::{queries::search::Shape, triage::targets::Targets},
};

/// A lower body has no room for three boxes below the groups.
const TALL_ENOUGH_FOR_DETAILS: u16 = 12;

#[derive(Default)]
pub struct Marks {
    pub messages: IdSet<MessageId>,
    /// The events that they were marked for.
    pub events: IdSet<EventId>,
    /// The first message of the entry that was marked last.
    pub last: Option<MessageId>,
}

/// How the list's request to the index stands.
#[derive(Default)]
pub struct Search {
    /// Answers to an earlier ticket are dropped.
    pub ticket: u64,
    pub is_answered: bool,
    pub reads_files: bool,
    pub is_archive_read: bool,
    pub customer_answers: Option<usize>,
}

pub struct Browse {
    pub listing: Listing,
    /// The listings that drilling in and pivoting have left behind.
    pub(super) earlier: Vec<Listing>,
    pub(super) search: Search,
    pub(super) sort: Sort,
    /// `None` for those that suit the width and the folder.
    pub(super) columns: Option<Vec<Column>>,
    pub marks: Marks,
    /// What was selected when the open prompt or menu was asked for. The list may change while it is answered.
    pub(super) pinned: Option<Targets>,
    pub reader: Reader,
    /// The row that the panes were last asked for, and the one that they show.
    pub(super) wanted_row: Option<EventId>,
    pub(super) shown_row: Option<EventId>,
    /// The group whose details were last asked for.
    pub(super) wanted_group: Option<GroupRef>,
    pub(super) group_details: Option<GroupDetails>,
    pub filter: Option<FilterLine>,
    /// The oldest first.
    pub(super) query_history: Vec<String>,
    /// How many folders there were at the last answer.
    pub(super) folder_count: usize,
    /// The text of the PDF that was shown last, which the guesses about its message go by.
    pub(super) pdf_text: Option<(ContentId, String)>,
}

pub struct Areas {
    /// With its heading row.
    pub list: Rect,
    pub panes: Rect,
    pub warnings: Rect,
    pub group_details: Rect,
}

impl Browse {
    pub fn new(scope: Scope, app: &AppState) -> Self {
        let configured: Vec<_> = app
            .config
            .ui
            .columns
            .iter()
            .map(|column| column.0)
            .collect();
        Self {
            listing: Listing::new(scope, String::new(), Shape::Rows),
            earlier: Vec::new(),
            search: Search::default(),
            sort: Sort::default(),
            columns: (!configured.is_empty()).then_some(configured),
            marks: Marks::default(),
            pinned: None,
            reader: Reader::new(Author::Reporter),
            wanted_row: None,
            shown_row: None,
            wanted_group: None,
            group_details: None,
            filter: None,
            query_history: Vec::new(),
            pdf_text: None,
            folder_count: app.table.read().folders().count(),
        }
    }

    /// The overview has the whole body, and the groups share it with their details.
    pub(super) fn areas(&self, body: Rect) -> Areas {
        if !self.listing.is_of_rows() {
            let details_height = match self.listing.shape {
                Shape::Groups(_) if body.height >= TALL_ENOUGH_FOR_DETAILS => body.height / 4 * 2,
                _ => 0,
            };
            let (list, group_details) = layout::split_bottom(body, details_height);
            return Areas {
                list,
                panes: Rect::ZERO,
                warnings: Rect::ZERO,
                group_details,
            };
        }
        let (rest, warnings) = layout::split_bottom(body, (body.height / 14).clamp(1, 3));
        let list_height = if self.reader.is_zoomed {
            0
        } else if self.reader.is_focused {
            (body.height / 8).max(2)
        } else {
            body.height * 2 / 5 + 1
        };
        let (list, panes) = layout::split_top(rest, list_height);
        Areas {
            list,
            panes,
            warnings,
            group_details: Rect::ZERO,
        }
    }

    /// Why nothing that is listed can be flagged or moved, if so.
    pub(super) fn read_only_reason(&self, app: &AppState) -> Option<&'static str> {
        if app.is_read_only {
            return Some("arfdesk was started with --read-only");
        }
        let table = app.table.read();
        let folders = table.folders_in(self.listing.scope);
        let reasons: Option<Vec<_>> = folders
            .iter()
            .map(|folder| table.folder(folder).read_only)
            .collect();
        reasons?.first().copied()
    }

    /// The marked messages, or else the message or group under the cursor.
    pub(super) fn selection(&self, app: &AppState) -> Option<Targets> {
        let table = app.table.read();
        let folders = table.folders_in(self.listing.scope);
        let mut messages: Vec<_> = self
            .marks
            .messages
            .iter()
            .filter(|&marked| table.lies_in(&folders, marked))
            .collect();
        let mut events = self.marks.events.clone();
        if messages.is_empty() {
            messages = self
                .listing
                .messages_at(&table, self.listing.cursor.index)
                .collect();
            events = IdSet::default();
            self.listing
                .add_events_at(&table, self.listing.cursor.index, &mut events);
        }
        (!messages.is_empty()).then(|| Targets {
            table: app.table.clone(),
            scope: self.listing.scope,
            messages: Arc::new(messages),
            events: Arc::new(events),
        })
    }

    /// What a command applies to. With nothing, it says so.
    pub(super) fn targets(&mut self, command: &Command, context: &mut Context) -> Option<Targets> {
        let pinned = self.pinned.clone().filter(|_| command.is_answer);
        let targets = pinned.or_else(|| self.selection(context.app));
        match targets {
            Some(_) => self.listing.cursor.is_anchored = true,
            None if command.action.of().is_some_and(TriageAction::takes_text)
                || command.action.of() == Some(HandOver::Pipe) =>
            {
                context.fail_before_text(command, "No message is selected");
            }
            None => context.fail("No message is selected"),
        }
        targets
    }
}
