//! What the operator has chosen and typed, before it is checked or built into a message.

use std::{collections::BTreeMap, path::PathBuf};

use bytes::Bytes;
use jiff::SignedDuration;
use serde::{Deserialize, Serialize};

use super::{
    case_mail::{CaseMail, CaseMessage, Notice, Party},
    customer_mail::{Forward, Screening},
    incident::Incident,
};

/// What kind of message is being written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Purpose {
    /// A feedback report (RFC 5965) to whoever is responsible for the original.
    #[default]
    Report,
    /// A received report, passed on to the customer it concerns.
    Forward,
    /// An answer to the reporter, which encloses nothing.
    Reply,
    /// One mail that tells a customer about a case.
    Notice,
    /// A mail in a case that the analyst writes from the first word.
    Message,
}

impl Purpose {
    pub fn name(self) -> &'static str {
        match self {
            Self::Report => "report",
            Self::Forward => "forward",
            Self::Reply => "reply",
            Self::Notice => "notice",
            Self::Message => "mail",
        }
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
    /// Whether redaction also hides the domains and servers that received the original, as a spamtrap needs.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub hides_receiver: bool,
    /// Whether a report goes as XARF. With `None`, the contacts table decides for a mail, and an incident does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub as_xarf: Option<bool>,
    /// Whether a message quotes the other side's last words.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub quotes: bool,
    /// Whether a message sets a deadline.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub wants_answer: bool,
    /// Whether a rule sends it, with no person having seen it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_automatic: bool,
    /// The files that go with a message. They are read for each review.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub attachments: Vec<PathBuf>,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub case: Option<CaseMail>,
    /// Drafts before version 3 lack this, and have the complaint itself as the original of a forward.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forward: Option<Forward>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub screening: Option<Screening>,
    /// A report that has this has no original.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub incident: Option<Incident>,
    /// Whether it was written from a confidential mail.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_confidential: bool,
}

/// The message in a mailbox that an item was made from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Source {
    pub mailbox: PathBuf,
    /// Its name within the mailbox.
    pub name: String,
    /// The hash by which the desk file knows the message.
    pub key: [u8; 16],
    /// Whether it may be given the P or R flag.
    pub is_writable: bool,
}

impl Item {
    /// What was typed for a report field, which is empty if nothing was.
    pub fn field(&self, name: &str) -> &str {
        self.fields.get(name).map_or("", String::as_str)
    }

    /// The customer that its evidence was chosen for.
    pub fn customer(&self) -> Option<&str> {
        self.screening.as_ref()?.customer.as_deref()
    }

    /// Whether it passes a complaint that is not ours on to another desk.
    pub fn is_passed_on(&self) -> bool {
        self.forward
            .as_ref()
            .is_some_and(|forward| forward.is_passed_on)
    }

    pub fn notice(&self) -> Option<&Notice> {
        self.case.as_ref()?.notice.as_ref()
    }

    pub fn message(&self) -> Option<&CaseMessage> {
        self.case.as_ref()?.message.as_ref()
    }

    pub fn notice_mut(&mut self) -> Option<&mut Notice> {
        self.case.as_mut()?.notice.as_mut()
    }
}

impl Draft {
    /// What the first item says about a case. Either all items are about cases, or none is.
    pub fn case_mail(&self) -> Option<&CaseMail> {
        self.items.first()?.case.as_ref()
    }

    /// What the first item is about, if that is no mail. Then none of the items is about one.
    pub fn incident(&self) -> Option<&Incident> {
        self.items.first()?.incident.as_ref()
    }

    /// Whether it passes a complaint that is not ours on to another desk.
    pub fn is_passed_on(&self) -> bool {
        self.items.first().is_some_and(Item::is_passed_on)
    }

    /// Whom it is for. A report is for nobody in a case.
    pub fn party(&self) -> Option<Party> {
        match self.purpose {
            Purpose::Report => None,
            Purpose::Notice | Purpose::Forward => Some(Party::Customer),
            Purpose::Reply => Some(Party::Reporter),
            Purpose::Message => Some(self.items.first()?.message()?.party),
        }
    }

    pub fn is_for_customer(&self) -> bool {
        self.party() == Some(Party::Customer)
    }

    /// Whether the reports or forwards that have no recipient are left out, so that the others can go.
    pub fn skips_unaddressed(&self) -> bool {
        let has_addressed = self.items.iter().any(|item| !item.to.is_empty());
        matches!(self.purpose, Purpose::Report | Purpose::Forward)
            && self.to.trim().is_empty()
            && has_addressed
    }

    /// Gives each of its notices another time to answer than the policy's.
    pub fn set_time_to_answer(&mut self, within: Option<SignedDuration>) {
        for mail in self.items.iter_mut().filter_map(|item| item.case.as_mut()) {
            mail.answer_within = within.or(mail.answer_within);
        }
    }

    /// The draft for one item alone, with its recipient settled.
    pub fn narrowed_to(&self, item: &Item) -> Self {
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
            attachments: self.attachments.clone(),
            ..*self
        }
    }

    /// What the draft is called on screen, such as `abuse report` or `reply`.
    pub fn title(&self) -> String {
        if let Some(incident) = self.incident() {
            return format!("{} report", incident.category.name());
        }
        match self.purpose {
            Purpose::Report => format!("{} report", self.feedback_type),
            Purpose::Forward | Purpose::Reply | Purpose::Notice | Purpose::Message => {
                self.purpose.name().to_owned()
            }
        }
    }
}
