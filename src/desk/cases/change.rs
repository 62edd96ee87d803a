//! What can happen to a case. The serde names here are the stored format.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{
    identity::{CaseId, Origin},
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
    },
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
}
