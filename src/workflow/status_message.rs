//! One line for the operator.

use std::fmt::Display;

use crate::{desk::Saved, present::document::Tone};

#[derive(Clone, Debug, PartialEq)]
pub struct StatusMessage {
    pub tone: Tone,
    pub text: String,
}

impl StatusMessage {
    pub fn new(tone: Tone, text: impl Display) -> Self {
        // The alternate form of an error has its causes too.
        Self {
            tone,
            text: format!("{text:#}"),
        }
    }

    pub fn plain(text: impl Display) -> Self {
        Self::new(Tone::Plain, text)
    }

    pub fn warning(text: impl Display) -> Self {
        Self::new(Tone::Warning, text)
    }

    pub fn error(text: impl Display) -> Self {
        Self::new(Tone::Error, text)
    }

    /// `done` with the truth about where it is stored.
    pub fn about_saving(done: &str, saved: &Saved) -> Self {
        match saved {
            Saved::InDesk | Saved::OnItsWay => Self::plain(done),
            Saved::KeptForLater { cause } => Self::warning(format!(
                "{done}, but only on this machine until the desk can be written: {cause}"
            )),
        }
    }

    /// Both in one line, which is trouble if either is.
    pub fn followed_by(self, next: Self) -> Self {
        let tone = if next.is_trouble() {
            next.tone
        } else {
            self.tone
        };
        Self::new(tone, format_args!("{}; {}", self.text, next.text))
    }

    pub fn is_trouble(&self) -> bool {
        matches!(self.tone, Tone::Warning | Tone::Error)
    }
}
