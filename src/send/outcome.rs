//! The ways in which an attempt to send can end.

/// How an attempt ended, with the server's words or the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Accepted(String),
    /// The message was certainly not delivered, and is worth another try.
    Deferred(String),
    Refused(String),
    /// The message was still not delivered when its time in the outbox ran out.
    GivenUp(String),
    /// The message may have gone out whole, but no answer came.
    Unknown(String),
    /// The message was not delivered, and no other would have been.
    Outage(Outage),
}

impl Outcome {
    pub fn words(&self) -> &str {
        match self {
            Self::Accepted(words)
            | Self::Deferred(words)
            | Self::Refused(words)
            | Self::GivenUp(words)
            | Self::Unknown(words) => words,
            Self::Outage(outage) => outage.words(),
        }
    }
}

/// A failure that concerns no one message, such as a server that is down or a wrong password.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outage {
    words: String,
    pub remedy: Remedy,
}

/// What may end an outage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// Trying again later does no harm, and may work.
    Time,
    /// The same try would fail again, and repeating a wrong password can lock the account.
    Operator,
}

impl Outage {
    pub fn new(remedy: Remedy, words: impl Into<String>) -> Self {
        Self {
            words: words.into(),
            remedy,
        }
    }

    pub fn temporary(words: impl Into<String>) -> Self {
        Self::new(Remedy::Time, words)
    }

    pub fn words(&self) -> &str {
        &self.words
    }
}
