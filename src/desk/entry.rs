//! One entry of the journal: who changed what, and when. The serde names here are the stored format.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{
    cases::{change::CaseChange, identity::CaseId},
    entry_id::EntryId,
    forgetting::Removal,
};
use crate::{content_id::ContentId, report::Correction};

/// What an entry is about.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum Subject {
    Message(ContentId),
    /// A mail that we wrote a report about, by the key that composing gives it.
    Original(String),
    /// An address or a domain that reports could go to, in lower case.
    Recipient(String),
    Analyst(String),
    Case(CaseId),
    /// The desk as a whole.
    Desk,
    /// What has expired or was erased.
    Removals,
}

impl From<Subject> for String {
    fn from(subject: Subject) -> Self {
        match subject {
            Subject::Message(id) => format!("message:{}", String::from(id)),
            Subject::Original(key) => format!("original:{key}"),
            Subject::Recipient(address) => format!("recipient:{address}"),
            Subject::Analyst(name) => format!("analyst:{name}"),
            Subject::Case(id) => format!("case:{id}"),
            Subject::Desk => "desk:".into(),
            Subject::Removals => "removals:".into(),
        }
    }
}

impl TryFrom<String> for Subject {
    type Error = String;

    fn try_from(stored: String) -> Result<Self, String> {
        let unknown = || format!("`{stored}` is no known subject");
        match stored.split_once(':').ok_or_else(unknown)? {
            ("message", hex) => ContentId::try_from(hex.to_owned())
                .map(Self::Message)
                .map_err(|_| unknown()),
            ("original", key) => Ok(Self::Original(key.to_owned())),
            ("recipient", address) => Ok(Self::Recipient(address.to_owned())),
            ("analyst", name) => Ok(Self::Analyst(name.to_owned())),
            ("case", id) => id.parse().map(Self::Case),
            ("desk", "") => Ok(Self::Desk),
            ("removals", "") => Ok(Self::Removals),
            _ => Err(unknown()),
        }
    }
}

/// The flags that an analyst sets and clears by hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Toggle {
    Seen,
    Flagged,
}

/// What was done. `present::history` puts it into words.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Change {
    FlagSet {
        flag: Toggle,
    },
    FlagCleared {
        flag: Toggle,
    },
    Moved {
        folder: String,
        /// The folder that it lay in. Format 2 does not say.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        from: Option<String>,
    },
    MovedBack {
        folder: String,
    },
    /// A note on many messages has the same `note` id on each.
    NoteAdded {
        note: EntryId,
        text: String,
    },
    /// Gives a note a new text, and brings it back if it was deleted.
    NoteEdited {
        note: EntryId,
        text: String,
    },
    NoteDeleted {
        note: EntryId,
    },
    Tagged {
        tag: String,
    },
    Untagged {
        tag: String,
    },
    /// Replaces any earlier correction of the message. An empty one clears it.
    Corrected {
        correction: Correction,
    },
    /// We sent a mail about this message. `title` says which kind, as in "abuse report".
    Sent {
        title: String,
        recipients: Vec<String>,
        message_id: String,
    },
    /// One of the config's `[actions]` is about to run on this message.
    ActionStarted {
        name: String,
    },
    /// We reported this original to one recipient.
    Reported {
        recipient: String,
        message_id: String,
    },
    /// `arfdesk report` is about to report this message, by itself or among the Incidents of another.
    ReportStarted {
        recipient: String,
        /// The id of the outbox entry.
        message_id: String,
        /// The key of the original that the report encloses.
        original: String,
    },
    /// That report is known to have been accepted.
    ReportFinished,
    /// An unattended mail to this recipient has taken one of the day's slots.
    CountedAgainstCap,
    Blocked,
    Unblocked,
    Searched {
        query: String,
    },
    Case(CaseChange),
    /// Events before this time are history, and open no case.
    CasesBegin {
        since: Timestamp,
    },
    /// A rule has had its one turn at this message or case, in a program that `run_by` started.
    RuleActed {
        rule: String,
        run_by: String,
    },
    /// One of a rule's changes to this subject was taken back.
    RuleUndone {
        rule: String,
    },
    Removed {
        removal: Removal,
    },
    /// Earlier entries have been rewritten, so whoever has read them must read them again.
    Scrubbed,
    /// All that is left of an entry about something that has been removed.
    Forgotten,
    /// A line of history from format 1, which stored history as prose.
    Described {
        text: String,
    },
}

impl Change {
    /// Whether some message may read differently after it: as corrected, or as a reply to what we wrote.
    pub(super) fn affects_reading(&self) -> bool {
        matches!(
            self,
            Self::Corrected { .. }
                | Self::Case(
                    CaseChange::NoticeQueued { .. }
                        | CaseChange::MessageQueued { .. }
                        | CaseChange::Replied { .. }
                        | CaseChange::Reattributed(_)
                        | CaseChange::NoticeSent { .. }
                        | CaseChange::NoticeNotSent { .. }
                        | CaseChange::AnswerQueued { .. }
                        | CaseChange::ReporterAnswered { .. }
                        | CaseChange::Retracted { .. }
                )
        )
    }

    /// Whether the change still has an effect. Those that have are kept in memory, and the rest is only history.
    pub(super) fn is_decision(&self) -> bool {
        match self {
            Self::NoteAdded { .. }
            | Self::NoteEdited { .. }
            | Self::NoteDeleted { .. }
            | Self::Tagged { .. }
            | Self::Untagged { .. }
            | Self::Corrected { .. }
            | Self::Case(_)
            | Self::CasesBegin { .. }
            | Self::Scrubbed
            | Self::Blocked
            | Self::Unblocked => true,
            Self::FlagSet { .. }
            | Self::FlagCleared { .. }
            | Self::Moved { .. }
            | Self::MovedBack { .. }
            | Self::Sent { .. }
            | Self::ActionStarted { .. }
            | Self::Reported { .. }
            | Self::ReportStarted { .. }
            | Self::ReportFinished
            | Self::CountedAgainstCap
            | Self::Searched { .. }
            | Self::RuleActed { .. }
            | Self::RuleUndone { .. }
            | Self::Removed { .. }
            | Self::Forgotten
            | Self::Described { .. } => false,
        }
    }
}

/// A change to a subject, as a caller hands it in. The desk adds who and when.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Act {
    pub id: EntryId,
    pub subject: Subject,
    pub change: Change,
    /// Whether it takes an earlier change back.
    pub is_undo: bool,
}

impl Act {
    pub fn new(subject: Subject, change: Change) -> Self {
        Self {
            id: EntryId::fresh(),
            subject,
            change,
            is_undo: false,
        }
    }

    pub fn on_message(message: ContentId, change: Change) -> Self {
        Self::new(Subject::Message(message), change)
    }

    pub fn on_case(case: CaseId, change: CaseChange) -> Self {
        Self::new(Subject::Case(case), Change::Case(change))
    }

    /// The same act under the id that everyone makes of these parts, so that it is stored at most once.
    pub fn once_for(self, parts: &[&[u8]]) -> Self {
        Self {
            id: EntryId::derived_from(parts),
            ..self
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    #[serde(flatten)]
    pub act: Act,
    pub at: Timestamp,
    pub analyst: String,
    /// Entries take effect in this order. It is the time in microseconds, raised above that of every entry which the
    /// writer had seen, so that a host whose clock is behind can still overrule an earlier decision.
    pub position: i64,
}

impl Entry {
    pub(super) fn order(&self) -> (i64, EntryId) {
        (self.position, self.act.id)
    }
}
