//! What holds for one case, worked out from its entries.

use std::collections::{BTreeSet, HashSet};

use jiff::Timestamp;

use super::{
    change::{CaseChange, CustomerNotice, Reply, ReplyKind},
    identity::{CaseId, Origin},
    report_set::ReportSet,
};
use crate::{
    content_id::ContentId,
    desk::{
        entry::{Change, Entry},
        entry_id::EntryId,
    },
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Resolution {
    pub at: Timestamp,
    pub foreseen: ReportSet,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Delivery {
    Queued,
    Sent { at: Timestamp, due: Timestamp },
    Uncertain,
    NotSent,
    Bounced,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NoticeRecord {
    pub notice: CustomerNotice,
    pub analyst: String,
    pub queued_at: Timestamp,
    pub delivery: Delivery,
    is_answered: bool,
}

impl NoticeRecord {
    /// Whether the customer has it, or may yet get it.
    pub fn may_arrive(&self) -> bool {
        !matches!(self.delivery, Delivery::NotSent | Delivery::Bounced)
    }
}

/// A report that an analyst has put into a case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TakenReport {
    pub message: ContentId,
    pub from: Option<CaseId>,
    pub to: CaseId,
    pub order: (i64, EntryId),
}

#[derive(Clone, Debug, Default)]
pub struct CaseRecord {
    /// It is missing only while the entry that opened the case has yet to arrive.
    pub origin: Option<Origin>,
    /// The date of its first report when it was stored.
    pub since: Option<Timestamp>,
    pub owner: Option<String>,
    pub tags: BTreeSet<String>,
    pub resolution: Option<Resolution>,
    pub merged_into: Option<CaseId>,
    /// The oldest first.
    pub notices: Vec<NoticeRecord>,
    /// The reports that the customer was told of, or is about to be.
    pub told: ReportSet,
    /// By when the customer is to answer, while we wait for that or have their answer.
    pub due: Option<Timestamp>,
    /// Whether they have answered the last notice.
    pub is_answered: bool,
    pub(super) taken_reports: Vec<TakenReport>,
    /// All entries in order, with those that were taken back.
    entries: Vec<Entry>,
}

impl CaseRecord {
    /// The oldest first.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn has_entry(&self, id: EntryId) -> bool {
        self.entries.iter().any(|entry| entry.act.id == id)
    }

    /// The last notice that the customer has, or may yet get.
    pub fn last_notice(&self) -> Option<&NoticeRecord> {
        self.notices.iter().rfind(|notice| notice.may_arrive())
    }

    /// The mail of each reply that was stored, even if it was taken back.
    pub fn all_replies(&self) -> impl Iterator<Item = ContentId> {
        self.entries
            .iter()
            .filter_map(|entry| match &entry.act.change {
                Change::Case(CaseChange::Replied { reply }) => Some(reply.message),
                _ => None,
            })
    }

    /// The changes that were not taken back, the oldest first.
    pub fn changes_in_force(&self) -> impl Iterator<Item = (&Entry, &CaseChange)> {
        in_force(&self.entries)
    }

    /// An entry may arrive late, so the record is worked out anew from all of them.
    pub(super) fn take(&mut self, id: CaseId, entry: &Entry) {
        if self.has_entry(entry.act.id) {
            return;
        }
        let mut entries = std::mem::take(&mut self.entries);
        let place = entries.partition_point(|known| known.order() < entry.order());
        entries.insert(place, entry.clone());
        *self = Self::default();
        for (entry, change) in in_force(&entries) {
            self.apply(id, entry, change);
        }
        for record in self.notices.iter().filter(|record| record.may_arrive()) {
            self.told = self.told.union(&record.notice.new_reports);
        }
        self.entries = entries;
    }

    fn apply(&mut self, id: CaseId, entry: &Entry, change: &CaseChange) {
        match change {
            CaseChange::Opened { origin, since } => {
                self.origin = Some(origin.clone());
                self.since = Some(*since);
            }
            CaseChange::Assigned { owner } => self.owner.clone_from(owner),
            CaseChange::Tagged { tag } => {
                self.tags.insert(tag.clone());
            }
            CaseChange::Untagged { tag } => {
                self.tags.remove(tag);
            }
            CaseChange::Resolved { foreseen } => {
                self.stop_waiting();
                self.resolution = Some(Resolution {
                    at: entry.at,
                    foreseen: foreseen.clone(),
                });
            }
            CaseChange::Reopened => {
                self.stop_waiting();
                self.resolution = None;
            }
            CaseChange::MergedInto { case } => self.merged_into = Some(*case),
            CaseChange::TookReport { message, from } => self.taken_reports.push(TakenReport {
                message: *message,
                from: *from,
                to: id,
                order: entry.order(),
            }),
            CaseChange::NoticeQueued { notice } => {
                // To write to the customer is to take the case up again.
                self.resolution = None;
                self.notices
                    .retain(|earlier| earlier.notice.message_id != notice.message_id);
                self.notices.push(NoticeRecord {
                    notice: CustomerNotice::clone(notice),
                    analyst: entry.analyst.clone(),
                    queued_at: entry.at,
                    delivery: Delivery::Queued,
                    is_answered: false,
                });
            }
            CaseChange::NoticeSent { message_id, due } => {
                self.take_sending(message_id, entry.at, *due)
            }
            CaseChange::NoticeUncertain { message_id, .. } => {
                self.set_delivery(message_id, Delivery::Uncertain);
            }
            CaseChange::NoticeNotSent { message_id, .. } => {
                self.set_delivery(message_id, Delivery::NotSent);
            }
            CaseChange::Replied { reply } => self.take_reply(reply),
            CaseChange::Noted { .. }
            | CaseChange::AnswerQueued { .. }
            | CaseChange::ReporterAnswered { .. }
            | CaseChange::Retracted { .. } => {}
        }
    }

    fn take_reply(&mut self, reply: &Reply) {
        match reply.kind {
            ReplyKind::Answer if !self.is_from_before_last_notice(reply) => {
                self.is_answered = self.resolution.is_none();
                if let Some(last) = self.notices.last_mut() {
                    last.is_answered = true;
                }
            }
            ReplyKind::Bounce => self.take_bounce(reply.notice.as_deref()),
            ReplyKind::Answer
            | ReplyKind::AutoReply
            | ReplyKind::Delay
            | ReplyKind::FromReporter => {}
        }
    }

    /// An answer to the first notice that reaches the desk late does not answer the reminder.
    fn is_from_before_last_notice(&self, reply: &Reply) -> bool {
        let (Some(last), Some(answered)) = (self.last_notice(), &reply.notice) else {
            return false;
        };
        last.notice.message_id != *answered && reply.date.as_second() < last.queued_at.as_second()
    }

    /// Without a Message-ID, it is the last notice that has bounced.
    fn take_bounce(&mut self, message_id: Option<&str>) {
        let is_meant =
            |record: &NoticeRecord| message_id.is_none_or(|id| record.notice.message_id == id);
        let Some(place) = self.notices.iter().rposition(is_meant) else {
            return;
        };
        // If somebody has answered, then only one of several recipients did not get it.
        if self.notices[place].is_answered {
            return;
        }
        self.notices[place].delivery = Delivery::Bounced;
        if !self.notices[place..].iter().any(NoticeRecord::may_arrive) {
            self.stop_waiting();
        }
    }

    /// A reply or a bounce can be stored first, since it may arrive before the sender has noted the server's word.
    fn take_sending(&mut self, message_id: &str, at: Timestamp, due: Timestamp) {
        let mut notices = self.notices.iter();
        let sent = notices.find(|record| record.notice.message_id == message_id);
        if sent.is_some_and(|record| record.delivery == Delivery::Bounced) {
            return;
        }
        let is_answered = sent.is_some_and(|record| record.is_answered);
        self.set_delivery(message_id, Delivery::Sent { at, due });
        if self.resolution.is_none() {
            self.due = Some(due);
            self.is_answered = is_answered;
        }
    }

    fn stop_waiting(&mut self) {
        self.due = None;
        self.is_answered = false;
    }

    fn set_delivery(&mut self, message_id: &str, delivery: Delivery) {
        let mut notices = self.notices.iter_mut();
        if let Some(record) = notices.find(|record| record.notice.message_id == message_id) {
            record.delivery = delivery;
        }
    }
}

fn in_force(entries: &[Entry]) -> impl Iterator<Item = (&Entry, &CaseChange)> {
    let changes = entries.iter().filter_map(|entry| match &entry.act.change {
        Change::Case(change) => Some((entry, change)),
        _ => None,
    });
    let mut retracted = HashSet::new();
    for (_, change) in changes.clone() {
        if let CaseChange::Retracted { entry } = change {
            retracted.insert(*entry);
        }
    }
    changes.filter(move |(entry, _)| !retracted.contains(&entry.act.id))
}
