//! What building a message needs besides the draft, and what comes of it.

use std::collections::BTreeMap;

use jiff::Timestamp;

use super::redaction::RemainingAddress;

pub struct Settings<'a> {
    /// The user's own templates for part 1, by name.
    pub templates: &'a BTreeMap<String, String>,
    pub redaction_key: &'a [u8],
    pub now: Timestamp,
    /// This goes into the Message-ID and the MIME boundary, so it must be unique and unguessable.
    pub id: &'a str,
    /// The files that the draft names.
    pub attachments: &'a [Attachment],
    /// Who gets a copy.
    pub copies: &'a [String],
}

pub struct Attachment {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// A message that is ready to leave.
#[derive(Clone, Debug)]
pub struct Composed {
    /// The whole message, with CRLF line ends.
    pub bytes: Vec<u8>,
    pub sender: String,
    pub recipients: Vec<String>,
    pub subject: String,
    /// What was done to the evidence, a sentence each. Part 1 says the same.
    pub changes: Vec<String>,
    /// The tokens that stand for redacted addresses.
    pub tokens: Vec<String>,
    /// The addresses that redaction has left in the message. Without redaction none are listed.
    pub remaining: Vec<RemainingAddress>,
    /// Why it has no XARF, although that was wanted.
    pub why_no_xarf: Option<String>,
}
