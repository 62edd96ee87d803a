//! How the desk handles one category: how soon, with what deadline, and in which steps.

use jiff::SignedDuration;
use serde::Deserialize;
use strum::{EnumString, IntoStaticStr};

use crate::{desk::cases::Stage, report::Category};

/// The most harmful first. The names are a public interface.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, EnumString, IntoStaticStr, Deserialize,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Priority {
    Urgent,
    High,
    Normal,
    Low,
}

impl Priority {
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// This follows the ranking in M3AAWG's practices for hosts. Most botnet reports are rows of a daily feed about
    /// infected machines, so they rank below a live phishing site.
    pub fn built_in(category: Category) -> Self {
        match category {
            Category::IllegalContent | Category::Ddos => Self::Urgent,
            Category::Phishing | Category::Malware | Category::Fraud => Self::High,
            Category::Botnet
            | Category::Compromised
            | Category::Spam
            | Category::LoginAttack
            | Category::WebAttack
            | Category::Blocklist
            | Category::Other => Self::Normal,
            Category::Scan
            | Category::Vulnerable
            | Category::Copyright
            | Category::Trademark
            | Category::AuthFailure => Self::Low,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PolicyStep {
    Notice(Stage),
    Measure(String),
}

/// The steps of a category that has none of its own.
pub const DEFAULT_STEPS: &[PolicyStep] = &[
    PolicyStep::Notice(Stage::First),
    PolicyStep::Notice(Stage::Reminder),
    PolicyStep::Notice(Stage::FinalWarning),
];

/// One `[policy.CATEGORY]` of the config.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Policy {
    pub priority: Option<Priority>,
    pub answer_within: Option<SignedDuration>,
    pub steps: Option<Vec<PolicyStep>>,
}
