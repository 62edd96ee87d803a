//! What one pass over the rules did, or would do.

use crate::{
    desk::cases::CaseId, index::ids::MessageId, text::counted,
    workflow::status_message::StatusMessage,
};

pub enum Target {
    Message(MessageId),
    Case { id: CaseId, offender: String },
}

/// What one rule acted on.
pub struct RuleOutcome {
    pub rule: String,
    pub actions: String,
    pub targets: Vec<Target>,
    pub drafts: usize,
    pub sent: usize,
}

impl RuleOutcome {
    /// As in "3 messages and 1 case".
    pub fn extent(&self) -> String {
        let is_case = |target: &&Target| matches!(target, Target::Case { .. });
        let cases = self.targets.iter().filter(is_case).count();
        let messages = self.targets.len() - cases;
        let mut parts = Vec::new();
        if messages > 0 {
            parts.push(counted(messages, "message"));
        }
        if cases > 0 {
            parts.push(counted(cases, "case"));
        }
        parts.join(" and ")
    }
}

#[derive(Default)]
pub struct PassReport {
    /// Only of the rules that found something new.
    pub outcomes: Vec<RuleOutcome>,
    pub problems: Vec<String>,
    /// Why a rule does less than its query suggests.
    pub remarks: Vec<String>,
}

impl PassReport {
    pub fn has_drafted(&self) -> bool {
        self.outcomes.iter().any(|outcome| outcome.drafts > 0)
    }

    /// All of it in one line, with any trouble first. `None` if there is nothing to tell.
    pub fn status_message(&self) -> Option<StatusMessage> {
        let mut sentences = Vec::from_iter(self.problems.first().cloned());
        if self.problems.len() > 1 {
            sentences.push(counted(self.problems.len() - 1, "more problem"));
        }
        for outcome in &self.outcomes {
            let mut sentence = format!("Rule {} acted on {}", outcome.rule, outcome.extent());
            if outcome.drafts > 0 {
                sentence += &format!(", and drafted {}", counted(outcome.drafts, "mail"));
            }
            sentences.push(sentence);
        }
        if sentences.is_empty() {
            None
        } else if self.problems.is_empty() {
            Some(StatusMessage::plain(sentences.join(". ")))
        } else {
            Some(StatusMessage::error(sentences.join(". ")))
        }
    }
}
