//! Every mail of this host, and the reasons to keep each.

use std::{collections::HashMap, fmt, sync::Arc};

use jiff::Timestamp;

use crate::{
    config::Config,
    content_id::ContentId,
    desk::{
        Change, Desk, Subject,
        cases::{CaseChange, CaseId},
        forgetting::Removals,
    },
    disk,
    index::{
        cases::{Case, State},
        ids::MessageId,
        records::{EventTraits, instant},
        threads,
        tray::{Tray, Unsorted},
    },
    mailbox::{archive::Role, handle::Handle},
    report::{mime::Entity, received},
    workflow::{
        cases::{actions::Planner, casework::Casework},
        queries::opened::{Opened, ScanObserver},
        triage::has_tag,
    },
};

/// The tag by which an analyst puts a message or a case on hold.
pub const HOLD_TAG: &str = "hold";

/// Why something is kept. The strongest reason is the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Keeper {
    Hold(Option<CaseId>),
    Confidential,
    Measure(CaseId),
    UnclosedCase(CaseId),
    Tray,
}

impl Keeper {
    /// A request for erasure yields to a legal duty or claim, but not to unfinished work.
    pub fn withstands_erasure(self) -> bool {
        !matches!(self, Self::UnclosedCase(_) | Self::Tray)
    }

    pub fn of(case: &Case, planner: &Planner) -> Option<Self> {
        let mut records = case.ids().filter_map(|id| planner.book.record(id));
        if records.any(|record| record.tags.contains(HOLD_TAG)) {
            Some(Self::Hold(Some(case.id)))
        } else if case.confidential().is_some() {
            Some(Self::Confidential)
        } else if !case.standing_measures().is_empty() {
            Some(Self::Measure(case.id))
        } else {
            (case.state(planner.settings, planner.now) != State::Closed)
                .then_some(Self::UnclosedCase(case.id))
        }
    }
}

impl fmt::Display for Keeper {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Hold(None) => write!(f, "on hold"),
            Self::Hold(Some(case)) => write!(f, "case {case} is on hold"),
            Self::Confidential => write!(f, "confidential"),
            Self::Measure(case) => write!(f, "case {case} has a measure in force"),
            Self::UnclosedCase(case) => write!(f, "case {case} is not closed"),
            Self::Tray => write!(f, "a likely complaint that nobody has sorted"),
        }
    }
}

#[derive(Clone)]
pub struct Mail {
    pub handle: Handle,
    pub content: ContentId,
    pub date: Timestamp,
    pub subject: String,
    /// Whether we wrote it.
    pub is_ours: bool,
    /// Its number in the table. The Sent folder in the data directory is not in that.
    pub message: Option<MessageId>,
    pub keeper: Option<Keeper>,
}

impl Mail {
    pub(super) fn parse(&self) -> disk::Result<Arc<Entity>> {
        Ok(Entity::parse(
            self.handle.read()?.into(),
            &mut Default::default(),
        ))
    }

    /// A sender chooses the Date, so a mail is only as old as our own server's stamp says.
    pub(super) fn arrival(&self, parsed: &Entity) -> Timestamp {
        parsed
            .headers
            .get("Received")
            .and_then(received::date)
            .unwrap_or(self.date)
    }
}

pub struct Inventory<'a> {
    pub opened: &'a Opened,
    pub desk: &'a Desk,
    pub config: &'a Config,
    pub mails: Vec<Mail>,
    pub removals: Removals,
    /// When the oldest query that the desk still has was typed.
    pub(super) oldest_query: Option<Timestamp>,
    keepers: Keepers,
}

#[derive(Default)]
struct Keepers {
    by_case: HashMap<CaseId, Keeper>,
    by_content: HashMap<ContentId, Keeper>,
    /// For our own mail, by the hash of its Message-ID.
    by_message_id: HashMap<u64, Keeper>,
}

