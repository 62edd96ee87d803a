//! What a notice or a forward has besides its evidence. Drafts are stored in this shape.

use serde::{Deserialize, Serialize};

use super::case_mail::Fact;

/// How a customer's mail was put together, for the review and for the check when it leaves.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Screening {
    /// Whom the evidence was chosen for.
    pub customer: Option<String>,
    /// What goes and what was left out, in a line for the analyst.
    pub summary: String,
    /// What the analyst should read before sending.
    pub warnings: Vec<String>,
    /// The names of recipients and complainants, to point out if the note has them.
    pub names: Vec<String>,
    /// What the complainants wrote. It goes only if the analyst puts it into the note.
    pub their_words: String,
    /// What held when the evidence was chosen. Composing only carries it along.
    pub premises: serde_json::Value,
}

/// What a forward says. The item's original is its packed [`Evidence`](super::Evidence).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Forward {
    /// Whether it goes to another network's desk, and not to a customer.
    #[serde(default)]
    pub is_passed_on: bool,
    /// These are redacted already, and so are the item's fields.
    pub subject: String,
    pub facts: Vec<Fact>,
    /// The addresses to redact if the note has them.
    pub complainants: Vec<String>,
    /// The tokens that stand for addresses in the samples.
    pub tokens: Vec<String>,
}
