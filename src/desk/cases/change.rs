//! What can happen to a case. The serde names here are the stored format.

use std::net::IpAddr;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{
    identity::{CaseId, CaseKey, Origin},
    measure::{Approval, RunResult},
    outcome::Outcome,
    report_set::ReportSet,
};
pub use crate::compose::{MessageKind, Party, Stage};
use crate::{content_id::ContentId, desk::entry_id::EntryId, report::address};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "step", rename_all = "kebab-case")]
pub enum CaseChange {
    /// A case is stored only once somebody acts on it. Until then the mail alone says that it exists.
    Opened {
        origin: Origin,
        /// The date of its first report.
        since: Timestamp,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        customer_id: Option<String>,
        /// The marks of its events, by which the case finds them when they get another offender.
        #[serde(default)]
        events: ReportSet,
    },
    /// An analyst has opened it, or added to it, with no mail.
    OpenedByHand(Allegation),
    /// The customer has been given an id since the case was stored.
    CustomerIdentified {
        id: String,
    },
    /// Its events have moved together, and the case has followed them.
    Reattributed(Reattribution),
    /// With no owner, it is given up.
    Assigned {
        owner: Option<String>,
    },
    Noted {
        text: String,
    },
    Tagged {
        tag: String,
    },
    Untagged {
        tag: String,
    },
    Resolved {
        /// The reports that were known and are dated now or later. A wrong clock must not reopen the case.
        foreseen: ReportSet,
        /// The marks of all its events. Format 2 has none.
        #[serde(default)]
        events: ReportSet,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        outcome: Option<Outcome>,
    },
    /// A case that is resolved already gets another outcome.
    OutcomeChanged {
        outcome: Outcome,
    },
    Reopened,
    /// The case now waits until this time.
    DueSet {
        due: Timestamp,
    },
    Snoozed {
        until: Timestamp,
    },
    /// A rule asks for a person's approval.
    MeasureProposed {
        measure: String,
    },
    MeasureApproved {
        approval: Box<Approval>,
    },
    MeasureEnded {
        /// The entry of the approval.
        run: EntryId,
        result: RunResult,
        /// How the command ended and what it printed last, or how else the result is known.
        detail: String,
        /// By when the customer is to react to a measure that is now in force.
        due: Option<Timestamp>,
    },
    /// One of the config's `[actions]` is about to run on the case.
    ActionStarted {
        name: String,
    },
    ActionEnded {
        name: String,
        result: RunResult,
        detail: String,
    },
    MergedInto {
        case: CaseId,
    },
    /// This case takes those events of a message that were in `from`, or with `None` in no case.
    TookReport {
        message: ContentId,
        from: Option<CaseId>,
    },
    /// Some of its reports have expired or were erased. They go on counting.
    ReportsRemoved {
        removed: Box<RemovedReports>,
        is_erasure: bool,
    },
    /// A notice is in an outbox, and about to leave.
    NoticeQueued {
        notice: Box<CustomerNotice>,
    },
    NoticeSent {
        message_id: String,
        due: Timestamp,
        /// The recipients whom the server refused, while it took the others.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        refused: Vec<RefusedRecipient>,
    },
    /// The connection broke, so the notice may or may not have arrived.
    NoticeUncertain {
        message_id: String,
        cause: String,
    },
    /// It was refused, given up, discarded or taken back.
    NoticeNotSent {
        message_id: String,
        cause: String,
    },
    Replied {
        reply: Box<Reply>,
    },
    /// An analyst has overruled what a reply was taken for.
    ReplyJudged {
        message: ContentId,
        is_answer: bool,
    },
    /// A mail that is no notice is in an outbox, and about to leave.
    MessageQueued {
        message: Box<WrittenMessage>,
    },
    MessageSent {
        message_id: String,
        due: Option<Timestamp>,
        refused: Vec<RefusedRecipient>,
    },
    MessageFailed {
        message_id: String,
        cause: String,
        /// Whether the connection broke, so that it may have arrived all the same.
        is_uncertain: bool,
    },
    /// Only format 2 writes this, for a receipt that is about to leave. It is retracted if it does not.
    AnswerQueued {
        recipient: String,
        message_id: String,
    },
    /// Only format 2 writes this, for a receipt that has left.
    ReporterAnswered {
        recipient: String,
        message_id: String,
    },
    /// Takes an earlier entry back, as if it had never been made.
    Retracted {
        entry: EntryId,
    },
}

/// Times are in Unix seconds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct RemovedReports {
    pub reports: ReportSet,
    pub incidents: u64,
    /// The dates of the first and the last.
    pub first: Option<i64>,
    pub last: Option<i64>,
    /// When the case's first report reached our server.
    pub arrival: Option<i64>,
    /// When an incident had reopened the case.
    pub recurred_at: Option<i64>,
}

