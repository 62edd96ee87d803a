//! The `[cases]` section of the config.

use jiff::{SignedDuration, Timestamp};

use crate::desk::cases::CaseBook;

const TWO_WEEKS: SignedDuration = SignedDuration::from_hours(14 * 24);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub answer_within: SignedDuration,
    pub close_after: SignedDuration,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            answer_within: SignedDuration::from_hours(48),
            close_after: TWO_WEEKS,
        }
    }
}

impl Settings {
    /// By when a customer who is told at `time` is to answer.
    pub fn deadline_from(&self, time: Timestamp) -> Timestamp {
        time.checked_add(self.answer_within)
            .unwrap_or(Timestamp::MAX)
    }

    /// Events before this time are history. A desk that has not used cases yet looks back from `now`.
    pub fn beginning(&self, book: &CaseBook, now: Timestamp) -> Timestamp {
        let look_back = || {
            now.checked_sub(self.close_after.max(TWO_WEEKS))
                .unwrap_or(Timestamp::MIN)
        };
        book.begins.unwrap_or_else(look_back)
    }
}
