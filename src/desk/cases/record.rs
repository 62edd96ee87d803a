//! What holds for one case, worked out from its entries.

use std::collections::{BTreeSet, HashMap, HashSet};

use jiff::Timestamp;

use super::{
    change::{Allegation, CaseChange, CustomerNotice, RemovedReports, Reply, ReplyKind},
    conversation::MessageRecord,
    identity::{CaseId, CaseKey, Origin},
    measure::MeasureRun,
    notice_record::{Delivery, NoticeRecord},
    outcome::Outcome,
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
    /// The marks of the events that the case had. It is empty if format 2 stored the resolution.
    pub events: ReportSet,
    pub outcome: Option<Outcome>,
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
    /// What it was about when it was last stored. That is the origin's key, until it follows its events.
    pub key: Option<CaseKey>,
    pub customer_id: Option<String>,
    /// The marks of all events that its entries name.
    pub marks: ReportSet,
    /// The date of its first report when it was stored.
    pub since: Option<Timestamp>,
    pub removed: RemovedReports,
    pub owner: Option<String>,
    pub tags: BTreeSet<String>,
    pub resolution: Option<Resolution>,
    pub merged_into: Option<CaseId>,
    /// The oldest first.
    pub notices: Vec<NoticeRecord>,
    /// All our other mail, the oldest first.
    pub messages: Vec<MessageRecord>,
    /// The reporters and third parties who have written since we last wrote to them.
    pub waiting_for_us: Vec<String>,
    /// What analysts have entered by hand.
    pub allegations: Vec<Allegation>,
    /// The Message-ID of the mail that has set the deadline, unless that was a notice.
    pub(super) awaited_message: Option<String>,
    /// The marks of the events that the customer was told of, or is about to be.
    pub told: ReportSet,
    /// Those of them that format 2 has stored, which does not say which of a report's events were meant.
    pub told_whole: ReportSet,
    /// By when the customer is to answer, while we wait for that or have their answer.
    pub due: Option<Timestamp>,
    /// When that deadline was set.
    pub waiting_since: Option<Timestamp>,
    /// Whether they have answered the last notice.
    pub is_answered: bool,
    /// Whether a machine has replied to the last notice.
    pub has_auto_reply: bool,
    /// The date of the customer's last answer.
    pub answered_at: Option<Timestamp>,
    pub snoozed_until: Option<Timestamp>,
    /// The measures that rules have proposed, and that nothing has withdrawn.
    pub proposals: Vec<String>,
    /// The oldest first.
    pub measure_runs: Vec<MeasureRun>,
    /// Whether each reply that an analyst has judged is an answer.
    judgements: HashMap<ContentId, bool>,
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
        self.notices.iter().rfind(|notice| notice.counts())
    }

    /// Whom the last notice went to, if that was surely the present offender.
    pub fn known_recipients(&self) -> Option<&[String]> {
        let last = self
            .notices
            .iter()
            .rfind(|sent| sent.counts() && sent.is_address_certain)?;
        Some(&last.notice.recipients)
    }

    /// The last notice to the present offender, whatever has become of it.
    pub fn last_attempt(&self) -> Option<&NoticeRecord> {
        self.notices
            .last()
            .filter(|notice| !notice.is_to_former_party)
    }

    /// What a reply counts as, once analysts have had their say.
    pub fn kind_of(&self, reply: &Reply) -> ReplyKind {
        match (self.judgements.get(&reply.message), reply.kind) {
            (_, kind) if !kind.is_from_customer_side() => kind,
            (Some(true), _) => ReplyKind::Answer,
            (Some(false), ReplyKind::Answer) => ReplyKind::AutoReply,
            (_, kind) => kind,
        }
    }

    /// Whether a reply is a person's word: the customer's answer, or something that we should answer.
    pub fn is_personal(&self, reply: &Reply) -> bool {
        let as_read = reply.kind == ReplyKind::Answer || reply.expects_answer;
        self.judgements
            .get(&reply.message)
            .copied()
            .unwrap_or(as_read)
    }

    pub fn has_taken(&self, message: ContentId) -> bool {
        let mut taken = self.taken_reports.iter();
        taken.any(|taken| taken.message == message)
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

    /// The replies that were not taken back, the oldest first.
    pub fn replies(&self) -> impl Iterator<Item = &Reply> {
        self.stored_replies().map(|(_, reply)| reply)
    }

    /// The same, each with the time when it was stored.
    pub fn stored_replies(&self) -> impl Iterator<Item = (Timestamp, &Reply)> {
        self.changes_in_force()
            .filter_map(|(entry, change)| match change {
                CaseChange::Replied { reply } => Some((entry.at, reply.as_ref())),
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
        // A judgement counts from the reply's own place, so that the case is as if the reply had been read right.
        for (_, change) in in_force(&entries) {
            if let CaseChange::ReplyJudged { message, is_answer } = change {
                self.judgements.insert(*message, *is_answer);
            }
        }
        for (entry, change) in in_force(&entries) {
            self.apply(id, entry, change);
        }
        self.add_up_notices();
        self.entries = entries;
    }

    pub(super) fn add_up_notices(&mut self) {
        let counting = self.notices.iter().filter(|record| record.counts());
        let notices: Vec<_> = counting.map(|record| &record.notice).collect();
        self.told = ReportSet::union_of(
            notices
                .iter()
                .flat_map(|notice| [&notice.new_reports, &notice.new_events]),
        );
        let without_marks = notices.iter().filter(|notice| notice.new_events.is_empty());
        self.told_whole = ReportSet::union_of(without_marks.map(|notice| &notice.new_reports));
    }

    fn apply(&mut self, id: CaseId, entry: &Entry, change: &CaseChange) {
        match change {
            CaseChange::Opened {
                origin,
                since,
                customer_id,
                events,
            } => {
                self.key.get_or_insert_with(|| origin.key.clone());
                self.customer_id = self.customer_id.take().or(customer_id.clone());
                self.marks = self.marks.union(events);
                self.origin = Some(origin.clone());
                self.since = Some(*since);
            }
            CaseChange::OpenedByHand(allegation) => self.allegations.push(allegation.clone()),
            CaseChange::CustomerIdentified { id } => self.customer_id = Some(id.clone()),
            CaseChange::Reattributed(change) => self.reattribute(change),
            CaseChange::Assigned { owner } => self.owner.clone_from(owner),
            CaseChange::Tagged { tag } => {
                self.tags.insert(tag.clone());
            }
            CaseChange::Untagged { tag } => {
                self.tags.remove(tag);
            }
            CaseChange::Resolved {
                foreseen,
                events,
                outcome,
            } => {
                self.proposals.clear();
                self.marks = self.marks.union(events);
                self.waiting_for_us.clear();
                self.stop_waiting();
                self.resolution = Some(Resolution {
                    at: entry.at,
                    foreseen: foreseen.clone(),
                    events: events.clone(),
                    outcome: *outcome,
                });
            }
            CaseChange::OutcomeChanged { outcome } => {
                if let Some(resolution) = &mut self.resolution {
                    resolution.outcome = Some(*outcome);
                }
            }
            CaseChange::DueSet { due } => {
                self.proposals.clear();
                self.wait_until(*due, entry.at);
            }
            CaseChange::ReportsRemoved { removed, .. } => self.removed.add(removed),
            CaseChange::Snoozed { until } => self.snoozed_until = Some(*until),
            CaseChange::MeasureProposed { measure } => self.proposals.push(measure.clone()),
            CaseChange::MeasureApproved { approval } => self.take_approval(id, entry, approval),
            CaseChange::MeasureEnded {
                run, result, due, ..
            } => {
                self.take_run_result(*run, *result);
                if let Some(due) = due {
                    self.wait_until(*due, entry.at);
                }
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
                self.has_auto_reply = false;
                self.snoozed_until = None;
                self.marks =
                    ReportSet::union_of([&self.marks, &notice.new_reports, &notice.new_events]);
                self.notices
                    .retain(|earlier| earlier.notice.message_id != notice.message_id);
                self.notices.push(NoticeRecord {
                    notice: CustomerNotice::clone(notice),
                    analyst: entry.analyst.clone(),
                    queued_at: entry.at,
                    delivery: Delivery::Queued,
                    missed: Vec::new(),
                    is_to_former_party: false,
                    is_address_certain: true,
                    is_answered: false,
                });
            }
            CaseChange::NoticeSent {
                message_id,
                due,
                refused,
            } => {
                self.take_sending(message_id, entry.at, *due);
                let missed: Vec<_> = refused.iter().map(|one| one.address.clone()).collect();
                if !missed.is_empty() {
                    self.take_failure(Some(message_id), &missed);
                }
            }
            CaseChange::NoticeUncertain { message_id, .. } => {
                self.set_delivery(message_id, Delivery::Uncertain);
            }
            CaseChange::NoticeNotSent { message_id, .. } => {
                self.set_delivery(message_id, Delivery::NotSent);
            }
            CaseChange::Replied { reply } => self.take_reply(reply),
            CaseChange::MessageQueued { .. }
            | CaseChange::MessageSent { .. }
            | CaseChange::MessageFailed { .. }
            | CaseChange::AnswerQueued { .. }
            | CaseChange::ReporterAnswered { .. } => self.apply_to_messages(entry, change),
            CaseChange::Noted { .. }
            | CaseChange::ActionStarted { .. }
            | CaseChange::ActionEnded { .. }
            | CaseChange::ReplyJudged { .. }
            | CaseChange::Retracted { .. } => {}
        }
    }

    fn wait_until(&mut self, due: Timestamp, now: Timestamp) {
        self.due = Some(due);
        self.waiting_since = Some(now);
        self.is_answered = false;
        self.snoozed_until = None;
    }

    pub(super) fn stop_waiting(&mut self) {
        self.snoozed_until = None;
        self.awaited_message = None;
        self.due = None;
        self.waiting_since = None;
        self.has_auto_reply = false;
        self.is_answered = false;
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
