//! Getting a message out: drafts, the outbox, SMTP or sendmail, DKIM signing, and finding whom to write to.

pub mod contact;
pub mod dkim;
pub mod drafts;
pub mod outbox;
mod sendmail;
pub mod smtp;

use crate::disk;

#[derive(Clone, Debug)]
pub enum Transport {
    Smtp(smtp::Options),
    /// A command line, to which the envelope is added as arguments.
    Sendmail(String),
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub transport: Option<Transport>,
    /// Overrides the From address. Empty is the null sender.
    pub envelope_sender: Option<String>,
    pub dkim: Option<dkim::Options>,
}

pub struct Envelope<'a> {
    /// Empty for the null sender.
    pub sender: &'a str,
    pub recipients: &'a [String],
}

/// How an attempt ended, with the server's words or the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Accepted(String),
    /// Certainly not delivered, and worth another try.
    Deferred(String),
    Refused(String),
    /// The message went out whole, but no answer came.
    Unknown(String),
}

impl Outcome {
    pub fn words(&self) -> &str {
        match self {
            Self::Accepted(words)
            | Self::Deferred(words)
            | Self::Refused(words)
            | Self::Unknown(words) => words,
        }
    }
}

/// Called at the last moment before the message can reach the other side. If it fails, nothing is sent.
type PointOfNoReturn<'a> = &'a mut dyn FnMut() -> disk::Result<()>;

impl Transport {
    fn send(&self, envelope: &Envelope, message: &[u8], commit: PointOfNoReturn) -> Outcome {
        match self {
            Self::Smtp(options) => {
                smtp::send(options, envelope, message, commit).unwrap_or_else(|failure| failure)
            }
            Self::Sendmail(command) => sendmail::send(command, envelope, message, commit),
        }
    }
}
