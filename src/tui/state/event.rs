//! What the state is told, and what it asks for.

use std::{
    net::IpAddr,
    path::PathBuf,
    sync::{Arc, PoisonError, RwLock, RwLockReadGuard, Weak},
};

use crossterm::event::MouseEvent;

use super::{
    listing::{Found, Shape},
    outbox::Pending,
    reader::{Page, Panes},
    reviewed::Reviewed,
};
use crate::{
    compose::{Draft, Item, Purpose},
    desk::Entry,
    index::{filter::Labels, order::Sort, query::Query, summary::Row, table::Table},
    mailbox::Mailbox,
    present::document::{Document, Tone},
    report::content::Attachment,
    send::contact::Findings,
    tui::{keys::Key, theme::Theme},
    workflow::{
        composing::{About, Ready},
        recipients::Reach,
        source_hop::Chain,
    },
};

/// The mailbox on the screen.
#[derive(Debug)]
pub struct Folder {
    pub name: String,
    pub mailbox: Mailbox,
    /// Why nothing in it may change, if so.
    pub read_only: Option<&'static str>,
    /// Only the catalogue thread writes, a batch at a time. Never take this twice on one thread.
    pub table: RwLock<Table>,
}

impl Folder {
    pub fn table(&self) -> RwLockReadGuard<'_, Table> {
        self.table.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// A row's name and summary, copied so that the table is not held while the file is read.
    pub fn entry(&self, row: u32) -> (Vec<u8>, Row) {
        let table = self.table();
        (table.name(row).to_vec(), *table.row(row))
    }
}

/// Some rows of a folder.
#[derive(Clone, Debug)]
pub struct Targets {
    pub folder: Arc<Folder>,
    pub rows: Arc<Vec<u32>>,
}

#[derive(Clone, Debug)]
pub struct Request {
    /// Answers to an earlier ticket are dropped.
    pub ticket: u64,
    pub query: Query,
    pub shape: Shape,
    pub sort: Sort,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub reports: usize,
    pub others: usize,
    pub unread: usize,
    /// How many entries the first scan has to look at, until it is through.
    pub expected: Option<usize>,
}

impl Totals {
    pub fn new(table: &Table, expected: Option<usize>) -> Self {
        let (live, reports) = (
            table.live(),
            table.with_trait(table.live(), Row::REPORT).len(),
        );
        Self {
            reports,
            others: live.len() - reports,
            unread: table.unread().len(),
            expected,
        }
    }
}

#[derive(Debug)]
pub enum Input {
    Key(Key),
    Paste(String),
    Mouse(MouseEvent),
}

/// A draft, with a look at each of its originals.
#[derive(Debug)]
pub struct Opened {
    pub id: String,
    pub draft: Draft,
    pub previews: Vec<Document>,
    pub findings: Vec<Findings>,
    /// `None` when the originals did not come from the list.
    pub about: Option<About>,
    pub is_saved: bool,
}

/// Ties a contact look-up to the form that waits for it. The look-up is wanted for as long as the
/// form holds the other end.
#[derive(Clone, Debug)]
pub struct Ticket(Weak<()>);

impl Ticket {
    pub fn held_by(holder: &Arc<()>) -> Self {
        Self(Arc::downgrade(holder))
    }

    pub fn is_held_by(&self, holder: &Arc<()>) -> bool {
        self.0.ptr_eq(&Arc::downgrade(holder))
    }

    pub fn is_wanted(&self) -> bool {
        self.0.strong_count() > 0
    }
}

#[derive(Debug)]
pub struct ContactQuery {
    pub item: Item,
    pub ticket: Ticket,
}

/// An item of the draft that now names another source.
#[derive(Debug)]
pub struct Reblamed {
    pub index: usize,
    pub item: Item,
    /// What is known of the new source without the network.
    pub findings: Findings,
}

/// What the analyst wants to leave while a draft is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leaving {
    Form,
    Console,
}

