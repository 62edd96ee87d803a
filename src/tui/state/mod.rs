//! The console as a state machine: an event goes in, effects come out. Nothing here waits on disk or network.

mod blocked;
mod browse;
mod commands;
pub mod event;
pub mod form;
mod input;
pub mod line;
pub mod listing;
pub mod outbox;
pub mod picker;
pub mod prompt;
pub mod reader;
pub mod review;
pub mod reviewed;
mod triage;

use std::{collections::VecDeque, sync::Arc};

use jiff::ZonedDateTime;
use ratatui::layout::Rect;

use self::{
    event::{Effect, Event, Folder, Input, Targets, Totals},
    form::Form,
    listing::Listing,
    outbox::Pending,
    picker::Picker,
    prompt::Prompt,
    reader::{Page, Reader},
    review::Review,
};
use super::{
    actions::{Action, Context},
    keys::Keymap,
    theme::Theme,
};
use crate::{
    config::Config,
    desk::Entry,
    index::{
        filter::Labels,
        order::{ListColumn, Sort},
        row_set::RowSet,
    },
    present::document::Tone,
};

/// What can cover the list.
pub enum Screen {
    Page(Page),
    Form(Box<Form>),
    Review(Box<Review>),
    Outbox { cursor: usize },
    Blocked { cursor: usize },
}

/// What input is held back for, so that a key typed ahead acts on what the operator expects to see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Awaited {
    Result,
    Panes,
    Screen,
}

pub struct State {
    pub config: Arc<Config>,
    pub keymap: Keymap,
    pub theme: Theme,
    pub now: ZonedDateTime,
    pub area: Rect,
    pub is_demo: bool,

    pub folder: Option<Arc<Folder>>,
    pub totals: Totals,
    pub labels: Arc<Labels>,
    pub listing: Listing,
    /// The listings that drilling in and pivoting have left behind.
    pub earlier: Vec<Listing>,
    pub sort: Sort,
    /// `None` for those that suit the width.
    pub columns: Option<Vec<ListColumn>>,
    pub marks: RowSet,
    last_mark: Option<u32>,
    /// What was selected when the open prompt or menu was asked for. The list may change while it is answered.
    pinned: Option<Targets>,
    /// Output that came while the operator was in the middle of something.
    late_pages: Vec<Page>,
    pub reader: Reader,
    /// The row that the panes were last asked for, and the one that they show.
    wanted: Option<u32>,
    pub shown: Option<u32>,

    pub screens: Vec<Screen>,
    pub prompt: Option<Prompt>,
    pub picker: Option<Picker>,
    pub message: Option<(Tone, String)>,
    pub progress: Option<String>,
    pub outbox: Vec<Pending>,
    pub blocked: Vec<Entry>,
    folders: Vec<(String, Option<(usize, usize)>)>,
    query_history: Vec<String>,

    ticket: u64,
    is_answered: bool,
    awaited: Option<Awaited>,
    held: VecDeque<Input>,
    effects: Vec<Effect>,
}

impl State {
    pub fn new(config: Arc<Config>, keymap: Keymap, theme: Theme, is_demo: bool) -> Self {
        let welcome =
            "This is a demo; nothing leaves the machine. To report a spam: c, choose Junk, then m.";
        Self {
            columns: Some(
                config
                    .ui
                    .columns
                    .iter()
                    .map(|column| column.0)
                    .collect::<Vec<_>>(),
            )
            .filter(|columns| !columns.is_empty()),
            message: is_demo.then(|| (Tone::Accent, welcome.into())),
            config,
            keymap,
            theme,
            is_demo,
            now: ZonedDateTime::now(),
            area: Rect::ZERO,
            folder: None,
            totals: Totals::default(),
            labels: Arc::default(),
            listing: Listing::default(),
            earlier: Vec::new(),
            sort: Sort::default(),
            marks: RowSet::default(),
            last_mark: None,
            pinned: None,
            late_pages: Vec::new(),
            reader: Reader::default(),
            wanted: None,
            shown: None,
            screens: Vec::new(),
            prompt: None,
            picker: None,
            progress: None,
            outbox: Vec::new(),
            blocked: Vec::new(),
            folders: Vec::new(),
            query_history: Vec::new(),
            ticket: 0,
            is_answered: true,
            awaited: None,
            held: VecDeque::new(),
            effects: Vec::new(),
        }
    }