impl RemovedReports {
    pub(super) fn add(&mut self, more: &Self) {
        let all = self.reports.union(&more.reports);
        // Two hosts may have removed the same reports at one moment. An entry has only the sum of its incidents, so a
        // report that is in both is taken for one incident, as nearly all are.
        let new_reports = all.len() - self.reports.len();
        if new_reports > 0 {
            let counted_before = more.reports.len() - new_reports;
            self.incidents += more.incidents.saturating_sub(counted_before as u64);
        }
        self.reports = all;
        self.first = self.first.into_iter().chain(more.first).min();
        self.arrival = self.arrival.into_iter().chain(more.arrival).min();
        self.last = self.last.max(more.last);
        self.recurred_at = self.recurred_at.max(more.recurred_at);
    }

    /// Two cases may share a report, such as a feed, but each had its own events of it.
    pub(super) fn add_those_of_other_case(&mut self, other: &Self) {
        let incidents = self.incidents + other.incidents;
        self.add(other);
        self.incidents = incidents;
    }
}

/// What a case without reports is about, beyond its offender.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Allegation {
    pub source_ip: Option<IpAddr>,
    pub url: Option<String>,
}

/// One mail of ours that tells of no reports.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct WrittenMessage {
    pub message_id: String,
    pub party: Party,
    pub kind: MessageKind,
    pub recipients: Vec<String>,
    /// The From of the reporter's mail, whose Reply-To may be another address.
    pub reporter: Option<String>,
    pub subject: String,
    /// Our own words, without any quotation.
    pub text: String,
    /// The files' names.
    pub attachments: Vec<String>,
    pub references: Vec<String>,
}

impl WrittenMessage {
    pub fn is_for(&self, address: &str) -> bool {
        let mut addresses = self.recipients.iter().chain(&self.reporter);
        addresses.any(|own| address::is_same(own, address))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reattribution {
    pub key: CaseKey,
    pub customer_id: Option<String>,
    /// Whether the earlier notices went to somebody else, so that this offender has yet to be told.
    pub is_other_party: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RefusedRecipient {
    pub address: String,
    pub cause: String,
}

/// One mail that tells a customer about their case.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CustomerNotice {
    pub message_id: String,
    pub stage: Stage,
    pub recipients: Vec<String>,
    /// Those who got a copy. The customer was not told if only they have it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub copies: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub references: Vec<String>,
    pub subject: String,
    /// Our own words, without the evidence.
    pub text: String,
    /// The reports that no earlier notice told of.
    pub new_reports: ReportSet,
    /// The marks of the events that it tells of, among those reports that have several.
    #[serde(default)]
    pub new_events: ReportSet,
}

/// A mail that came in about a case.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reply {
    pub message: ContentId,
    pub kind: ReplyKind,
    pub from: String,
    pub date: Timestamp,
    /// The start of the writer's own words, or the reason for a bounce.
    pub excerpt: String,
    /// The Message-ID of the notice that it responds to, if that is known.
    #[serde(default)]
    pub notice: Option<String>,
    /// Those of the notice's recipients whom a bounce names. With none, nobody got the notice.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failed: Vec<String>,
    /// Whether a reporter or a third party has written something that we should answer.
    #[serde(default)]
    pub expects_answer: bool,
    #[serde(default)]
    pub header: ReplyHeader,
}

/// What an answer to a reply is made from. Format 2 has none of it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReplyHeader {
    pub subject: String,
    pub reply_to: Option<String>,
    /// The References of such an answer.
    pub references: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ReplyKind {
    /// The customer's answer to a notice.
    Answer,
    AutoReply,
    /// A server is still trying to deliver a notice. It changes nothing.
    Delay,
    /// A notice did not arrive.
    Bounce,
    /// A reporter's follow-up, their reply to our mail, or a bounce of that.
    FromReporter,
    /// The same from anyone else whom we have written to.
    FromOther,
    /// A stranger's complaint about somebody else, which names this case. It changes nothing.
    FromStranger,
}

impl ReplyKind {
    /// Whether it belongs to the conversation with the customer.
    pub fn is_from_customer_side(self) -> bool {
        !matches!(self, Self::FromReporter | Self::FromOther)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_that_two_hosts_have_removed_counts_once() {
        let mut sum = RemovedReports::default();
        for (reports, incidents, expected) in
            [(vec![1, 2], 2, 2), (vec![2, 3], 41, 42), (vec![3], 40, 42)]
        {
            sum.add(&RemovedReports {
                reports: reports.into(),
                incidents,
                ..RemovedReports::default()
            });
            assert_eq!(sum.incidents, expected);
        }
    }
}
