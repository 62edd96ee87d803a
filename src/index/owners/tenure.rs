//! The time for which a customer had an address or a domain.

use jiff::Timestamp;

/// An end that is `None` is open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tenure {
    pub from: Option<Timestamp>,
    /// The first instant that is no longer covered.
    pub until: Option<Timestamp>,
}

impl Tenure {
    pub fn is_always(self) -> bool {
        self.from.is_none() && self.until.is_none()
    }

    /// Only a tenure without ends is known to cover a time that is not known.
    pub fn covers(self, time: Option<Timestamp>) -> bool {
        let Some(time) = time else {
            return self.is_always();
        };
        self.from.is_none_or(|from| from <= time) && self.until.is_none_or(|until| time < until)
    }
}
