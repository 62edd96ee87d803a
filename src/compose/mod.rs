//! A [`Draft`] to message bytes: prefill, redaction, pre-send checks. No I/O.

mod build;
pub mod checks;
mod enclose;
mod prefill;
mod redaction;
mod rewrite;
pub mod template;
mod uri;
pub mod values;

#[cfg(test)]
mod tests;

use std::{collections::BTreeMap, path::PathBuf};

use bytes::Bytes;
use serde::{Deserialize, Serialize};

pub use self::{
    build::{Composed, Settings, build},
    redaction::NAME_MARK,
    rewrite::to_crlf,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Purpose {
    #[default]
    Report,
    /// A received report, passed on to the customer it concerns.
    Forward,
    Reply,
}

impl Purpose {
    pub fn name(self) -> &'static str {
        ["report", "forward", "reply"][self as usize]
    }
}

/// How much of the original goes along.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Enclosure {
    #[default]
    Whole,
    HeadersOnly,
    /// Whole, with 8-bit parts re-encoded for a server without 8BITMIME.
    SevenBit,
}

/// What the operator has typed, valid or not. Each item becomes one message. Drafts are stored in this shape.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Draft {
    pub purpose: Purpose,
    pub feedback_type: String,
    pub from: String,
    /// When empty, each item goes to its own `to`.
    pub to: String,
    pub note: String,
    pub enclosure: Enclosure,
    pub redact: bool,
    /// Whether redaction also hides every other address that it would leave, the sender's included.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub redact_remaining: bool,
    pub items: Vec<Item>,
}

/// One original, and the report fields about it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Item {
    /// Stored in a file of its own, which is written once.
    #[serde(skip)]
    pub original: Bytes,
    /// A hash of the original's header, by which an earlier report about it is found.
    pub original_key: String,
    pub subject: String,
    pub to: String,
    /// By field name, as typed.
    pub fields: BTreeMap<String, String>,
    pub source: Option<Source>,
}

/// The message in a mailbox that an item was made from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Source {
    pub mailbox: PathBuf,
    pub name: String,
    pub key: [u8; 16],
    /// Whether it may be given the P or R flag.
    pub is_writable: bool,
}

impl Item {
    pub fn field(&self, name: &str) -> &str {
        self.fields.get(name).map_or("", String::as_str)
    }
}

impl Draft {
    /// The draft for one item alone.
    pub fn single(&self, item: &Item) -> Self {
        let to = if self.to.trim().is_empty() {
            &item.to
        } else {
            &self.to
        };
        Self {
            to: to.clone(),
            items: vec![item.clone()],
            feedback_type: self.feedback_type.clone(),
            from: self.from.clone(),
            note: self.note.clone(),
            ..*self
        }
    }

    /// `abuse report`, `reply`.
    pub fn title(&self) -> String {
        match self.purpose {
            Purpose::Report => format!("{} report", self.feedback_type),
            other => other.name().to_owned(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("{field}: {problem}")]
    Value {
        field: &'static str,
        problem: String,
    },
    #[error("the original {0}; send its headers only (--headers-only, or Enclose in the form)")]
    Unsendable(String),
    #[error(
        "the original does not start with a mail header; save the message with its full source"
    )]
    NoHeader,
    #[error(
        "there is no recipient address to redact; give it as Original-Rcpt-To, or turn redaction off"
    )]
    NothingToRedact,
    #[error("the template {name} has the unknown placeholder {{{placeholder}}}")]
    Template { name: String, placeholder: String },
}
