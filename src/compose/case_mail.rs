//! What an item has besides its original when it is written about a case. Drafts are stored in this shape.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

/// How far the desk has gone with a customer. The desk stores these names too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stage {
    First,
    Reminder,
    FinalWarning,
}

impl Stage {
    pub const ALL: [Self; 3] = [Self::First, Self::Reminder, Self::FinalWarning];
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CaseMail {
    /// The case that the Message-ID names, by which a reply finds its way back.
    pub case: String,
    /// A mail has this or `message`. An answer to a reporter that format 2 has stored has neither.
    pub notice: Option<Notice>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub message: Option<CaseMessage>,
    #[serde(default)]
    pub thread: Thread,
    /// The time that the recipient gets to answer. Without it, that is `cases.answer_within`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub answer_within: Option<SignedDuration>,
    /// What was left out, for the operator to read before sending.
    pub omissions: Vec<String>,
    /// What the desk is to record when the mail leaves. Composing only carries it along.
    #[serde(rename = "filing")]
    pub snapshot: serde_json::Value,
}

/// Whom a mail in a case is for. The desk stores these names too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Party {
    Customer,
    #[default]
    Reporter,
    /// Anyone else, such as a reseller. They learn no more of the complainants than the customer does.
    Other,
}

/// The desk stores these names too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum MessageKind {
    /// It tells a reporter that we have their report.
    #[default]
    Receipt,
    /// It tells a reporter that the case is resolved.
    Result,
    /// The analyst has written all of it.
    Written,
}

/// A mail in a case that tells of no reports.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CaseMessage {
    /// The measure that it tells of.
    pub measure: Option<StatedMeasure>,
    pub party: Party,
    pub kind: MessageKind,
    /// The From of the reporter's mail, whose Reply-To may be another address.
    pub reporter: Option<String>,
    /// The address that the mail was drafted for.
    pub addressee: String,
    /// The other side's last words with the line that introduces them, ready to be quoted.
    pub quotation: String,
    /// By when an answer is due, if the draft asks for one. It is set anew for each review.
    pub deadline: Option<Timestamp>,
    /// What a result says of how the case has ended, unless that is only that we have dealt with it.
    pub outcome: Option<String>,
    /// The addresses to redact if the text has them.
    pub complainants: Vec<String>,
}

/// Where a mail stands in a conversation.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Thread {
    /// The Message-IDs of the earlier mails, without angle brackets. The last is the one that it answers.
    pub references: Vec<String>,
    /// What the other side's help desk has put in the subject, such as `[#4411]`.
    pub ticket_tag: Option<String>,
}

/// What a notice says. The item's original is its packed [`Evidence`](super::Evidence).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Notice {
    pub stage: Stage,
    /// The cases that it is about. Each has a token in the subject.
    pub cases: Vec<String>,
    pub offender: String,
    pub category: String,
    /// These are redacted already.
    pub facts: Vec<Fact>,
    /// It is set anew for each review, since a draft may wait for days.
    pub deadline: Timestamp,
    /// Whether the operator's note is all that is new.
    pub needs_note: bool,
    /// The addresses to redact if the note has them.
    pub complainants: Vec<String>,
    /// The tokens that stand for addresses in the samples.
    pub tokens: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fact {
    pub label: String,
    pub value: String,
}

/// A time as a customer in any zone can read it.
pub fn in_utc(time: Timestamp) -> String {
    time.strftime("%Y-%m-%d %H:%M UTC").to_string()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StatedMeasure {
    pub name: String,
    pub is_in_force: bool,
}