#[derive(Debug)]
pub enum Event {
    Input(Input),
    Resize(u16, u16),
    FolderOpened(Arc<Folder>),
    Found {
        ticket: u64,
        found: Found,
        totals: Totals,
    },
    /// The panes for a row.
    Shown(Arc<Folder>, u32, Arc<Panes>),
    Page(Page),
    /// What a command printed, whenever it is done.
    Output(Page),
    /// The desk file has changed.
    Labels(Arc<Labels>),
    QueryHistory(Vec<String>),
    /// Each folder's name, and its messages and unread ones once they are counted.
    Folders(Vec<(String, Option<(usize, usize)>)>),
    /// An undo brought this row back.
    Restored(Arc<Folder>, u32),
    Theme(Box<Theme>),
    Opened(Box<Opened>),
    Contacts {
        ticket: Ticket,
        findings: Findings,
    },
    /// The Received chain of each item in the open form.
    Chains(Vec<Chain>),
    SourcesChanged {
        changes: Vec<Reblamed>,
        /// The relay that has been written to the file of relays, if that was asked for.
        remembered: Option<IpAddr>,
    },
    DraftKept(Leaving),
    /// Follows the `Failed` that gives the cause.
    DraftNotKept(Leaving),
    Edited(String),
    Reviewed(Vec<Reviewed>),
    /// This item of the draft cannot be built.
    Unfit(usize, String),
    Queued(usize),
    Outbox(Vec<Pending>),
    Blocked(Vec<Entry>),
    /// A long job's progress, or its end.
    Progress(Option<String>),
    Message(Tone, String),
    /// What the state was waiting for will not come.
    Failed(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change {
    /// Sets the flag, or clears it if all have it.
    Toggle(u8),
    /// Marks as seen, without a word.
    Read,
    Move(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    Raw,
    Warnings,
    Hops,
    Links,
    Attachments,
    History,
}

/// Work on the mailbox and the desk file, done in order.
#[derive(Debug)]
pub enum Chore {
    Change(Targets, Change),
    Undo,
    Note(Targets, String),
    Tag(Targets, String, bool),
    RememberQuery(String),
    /// Adds or removes an entry of the do-not-report list, if given, and lists them.
    Block(Option<(String, bool)>),
}

#[derive(Debug)]
pub enum Originals {
    Rows(Targets, About),
    File(PathBuf),
}

/// Work on drafts and the outbox, done in order.
#[derive(Debug)]
pub enum Writing {
    Start(Purpose, Originals),
    Save(String, Draft),
    /// Asks whether the draft's last save succeeded, and tries it again if not.
    ConfirmSaved {
        id: String,
        leaving: Leaving,
    },
    /// Makes the next hop the source of one item.
    NextHop {
        draft: Draft,
        item: usize,
    },
    /// Remembers one item's source as our relay, and steps on every item that blames it.
    RememberRelay {
        draft: Draft,
        item: usize,
    },
    Resume(String),
    Review(Draft),
    /// Puts the messages in the outbox in place of the draft.
    Queue(String, Vec<Ready>),
    ReviewEntry(String),
    EditEntry(String),
    Discard(String),
    List,
}

/// Work that stands alone, each on a thread of its own.
#[derive(Debug)]
pub enum Errand {
    Evidence(Evidence, Arc<Panes>),
    ListFolders(Arc<Folder>),
    Export(Targets, PathBuf),
    /// Runs a command line for each message, with its fields in the environment.
    Run {
        title: String,
        command: String,
        targets: Targets,
    },
    SaveAttachment(Attachment),
    LoadTheme(String),
    LookUp {
        queries: Vec<ContactQuery>,
        feedback_type: String,
        reach: Reach,
    },
}

#[derive(Debug)]
pub enum Effect {
    Find(Request),
    Show(Arc<Folder>, u32),
    OpenFolder(String),
    Chore(Chore),
    Writing(Writing),
    Errand(Errand),
    SendAgain(String),
    Edit(String),
    Copy(String),
    StopCommands,
    Redraw,
    Suspend,
    Quit,
}
