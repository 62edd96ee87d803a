//! What `ID.json` says about a message. Its fields and the names of the states are a stored format.

use std::path::PathBuf;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::send::{drafts::Stored, envelope::Refusal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    /// It has not been delivered, and will be tried without the operator's help.
    Waiting,
    /// The data is going out. Found without a live sender, this means `Unknown`.
    Sending,
    /// It may or may not have arrived, so only the operator sends it again.
    Unknown,
    /// It was refused or given up, and only the operator sends it again.
    Refused,
    /// The server has it; only the Sent copy and the records are left to do.
    Accepted,
}

impl State {
    pub fn name(self) -> &'static str {
        match self {
            Self::Waiting => "waiting",
            Self::Sending => "sending",
            Self::Unknown => "unknown",
            Self::Refused => "refused",
            Self::Accepted => "accepted",
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    pub id: String,
    pub state: State,
    pub created: Timestamp,
    pub attempts: u32,
    pub next_attempt: Timestamp,
    /// What the server last said, or why it was not reached.
    #[serde(rename = "words")]
    pub last_outcome: String,
    pub sender: String,
    pub recipients: Vec<String>,
    /// Those of the recipients whom the last attempt went without.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub refusals: Vec<Refusal>,
    pub subject: String,
    /// The Maildir that gets a copy once the message is accepted.
    pub sent_folder: PathBuf,
    /// What the message was made from, so that it can be taken back and edited.
    pub draft: Stored,
}

impl Entry {
    /// The recipients whom the server has not refused.
    pub fn accepted_recipients(&self) -> Vec<String> {
        let mut recipients = self.recipients.clone();
        recipients.retain(|recipient| {
            !self
                .refusals
                .iter()
                .any(|refusal| refusal.recipient == *recipient)
        });
        recipients
    }
}
