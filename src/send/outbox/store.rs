//! Messages on their way out: `ID.eml` is the message and the lock, and `ID.json` says how far it got.
//!
//! The state is on disk before each step that cannot be taken back. Whoever holds the lock is the only sender, and
//! the kernel frees the lock of a process that dies.

use std::{
    fs::{self, File, TryLockError},
    path::PathBuf,
    time::Duration,
};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{
    drafts::{self, Stored},
    envelope::Envelope,
    outcome::{Outage, Outcome},
    retry,
    transport::Options,
};
use crate::{
    compose::{Composed, Draft},
    disk::{self, Durability, OnPath},
    mailbox::maildir,
};

const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    Waiting,
    /// The data is going out. Found without a live sender, this means `Unknown`.
    Sending,
    /// It may or may not have arrived, so only the operator sends it again.
    Unknown,
    Refused,
    /// The server has it; only the Sent copy and the records are left to do.
    Accepted,
}

impl State {
    pub fn name(self) -> &'static str {
        ["waiting", "sending", "unknown", "refused", "accepted"][self as usize]
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    pub id: String,
    pub state: State,
    pub created: Timestamp,
    pub attempts: u32,
    pub next_attempt: Timestamp,
    /// What the server last said, or why it was not reached.
    pub words: String,
    pub sender: String,
    pub recipients: Vec<String>,
    pub subject: String,
    pub sent_folder: PathBuf,
    pub draft: Stored,
}

pub struct Outbox {
    pub dir: PathBuf,
}

/// An entry that no other process can touch while this lives.
pub struct Claim<'a> {
    outbox: &'a Outbox,
    pub entry: Entry,
    /// As it was sent, signature included.
    as_sent: Option<Vec<u8>>,
    _lock: File,
}

impl Outbox {
    fn path(&self, id: &str, extension: &str) -> PathBuf {
        self.dir.join(format!("{id}.{extension}"))
    }

    /// Puts a message on disk, already claimed.
    pub fn add(
        &self,
        id: &str,
        composed: &Composed,
        draft: &Draft,
        sent_folder: PathBuf,
    ) -> disk::Result<Claim<'_>> {
        let (path, now) = (self.path(id, "eml"), Timestamp::now());
        disk::replace(&path, Durability::Synced, |file| {
            file.write_all(&composed.bytes)
        })?;
        let lock = self
            .lock(id)?
            .ok_or_else(|| disk::Error::new("lock", &path, "another process holds it"))?;
        let entry = Entry {
            id: id.to_owned(),
            state: State::Waiting,
            created: now,
            attempts: 0,
            next_attempt: now,
            words: String::new(),
            sender: composed.sender.clone(),
            recipients: composed.recipients.clone(),
            subject: composed.subject.clone(),
            sent_folder,
            draft: Stored::new(&self.dir, id, draft)?,
        };
        let claim = Claim {
            outbox: self,
            entry,
            as_sent: None,
            _lock: lock,
        };
        claim.save().map(|()| claim)
    }

    fn lock(&self, id: &str) -> disk::Result<Option<File>> {
        let path = self.path(id, "eml");
        // NFS grants an exclusive lock only on a file that is open for writing.
        let file = File::options()
            .read(true)
            .write(true)
            .open(&path)
            .on("open", &path)?;
        // A listing holds the lock for a moment, to see whether a sender is alive.
        for _ in 0..5 {
            match file.try_lock() {
                Ok(()) => return Ok(Some(file)),
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(5)),
                Err(TryLockError::Error(error)) => return Err(error).on("lock", &path),
            }
        }
        Ok(None)
    }

    fn read(&self, id: &str) -> disk::Result<Entry> {
        disk::read_versioned(&self.path(id, "json"), VERSION)
    }

    /// `None` if another process has the entry, or has finished it.
    pub fn claim(&self, id: &str) -> disk::Result<Option<Claim<'_>>> {
        let locked = self
            .lock(id)
            .and_then(|lock| lock.map(|lock| Ok((lock, self.read(id)?))).transpose());
        let (lock, mut entry) = match locked {
            Ok(Some(locked)) => locked,
            Err(error) if !error.is_not_found() => return Err(error),
            _ => return Ok(None),
        };
        if entry.state == State::Sending {
            (entry.state, entry.words) = (
                State::Unknown,
                "arfdesk stopped while the message was going out".into(),
            );
        }
        Ok(Some(Claim {
            outbox: self,
            entry,
            as_sent: None,
            _lock: lock,
        }))
    }

    /// The entries, the oldest first. One that cannot be read is an error in its place, and is left alone.
    pub fn list(&self) -> disk::Result<Vec<disk::Result<Entry>>> {
        let look = |id: String| match self.read(&id) {
            Ok(entry) if entry.state == State::Sending => Some(
                self.claim(&id)
                    .map(|claim| claim.map_or(entry, |claim| claim.entry)),
            ),
            Err(error) if error.is_not_found() => None,
            other => Some(other),
        };
        Ok(disk::json_stems(&self.dir)?
            .into_iter()
            .filter_map(look)
            .collect())
    }

    pub fn message(&self, id: &str) -> disk::Result<Vec<u8>> {
        let path = self.path(id, "eml");
        fs::read(&path).on("read", &path)
    }
}

impl Claim<'_> {
    fn save(&self) -> disk::Result<()> {
        disk::write_versioned(
            &self.outbox.path(&self.entry.id, "json"),
            VERSION,
            &self.entry,
        )
    }

    /// Makes one attempt and records how it ended.
    pub fn send(&mut self, options: &Options) -> disk::Result<Outcome> {
        let mut message = self.outbox.message(&self.entry.id)?;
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
        };
        let outcome = options.send(&envelope, &message, &mut || {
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
        self.entry.words = outcome.words().to_owned();
        self.save()?;
        Ok(outcome)
    }

    /// Ends the retries of an overdue entry. It stays in the outbox, for the operator.
    pub fn give_up(&mut self, last_failure: &str) -> disk::Result<Outcome> {
        self.entry.state = State::Refused;
        self.entry.words = format!("gave up after five days: {last_failure}");
        self.save()?;
        Ok(Outcome::GivenUp(self.entry.words.clone()))
    }

    /// Puts a copy in the Sent Maildir, once however often it is called.
    pub fn file_copy(&self) -> disk::Result<()> {
        let Entry {
            id,
            created,
            sent_folder,
            ..
        } = &self.entry;
        let message = self
            .as_sent
            .clone()
            .map_or_else(|| self.outbox.message(id), Ok)?;
        maildir::deliver(
            sent_folder,
            &format!("cur/{}.R{id}.arfdesk:2,S", created.as_second()),
            &message,
        )
    }

    pub fn draft(&self) -> disk::Result<Draft> {
        self.entry.draft.whole(&self.outbox.dir, &self.entry.id)
    }

    pub fn remove(self) -> disk::Result<()> {
        drafts::remove_files(&self.outbox.dir, &self.entry.id)
    }
}
