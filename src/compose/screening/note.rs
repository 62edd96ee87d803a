//! Redacts the analyst's own words.

use super::concealer::{as_message, hiding};
use crate::compose::{
    draft::Draft,
    redaction::{RemainingAddress, Scope, remaining},
};

pub struct RedactedNote {
    pub text: String,
    /// The addresses that it still has, and that may be a person's.
    pub remaining: Vec<RemainingAddress>,
}

/// Hides the `complainants` that the operator's note names, and other people too if the draft asks for that.
pub fn redact_note(draft: &Draft, complainants: &[String], key: &[u8]) -> RedactedNote {
    let mut hidden = Vec::new();
    let mut remaining = Vec::new();
    for found in remaining::list(&as_message(&draft.note), &[], &[], &[]) {
        let is_complainant = complainants.contains(&found.address);
        if is_complainant || (draft.redact_remaining && !found.is_expected) {
            hidden.push(found);
        } else if !found.is_expected {
            remaining.push(found);
        }
    }
    RedactedNote {
        text: hiding(&hidden, key).scrub_text(&draft.note, Scope::Prose),
        remaining,
    }
}
