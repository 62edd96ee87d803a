//! The `[cases]` and `[policy]` sections of the config.

use std::collections::HashMap;

use jiff::{SignedDuration, Timestamp};

use super::policy::{DEFAULT_STEPS, Policy, PolicyStep, Priority};
use crate::{desk::cases::CaseBook, report::Category};

const TWO_WEEKS: SignedDuration = SignedDuration::from_hours(14 * 24);
/// Hosts' clocks may differ by this much.
const CLOCK_TOLERANCE: SignedDuration = SignedDuration::from_mins(1);

/// Whether a stored time lies in the future, so that a wrong clock must have made it.
pub fn is_from_wrong_clock(stored: Timestamp, now: Timestamp) -> bool {
    stored.duration_since(now) > CLOCK_TOLERANCE
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    pub answer_within: SignedDuration,
    pub close_after: SignedDuration,
    pub policies: HashMap<Category, Policy>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            answer_within: SignedDuration::from_hours(48),
            close_after: TWO_WEEKS,
            policies: HashMap::new(),
        }
    }
}

impl Settings {
    pub fn priority_of(&self, category: Category) -> Priority {
        let chosen = self
            .policies
            .get(&category)
            .and_then(|policy| policy.priority);
        chosen.unwrap_or(Priority::built_in(category))
    }

    pub fn time_to_answer(&self, category: Category) -> SignedDuration {
        let chosen = self
            .policies
            .get(&category)
            .and_then(|policy| policy.answer_within);
        chosen.unwrap_or(self.answer_within)
    }

    pub fn steps_of(&self, category: Category) -> &[PolicyStep] {
        let chosen = self
            .policies
            .get(&category)
            .and_then(|policy| policy.steps.as_deref());
        chosen.unwrap_or(DEFAULT_STEPS)
    }

    /// By when a customer who is told at `time` is to answer. Without `within`, the desk's own time applies.
    pub fn deadline_from(&self, time: Timestamp, within: Option<SignedDuration>) -> Timestamp {
        time.checked_add(within.unwrap_or(self.answer_within))
            .unwrap_or(Timestamp::MAX)
    }

    /// Events before this time are history. A desk that has not used cases yet looks back from `now`.
    pub fn beginning(&self, book: &CaseBook, now: Timestamp) -> Timestamp {
        let look_back = || {
            now.checked_sub(self.close_after.max(TWO_WEEKS))
                .unwrap_or(Timestamp::MIN)
        };
        Self::stored_beginning(book, now).unwrap_or_else(look_back)
    }

    /// The line was drawn at least two weeks before the time when it was stored. A later one is from a wrong clock.
    pub fn stored_beginning(book: &CaseBook, now: Timestamp) -> Option<Timestamp> {
        let latest = now.checked_sub(TWO_WEEKS).unwrap_or(Timestamp::MIN);
        book.begins
            .filter(|&begins| !is_from_wrong_clock(begins, latest))
    }
}
