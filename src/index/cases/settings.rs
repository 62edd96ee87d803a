//! The `[cases]` section of the config.

use jiff::{SignedDuration, Timestamp};

use crate::desk::cases::CaseBook;

const TWO_WEEKS: SignedDuration = SignedDuration::from_hours(14 * 24);
/// Hosts' clocks may differ by this much.
const CLOCK_TOLERANCE: SignedDuration = SignedDuration::from_mins(1);

/// Whether a stored time lies in the future, so that a wrong clock must have made it.
pub fn is_from_wrong_clock(stored: Timestamp, now: Timestamp) -> bool {
    stored.duration_since(now) > CLOCK_TOLERANCE
}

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
        Self::stored_beginning(book, now).unwrap_or_else(look_back)
    }

    /// The line was drawn at least two weeks before the time when it was stored. A later one is from a wrong clock.
    pub fn stored_beginning(book: &CaseBook, now: Timestamp) -> Option<Timestamp> {
        let latest = now.checked_sub(TWO_WEEKS).unwrap_or(Timestamp::MIN);
        book.begins
            .filter(|&begins| !is_from_wrong_clock(begins, latest))
    }
}
