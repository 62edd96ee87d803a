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
    sorting::Sorting,
    workflow::{
        cases::{actions::Planner, casework::Casework},
        mail_file,
        queries::opened::{Opened, ScanObserver},
        triage::has_tag,
    },
};

/// The tag by which an analyst puts a message or a case on hold.
pub const HOLD_TAG: &str = "hold";

/// Why something is kept. The strongest reason is the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum KeepReason {
    Hold(Option<CaseId>),
    Confidential,
    Measure(CaseId),
    UnclosedCase(CaseId),
    Tray,
}

impl KeepReason {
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

impl fmt::Display for KeepReason {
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
    pub keep_reason: Option<KeepReason>,
}

impl Mail {
    pub(super) fn parse(&self) -> disk::Result<Arc<Entity>> {
        Ok(mail_file::parse(self.handle.read()?.into()))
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
    keep_reasons: KeepReasons,
}

#[derive(Default)]
struct KeepReasons {
    by_case: HashMap<CaseId, KeepReason>,
    by_content: HashMap<ContentId, KeepReason>,
    /// For our own mail, by the hash of its Message-ID.
    by_message_id: HashMap<u64, KeepReason>,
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
        let mut keep_reasons = KeepReasons::find(Casework {
            table: &opened.table,
            desk,
            config,
        });
        let mut oldest_query: Option<Timestamp> = None;
        desk.for_each_entry(|entry| match (&entry.act.subject, &entry.act.change) {
            (Subject::Message(about), Change::Sent { message_id, .. }) => {
                if let Some(&keep_reason) = keep_reasons.by_content.get(about) {
                    keep_reasons.keep_ours(message_id, keep_reason);
                }
            }
            (_, Change::Searched { .. }) => {
                oldest_query = Some(oldest_query.map_or(entry.at, |known| known.min(entry.at)));
            }
            _ => {}
        })?;
        let mut mails = keep_reasons.mails_of(opened);
        for mail in own_sent.iter().flat_map(|tree| keep_reasons.mails_of(tree)) {
            mails.push(Mail {
                is_ours: true,
                message: None,
                ..mail
            });
        }
        mails.order_by(|mail| mail.date);
        Ok(Self {
            opened,
            desk,
            config,
            mails,
            removals: desk.removals()?,
            oldest_query,
            keep_reasons,
        })
    }

    pub fn casework(&self) -> Casework<'_> {
        Casework {
            table: &self.opened.table,
            desk: self.desk,
            config: self.config,
        }
    }

    pub fn reason_to_keep_case(&self, id: CaseId) -> Option<KeepReason> {
        self.keep_reasons.by_case.get(&id).copied()
    }

    pub fn reason_to_keep(&self, content: ContentId) -> Option<KeepReason> {
        self.keep_reasons.by_content.get(&content).copied()
    }
}

impl KeepReasons {
    fn find(casework: Casework) -> Self {
        let mut keep_reasons = Self::default();
        let decisions = casework.desk.decisions();
        casework.with_planner(|planner| {
            let table = planner.table;
            for (case, events) in planner.cases.iter() {
                if let Some(keep_reason) = KeepReason::of(case, planner) {
                    table
                        .contents_of(events)
                        .into_iter()
                        .for_each(|content| keep_reasons.keep(content, keep_reason));
                    keep_reasons
                        .by_case
                        .extend(case.ids().map(|id| (id, keep_reason)));
                    keep_reasons.keep_conversation(case, planner, keep_reason);
                }
            }
            let tray = Tray::new(table, planner.book, &casework.config.index, planner.now);
            for message in table.live().iter() {
                let content = table.message(message).content;
                if has_tag(&decisions, content, HOLD_TAG) {
                    keep_reasons.keep(content, KeepReason::Hold(None));
                } else if table
                    .event(table.first_event(message))
                    .is(EventTraits::CONFIDENTIAL)
                {
                    keep_reasons.keep(content, KeepReason::Confidential);
                } else if tray.unsorted(message) == Some(Unsorted::Likely) {
                    keep_reasons.keep(content, KeepReason::Tray);
                }
            }
        });
        keep_reasons
    }

    fn keep_conversation(&mut self, case: &Case, planner: &Planner, keep_reason: KeepReason) {
        for record in case.ids().filter_map(|id| planner.book.record(id)) {
            for (_, change) in record.changes_in_force() {
                match change {
                    CaseChange::Replied { reply } => self.keep(reply.message, keep_reason),
                    CaseChange::TookReport { message, .. } => self.keep(*message, keep_reason),
                    _ => {}
                }
            }
            record
                .notices
                .iter()
                .for_each(|sent| self.keep_ours(&sent.notice.message_id, keep_reason));
            record
                .messages
                .iter()
                .for_each(|sent| self.keep_ours(&sent.message.message_id, keep_reason));
        }
    }

    fn keep(&mut self, content: ContentId, keep_reason: KeepReason) {
        let known = self.by_content.entry(content).or_insert(keep_reason);
        *known = keep_reason.min(*known);
    }

    fn keep_ours(&mut self, message_id: &str, keep_reason: KeepReason) {
        for hash in threads::hashes_in(message_id) {
            let known = self.by_message_id.entry(hash).or_insert(keep_reason);
            *known = keep_reason.min(*known);
        }
    }

    fn mails_of(&self, tree: &Opened) -> Vec<Mail> {
        let table = tree.table.read();
        let mail = |message| {
            let record = table.message(message);
            let keep_reasons = [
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
                keep_reason: keep_reasons.into_iter().flatten().min().copied(),
            }
        };
        table.live().iter().map(mail).collect()
    }
}
