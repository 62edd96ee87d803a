//! What a flush has done, and the words for it.

use super::attempt::Attempt;
use crate::{
    present::document::Tone,
    send::{Outage, Outcome},
    text::counted,
    workflow::{error::Error, status_message::StatusMessage},
};

impl StatusMessage {
    pub(super) fn about(attempt: &Attempt) -> Self {
        let tone = match attempt.outcome {
            Outcome::Accepted(_)
                if attempt.trouble.is_none() && attempt.entry.refusals.is_empty() =>
            {
                Tone::Good
            }
            Outcome::Accepted(_) | Outcome::Deferred(_) => Tone::Warning,
            Outcome::Refused(_)
            | Outcome::GivenUp(_)
            | Outcome::Unknown(_)
            | Outcome::Outage(_) => Tone::Error,
        };
        let text = attempt.describe();
        Self { tone, text }
    }

    fn gravity(&self) -> u8 {
        match self.tone {
            Tone::Error => 2,
            Tone::Warning => 1,
            _ => 0,
        }
    }
}

/// Why a flush ended early.
pub enum Stop {
    Outage {
        outage: Outage,
        /// How many entries wait in the outbox now.
        waiting: usize,
        /// How many had waited for five days, and wait no longer.
        given_up: usize,
    },
    /// The outbox or the desk file could not be used.
    Error(Error),
}

#[derive(Default)]
pub struct Tally {
    sent: usize,
    /// The entries that got an outcome of their own, good or bad.
    pub(super) done: usize,
    /// The entries that the flush has not come to.
    pub(super) left: usize,
    /// The first of the gravest failures, or else the last success.
    highlight: Option<StatusMessage>,
    pub stop: Option<Stop>,
    /// The stop ends as soon as the desk is back.
    pub(super) waits_for_desk: bool,
}

impl Tally {
    pub(super) fn count(&mut self, attempt: &Attempt) {
        self.done += 1;
        self.left = self.left.saturating_sub(1);
        if matches!(attempt.outcome, Outcome::Accepted(_)) {
            self.sent += 1;
        }
        let status_message = StatusMessage::about(attempt);
        let replaces = |earlier: &StatusMessage| {
            earlier.tone == Tone::Good || status_message.gravity() > earlier.gravity()
        };
        if self.highlight.as_ref().is_none_or(replaces) {
            self.highlight = Some(status_message);
        }
    }

    /// Words for a flush that has more to do.
    pub fn progress(&self) -> Option<String> {
        let total = self.done + self.left;
        (self.left > 0).then(|| format!("Sending message {} of {total}", self.done + 1))
    }

    /// Words for a flush that is over. There are none if it found nothing to do.
    pub fn summary(&self) -> Option<StatusMessage> {
        let mut sentences = Vec::new();
        // A flush that ran to its end leaves only what another process is sending.
        let total = match self.stop {
            Some(_) => self.done + self.left,
            None => self.done,
        };
        if total > 1 {
            let total = counted(total, "message");
            sentences.push(format!("{} of {total} sent", self.sent));
        }
        let tone = if let Some(stop) = self.describe_stop() {
            sentences.push(stop);
            let failure = self.highlight.iter().find(|it| it.tone != Tone::Good);
            sentences.extend(failure.map(|failure| failure.text.clone()));
            Tone::Error
        } else {
            let highlight = self.highlight.as_ref()?;
            sentences.push(highlight.text.clone());
            highlight.tone
        };
        let text = sentences.join(". ");
        Some(StatusMessage { tone, text })
    }

    pub fn describe_stop(&self) -> Option<String> {
        match self.stop.as_ref()? {
            Stop::Error(error) => Some(format!("Sending stopped: {error}")),
            Stop::Outage {
                outage,
                waiting,
                given_up,
            } => {
                let mut text = format!("Sending stopped: {}", outage.words());
                if *given_up > 0 {
                    let given_up = counted(*given_up, "message");
                    text += &format!(". Gave up on {given_up} after five days");
                }
                match waiting {
                    0 => {}
                    1 => text += ". 1 message waits in the outbox",
                    _ => text += &format!(". {} wait in the outbox", counted(*waiting, "message")),
                }
                Some(text)
            }
        }
    }
}
