//! What an analyst asks to correct, and the entry that stores it.

use std::net::IpAddr;

use strum::IntoEnumIterator;

use crate::{
    content_id::ContentId,
    desk::{Change, Decisions},
    index::owners::Owners,
    report::{Category, Correction, address},
    text,
};

/// The name that stands for no customer.
pub const NO_CUSTOMER: &str = "none";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Request {
    /// Whether earlier corrections are dropped first.
    pub clears: bool,
    pub changes: Correction,
}

impl Request {
    /// Reads what follows `:correct`, as in `source 192.0.2.8`, `category phishing` or `clear`.
    pub fn parse(typed: &str) -> Result<Self, String> {
        let (word, value) = typed.split_once(' ').unwrap_or((typed, ""));
        let value = value.trim();
        let mut request = Self::default();
        let changes = &mut request.changes;
        match (word, value) {
            ("clear", "") => request.clears = true,
            ("complaint", "yes") => changes.is_complaint = Some(true),
            ("complaint", "no") => changes.is_complaint = Some(false),
            ("confidential", words) => {
                let (answer, reason) = words.split_once(' ').unwrap_or((words, ""));
                changes.reason = reason_from(reason);
                changes.confidential = match (answer, &changes.reason) {
                    ("yes", _) => Some(true),
                    ("no", Some(_)) => Some(false),
                    ("no", None) => return Err("The mark stays: lifting it needs a reason".into()),
                    _ => return Err("Say confidential yes, or confidential no REASON".into()),
                };
            }
            ("category", name) => changes.category = Some(category_named(name)?),
            ("customer", name) if !name.is_empty() => changes.customer = Some(customer_named(name)),
            ("source", addresses) if !addresses.is_empty() => {
                for word in addresses.split([' ', ',']).filter(|word| !word.is_empty()) {
                    changes.source_ips.push(source_named(word)?);
                }
            }
            _ => {
                return Err(
                    "Say source IP, category NAME, customer NAME, complaint yes, \
                            complaint no, confidential yes, confidential no REASON, or clear"
                        .into(),
                );
            }
        }
        Ok(request)
    }

    /// The change to one message, and the one that takes it back. It is `None` if the message is as asked already.
    pub fn step_for(&self, message: ContentId, decisions: &Decisions) -> Option<CorrectionStep> {
        let before = decisions.correction(message).cloned().unwrap_or_default();
        let base = if self.clears {
            &Correction::default()
        } else {
            &before
        };
        let mut after = base.overlaid_with(&self.changes);
        let mut seen = std::collections::HashSet::new();
        after.source_ips.retain(|&ip| seen.insert(ip));
        (after != before).then_some(CorrectionStep {
            change: Change::Corrected { correction: after },
            back: Change::Corrected { correction: before },
        })
    }

    /// A remark on a customer that the table lacks, which may well be a slip of the finger.
    pub fn doubt(&self, owners: &Owners) -> Option<String> {
        let name = self
            .changes
            .customer
            .as_deref()
            .filter(|name| !name.is_empty())?;
        let is_known = owners
            .customer_names()
            .any(|known| known.eq_ignore_ascii_case(name));
        if is_known || owners.contact_of(name).is_some() {
            return None;
        }
        let consequence = match owners.command {
            Some(_) => "has a contact only if the customer command has given one",
            None => "has no contact",
        };
        Some(format!(
            "{name} is not in the customers table, and so {consequence}"
        ))
    }
}

pub struct CorrectionStep {
    pub change: Change,
    pub back: Change,
}

pub fn source_named(word: &str) -> Result<IpAddr, String> {
    address::ip(word).ok_or_else(|| format!("`{word}` is no IP address"))
}

pub fn category_named(name: &str) -> Result<Category, String> {
    let choices: Vec<_> = Category::iter()
        .map(|category| (category.name(), category))
        .collect();
    text::choose("category", name, &choices)
}

/// A reason of only blanks is none.
pub fn reason_from(typed: &str) -> Option<String> {
    Some(typed.trim().to_owned()).filter(|reason| !reason.is_empty())
}

/// The name as a correction stores it.
pub fn customer_named(name: &str) -> String {
    match name.trim() {
        NO_CUSTOMER => String::new(),
        name => name.to_owned(),
    }
}
