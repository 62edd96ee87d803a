//! What an item has besides its original when it is written about a case. Drafts are stored in this shape.

use jiff::Timestamp;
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
    /// `None` in an answer to a reporter.
    pub notice: Option<Notice>,
    /// What was left out, for the operator to read before sending.
    pub omissions: Vec<String>,
    /// What the desk is to record when the mail leaves. Composing only carries it along.
    pub filing: serde_json::Value,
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
