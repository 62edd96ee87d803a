//! The choice between SMTP and a sendmail command, and the settings that apply to both.

use std::time::Duration;

use super::{
    dkim,
    envelope::{Envelope, PointOfNoReturn},
    outcome::{Outage, Outcome},
    sendmail, smtp,
};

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
    /// Overrides how long a sendmail command may run.
    pub sendmail_time_limit: Option<Duration>,
    pub dkim: Option<dkim::Options>,
}

impl Options {
    /// Until the result is dropped, all messages to an SMTP server share one connection.
    pub fn keep_connection(&self) -> Option<smtp::KeptConnection> {
        match &self.transport {
            Some(Transport::Smtp(options)) => Some(options.pacing.keep_connection()),
            Some(Transport::Sendmail(_)) | None => None,
        }
    }

    pub(super) fn send(
        &self,
        envelope: &Envelope,
        message: &[u8],
        commit: PointOfNoReturn,
    ) -> Outcome {
        match &self.transport {
            None => Outcome::Outage(Outage::temporary("no [smtp] section is configured")),
            Some(Transport::Smtp(options)) => smtp::send(options, envelope, message, commit),
            Some(Transport::Sendmail(command)) => {
                let time_limit = self.sendmail_time_limit.unwrap_or(sendmail::TIME_LIMIT);
                sendmail::send(command, time_limit, envelope, message, commit)
            }
        }
    }
}