    pub fn update(&mut self, event: Event) -> Vec<Effect> {
        self.handle(event);
        self.follow_cursor();
        while self.awaited.is_none()
            && let Some(input) = self.held.pop_front()
        {
            self.on_input(input);
            self.follow_cursor();
        }
        if self.screens.is_empty()
            && self.prompt.is_none()
            && self.picker.is_none()
            && self.awaited.is_none()
        {
            self.screens.extend(self.late_pages.pop().map(Screen::Page));
        }
        std::mem::take(&mut self.effects)
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Input(input) => self.hold(input),
            Event::Resize(width, height) => self.area = Rect::new(0, 0, width, height),
            Event::FolderOpened(folder) => self.enter_folder(folder),
            Event::Found {
                ticket,
                found,
                totals,
            } if ticket == self.ticket => self.take_result(found, totals),
            Event::Shown(folder, row, panes)
                if self.is_open(&folder) && self.wanted == Some(row) =>
            {
                self.reader.show(panes, self.shown == Some(row));
                self.shown = Some(row);
                self.arrived(Awaited::Panes);
            }
            Event::Restored(folder, row) if self.is_open(&folder) => {
                self.listing.go_to_when_listed = Some(row)
            }
            Event::Found { .. } | Event::Shown(..) | Event::Restored(..) => {}
            Event::Page(page) => self.push_screen(Screen::Page(page)),
            Event::Output(page) => self.late_pages.push(page),
            Event::Labels(labels) => (self.labels, self.wanted) = (labels, None),
            Event::QueryHistory(queries) => self.query_history = queries,
            Event::Folders(folders) => self.take_folders(folders),
            Event::Theme(theme) => self.theme = *theme,
            Event::Opened(opened) => self.open_form(*opened),
            Event::Contacts { ticket, findings } => self.take_contacts(&ticket, findings),
            Event::Chains(chains) => self.take_chains(chains),
            Event::SourcesChanged {
                changes,
                remembered,
            } => self.take_sources(changes, remembered),
            Event::DraftKept(leaving) => self.leave_with_draft_kept(leaving),
            Event::DraftNotKept(leaving) => self.stay_with_draft_unsaved(leaving),
            Event::Edited(note) => self.take_note(&note),
            Event::Reviewed(messages) => self.open_review(messages),
            Event::Unfit(item, problem) => self.refuse_item(item, problem),
            Event::Queued(count) => self.leave_review(count),
            Event::Outbox(pending) => self.outbox = pending,
            Event::Blocked(entries) => self.blocked = entries,
            Event::Progress(progress) => self.progress = progress,
            Event::Message(tone, text) => self.message = Some((tone, text)),
            Event::Failed(problem) => self.fail(problem),
        }
    }

    /// Says what went wrong, and drops the keys that were typed on the assumption that it would not.
    fn fail(&mut self, problem: impl Into<String>) {
        self.message = Some((Tone::Error, problem.into()));
        self.awaited = None;
        self.held.clear();
    }

    fn say(&mut self, text: impl Into<String>) {
        self.message = Some((Tone::Plain, text.into()));
    }

    fn is_open(&self, folder: &Arc<Folder>) -> bool {
        self.folder
            .as_ref()
            .is_some_and(|open| Arc::ptr_eq(open, folder))
    }

    fn await_screen(&mut self, effect: Effect) {
        self.awaited = Some(Awaited::Screen);
        self.effects.push(effect);
    }

    fn arrived(&mut self, what: Awaited) {
        self.awaited = self.awaited.filter(|awaited| *awaited != what);
    }

    fn push_screen(&mut self, screen: Screen) {
        self.screens.push(screen);
        self.arrived(Awaited::Screen);
    }

    /// Whether the result on the screen is for an earlier query than the one shown.
    pub fn is_searching(&self) -> bool {
        !self.is_answered
    }

    pub fn contexts(&self) -> &'static [Context] {
        use Context::{Anywhere, Blocked, List, Mailbox, Outbox, Panes, Text};
        match self.screens.last() {
            _ if self.picker.is_some() => &[Anywhere],
            Some(Screen::Page(page)) if page.is_evidence => &[Text, Panes, Anywhere],
            Some(Screen::Page(_)) => &[Text, Anywhere],
            Some(Screen::Form(_)) => &[Context::Form, Anywhere],
            Some(Screen::Review(_)) => &[Context::Review, Text, Panes, Anywhere],
            Some(Screen::Outbox { .. }) => &[Outbox, Anywhere],
            Some(Screen::Blocked { .. }) => &[Blocked, Anywhere],
            None if !self.listing.is_of_rows() => &[List, Mailbox, Anywhere],
            None if self.reader.is_focused => &[Text, Panes, Mailbox, Anywhere],
            None => &[Anywhere, List, Mailbox, Panes],
        }
    }

    /// `u undoes`, with whatever key that is.
    fn key_for(&self, action: Action) -> String {
        self.keymap.hint(action)
    }
}
