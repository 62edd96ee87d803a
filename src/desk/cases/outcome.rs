//! Why a case was resolved.

use serde::{Deserialize, Serialize};
use strum::{EnumString, IntoStaticStr, VariantArray};

use crate::text;

/// The names are a public interface, and the desk stores them.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    EnumString,
    IntoStaticStr,
    VariantArray,
    Serialize,
    Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Outcome {
    Fixed,
    Removed,
    Terminated,
    Rejected,
    NotOurs,
    Duplicate,
    Expired,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn from_typed(typed: &str) -> Result<Self, String> {
        let named: Vec<_> = Self::VARIANTS
            .iter()
            .map(|&outcome| (outcome.name(), outcome))
            .collect();
        text::choose("outcome", typed, &named)
    }

    /// Whether a case that ends so counts against its offender.
    pub fn is_a_strike(self) -> bool {
        !matches!(self, Self::Rejected | Self::NotOurs | Self::Duplicate)
    }

    pub fn meaning(self) -> &'static str {
        match self {
            Self::Fixed => "the customer has stopped it",
            Self::Removed => "the content is gone",
            Self::Terminated => "we have ended the service",
            Self::Rejected => "the complaint is unfounded; no strike",
            Self::NotOurs => "it is somebody else's; no strike",
            Self::Duplicate => "another case has it; no strike",
            Self::Expired => "it has stopped, or is too old",
        }
    }

    /// What the result tells a reporter. It gives away nothing of the customer's contract.
    pub fn for_reporter(self) -> Option<&'static str> {
        match self {
            Self::Fixed | Self::Terminated => None,
            Self::Removed => Some("The content has been removed, and the case is now resolved."),
            Self::Rejected => Some("We have looked into it, and found no ground to act."),
            Self::NotOurs => Some("It is not about a service of ours, so we cannot act on it."),
            Self::Duplicate => {
                Some("We know of the matter already, and handle it in another case.")
            }
            Self::Expired => {
                Some("We have heard no more of the problem, so the case is now resolved.")
            }
        }
    }
}
