//! What can happen to a case. The serde names here are the stored format.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{
    identity::{CaseId, CaseKey, Origin},
    report_set::ReportSet,
};
pub use crate::compose::Stage;
use crate::{content_id::ContentId, desk::entry_id::EntryId};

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
    },
    Reopened,
    MergedInto {
        case: CaseId,
    },
    /// This case takes those events of a message that were in `from`, or with `None` in no case.
    TookReport {
        message: ContentId,
        from: Option<CaseId>,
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
    /// An answer to someone who complained is in an outbox, and about to leave. It is retracted if it does not.
    AnswerQueued {
        recipient: String,
        message_id: String,
    },
    /// We wrote back to someone who complained.
    ReporterAnswered {
        recipient: String,
        message_id: String,
    },
    /// Takes an earlier entry back, as if it had never been made.
    Retracted {
        entry: EntryId,
    },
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
    /// A reporter's reply to our answer, or a bounce of that. It changes nothing.
    FromReporter,
    /// A stranger's complaint about somebody else, which names this case. It changes nothing.
    FromStranger,
}
