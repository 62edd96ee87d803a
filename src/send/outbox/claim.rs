//! What the holder of an entry's lock may do: send it, record the outcome, file it and remove it.

use std::fs::File;

use jiff::Timestamp;

use super::{
    entry::{Entry, State},
    files::EntryFiles,
};
use crate::{
    compose::Draft,
    disk,
    mailbox::maildir,
    send::{
        drafts,
        envelope::Envelope,
        outcome::{Outage, Outcome},
        retry,
        transport::Options,
    },
};

/// An entry that no other process can touch while this lives.
pub struct Claim<'a> {
    pub entry: Entry,
    files: EntryFiles<'a>,
    /// The message as this claim sent it, with its DKIM signature.
    as_sent: Option<Vec<u8>>,
    _lock: File,
}

impl<'a> Claim<'a> {
    pub(super) fn new(entry: Entry, files: EntryFiles<'a>, lock: File) -> Self {
        Self {
            entry,
            files,
            as_sent: None,
            _lock: lock,
        }
    }

    fn save(&self) -> disk::Result<()> {
        self.files.write_entry(&self.entry)
    }

    /// Makes one attempt and records how it ended.
    pub fn send(&mut self, options: &Options) -> disk::Result<Outcome> {
        let mut message = self.files.read_message()?;
        if let Some(dkim) = &options.dkim {
            message = match dkim.sign(&message) {
                Ok(signed) => signed,
                Err(error) => {
                    return self.record(Outcome::Outage(Outage::temporary(error.to_string())));
                }
            };
        }
        let sender = self.entry.sender.clone();
        let recipients = self.entry.recipients.clone();
        let envelope = Envelope {
            sender: options.envelope_sender.as_ref().unwrap_or(&sender),
            recipients: &recipients,
            may_go_to_some: self.entry.draft.draft.is_for_customer()
                || self.entry.draft.draft.case_mail().is_some(),
        };
        let outcome = options.send(&envelope, &message, &mut |refusals| {
            self.entry.refusals = refusals;
            self.entry.state = State::Sending;
            self.save()
        });
        self.as_sent = Some(message);
        self.record(outcome)
    }

    /// Stores how an attempt ended, and gives the outcome as stored: a message that is deferred
    /// after five days in the outbox is given up.
    pub fn record(&mut self, outcome: Outcome) -> disk::Result<Outcome> {
        let now = Timestamp::now();
        self.entry.next_attempt = retry::next_attempt(now, self.entry.attempts);
        self.entry.attempts = self.entry.attempts.saturating_add(1);
        self.entry.state = match &outcome {
            Outcome::Deferred(words) if retry::is_overdue(self.entry.created, now) => {
                return self.give_up(words);
            }
            Outcome::Accepted(_) => State::Accepted,
            Outcome::Deferred(_) | Outcome::Outage(_) => State::Waiting,
            Outcome::Refused(_) | Outcome::GivenUp(_) => State::Refused,
            Outcome::Unknown(_) => State::Unknown,
        };
        self.entry.last_outcome = outcome.words().to_owned();
        self.save()?;
        Ok(outcome)
    }

    /// Leaves the entry waiting for a reason that is not the server's. That is no attempt, and brings no back-off.
    pub fn hold(&mut self, reason: &str) -> disk::Result<()> {
        self.entry.state = State::Waiting;
        self.entry.next_attempt = Timestamp::now();
        self.entry.last_outcome = reason.to_owned();
        self.save()
    }

    /// Ends the retries of an overdue entry. It stays in the outbox, for the operator.
    pub fn give_up(&mut self, last_failure: &str) -> disk::Result<Outcome> {
        self.entry.state = State::Refused;
        self.entry.last_outcome = format!("gave up after five days: {last_failure}");
        self.save()?;
        Ok(Outcome::GivenUp(self.entry.last_outcome.clone()))
    }

    /// Puts a copy in the Sent Maildir. The copy's name is fixed, so it is filed only once.
    pub fn file_copy(&self) -> disk::Result<()> {
        let message = match &self.as_sent {
            Some(message) => message,
            None => &self.files.read_message()?,
        };
        let Entry { id, created, .. } = &self.entry;
        let name = format!("cur/{}.R{id}.arfdesk:2,S", created.as_second());
        maildir::deliver(&self.entry.sent_folder, &name, message)
    }

    /// The message as it was reviewed.
    pub fn message(&self) -> disk::Result<Vec<u8>> {
        self.files.read_message()
    }

    /// The draft that the message was made from, with its originals.
    pub fn draft(&self) -> disk::Result<Draft> {
        self.entry.draft.whole(self.files.dir, &self.entry.id)
    }

    pub fn remove(self) -> disk::Result<()> {
        drafts::remove_files(self.files.dir, &self.entry.id)
    }
}