impl<'a> Inventory<'a> {
    /// `opened` has the counted folders already. Trash, Junk and Sent are read here.
    pub fn take(
        opened: &'a Opened,
        desk: &'a Desk,
        config: &'a Config,
        observer: &dyn ScanObserver,
    ) -> anyhow::Result<Self> {
        let own_sent = config.own_sent_folder();
        let own_sent = own_sent
            .is_dir()
            .then(|| Opened::only(&own_sent))
            .transpose()?;
        for tree in [opened].into_iter().chain(&own_sent) {
            tree.load_the_rest(config, &desk.decisions(), observer)?;
        }
        let mut keepers = Keepers::find(Casework {
            table: &opened.table,
            desk,
            config,
        });
        let mut oldest_query: Option<Timestamp> = None;
        desk.for_each_entry(|entry| match (&entry.act.subject, &entry.act.change) {
            (Subject::Message(about), Change::Sent { message_id, .. }) => {
                if let Some(&keeper) = keepers.by_content.get(about) {
                    keepers.keep_ours(message_id, keeper);
                }
            }
            (_, Change::Searched { .. }) => {
                oldest_query = Some(oldest_query.map_or(entry.at, |known| known.min(entry.at)));
            }
            _ => {}
        })?;
        let mut mails = keepers.mails_of(opened);
        for mail in own_sent.iter().flat_map(|tree| keepers.mails_of(tree)) {
            mails.push(Mail {
                is_ours: true,
                message: None,
                ..mail
            });
        }
        mails.sort_by_key(|mail| mail.date);
        Ok(Self {
            opened,
            desk,
            config,
            mails,
            removals: desk.removals()?,
            oldest_query,
            keepers,
        })
    }

    pub fn casework(&self) -> Casework<'_> {
        Casework {
            table: &self.opened.table,
            desk: self.desk,
            config: self.config,
        }
    }

    pub fn keeper_of_case(&self, id: CaseId) -> Option<Keeper> {
        self.keepers.by_case.get(&id).copied()
    }

    pub fn keeper_of(&self, content: ContentId) -> Option<Keeper> {
        self.keepers.by_content.get(&content).copied()
    }
}

impl Keepers {
    fn find(casework: Casework) -> Self {
        let mut keepers = Self::default();
        let decisions = casework.desk.decisions();
        casework.with_planner(|planner| {
            let table = planner.table;
            for (case, events) in planner.cases.iter() {
                if let Some(keeper) = Keeper::of(case, planner) {
                    table
                        .contents_of(events)
                        .into_iter()
                        .for_each(|content| keepers.keep(content, keeper));
                    keepers.by_case.extend(case.ids().map(|id| (id, keeper)));
                    keepers.keep_conversation(case, planner, keeper);
                }
            }
            let tray = Tray::new(table, planner.book, &casework.config.index, planner.now);
            for message in table.live().iter() {
                let content = table.message(message).content;
                if has_tag(&decisions, content, HOLD_TAG) {
                    keepers.keep(content, Keeper::Hold(None));
                } else if table
                    .event(table.first_event(message))
                    .is(EventTraits::CONFIDENTIAL)
                {
                    keepers.keep(content, Keeper::Confidential);
                } else if tray.unsorted(message) == Some(Unsorted::Likely) {
                    keepers.keep(content, Keeper::Tray);
                }
            }
        });
        keepers
    }

    fn keep_conversation(&mut self, case: &Case, planner: &Planner, keeper: Keeper) {
        for record in case.ids().filter_map(|id| planner.book.record(id)) {
            for (_, change) in record.changes_in_force() {
                match change {
                    CaseChange::Replied { reply } => self.keep(reply.message, keeper),
                    CaseChange::TookReport { message, .. } => self.keep(*message, keeper),
                    _ => {}
                }
            }
            record
                .notices
                .iter()
                .for_each(|sent| self.keep_ours(&sent.notice.message_id, keeper));
            record
                .messages
                .iter()
                .for_each(|sent| self.keep_ours(&sent.message.message_id, keeper));
        }
    }

    fn keep(&mut self, content: ContentId, keeper: Keeper) {
        let known = self.by_content.entry(content).or_insert(keeper);
        *known = keeper.min(*known);
    }

    fn keep_ours(&mut self, message_id: &str, keeper: Keeper) {
        for hash in threads::hashes_in(message_id) {
            let known = self.by_message_id.entry(hash).or_insert(keeper);
            *known = keeper.min(*known);
        }
    }

    fn mails_of(&self, tree: &Opened) -> Vec<Mail> {
        let table = tree.table.read();
        let mail = |message| {
            let record = table.message(message);
            let keepers = [
                self.by_content.get(&record.content),
                self.by_message_id.get(&record.thread_id),
            ];
            Mail {
                handle: table.handle(message),
                content: record.content,
                date: instant(table.event(record.first_event).reported),
                subject: table.own_subject(record.first_event),
                is_ours: matches!(
                    table.folder(table.folder_of(message)).source.role,
                    Role::Sent | Role::Drafts
                ),
                message: Some(message),
                keeper: keepers.into_iter().flatten().min().copied(),
            }
        };
        table.live().iter().map(mail).collect()
    }
}
