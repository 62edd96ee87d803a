//! The outbox's folder: adding an entry, listing the entries, and claiming one.

use std::path::PathBuf;

use jiff::Timestamp;

use super::{
    claim::Claim,
    entry::{Entry, State},
    files::EntryFiles,
};
use crate::{
    compose::{Composed, Draft},
    disk,
    send::drafts::Stored,
};

pub struct Outbox {
    pub dir: PathBuf,
}

impl Outbox {
    fn files(&self, id: &str) -> EntryFiles<'_> {
        EntryFiles::new(&self.dir, id)
    }

    /// Puts a message on disk, already claimed.
    pub fn add(
        &self,
        id: &str,
        composed: &Composed,
        draft: &Draft,
        sent_folder: PathBuf,
    ) -> disk::Result<Claim<'_>> {
        let now = Timestamp::now();
        let files = self.files(id);
        files.write_message(&composed.bytes)?;
        let Some(lock) = files.lock()? else {
            let cause = "another process holds it";
            return Err(disk::Error::new("lock", &files.message_path, cause));
        };
        let entry = Entry {
            id: id.to_owned(),
            state: State::Waiting,
            created: now,
            attempts: 0,
            next_attempt: now,
            last_outcome: String::new(),
            sender: composed.sender.clone(),
            recipients: composed.recipients.clone(),
            refusals: Vec::new(),
            subject: composed.subject.clone(),
            sent_folder,
            draft: Stored::new(&self.dir, id, draft)?,
        };
        // This comes last, because it is what makes the entry visible to others.
        files.write_entry(&entry)?;
        Ok(Claim::new(entry, files, lock))
    }

    /// `None` if another process has the entry, or has finished it.
    pub fn claim(&self, id: &str) -> disk::Result<Option<Claim<'_>>> {
        match self.claim_existing(id) {
            Err(error) if error.is_not_found() => Ok(None),
            other => other,
        }
    }

    fn claim_existing(&self, id: &str) -> disk::Result<Option<Claim<'_>>> {
        let files = self.files(id);
        let Some(lock) = files.lock()? else {
            return Ok(None);
        };
        let mut entry = files.read_entry()?;
        // A sender that was still alive would have held the lock.
        if entry.state == State::Sending {
            entry.state = State::Unknown;
            entry.last_outcome = "arfdesk stopped while the message was going out".into();
        }
        Ok(Some(Claim::new(entry, files, lock)))
    }

    /// The entries, the oldest first. One that cannot be read is an error in its place, and is left
    /// alone.
    pub fn list(&self) -> disk::Result<Vec<disk::Result<Entry>>> {
        let mut entries = Vec::new();
        for id in disk::json_stems(&self.dir)? {
            match self.current_entry(&id) {
                // Another process has finished it since the folder was listed.
                Err(error) if error.is_not_found() => {}
                entry => entries.push(entry),
            }
        }
        Ok(entries)
    }

    /// Only a claim can tell whether an entry that is stored as `Sending` still has a sender.
    fn current_entry(&self, id: &str) -> disk::Result<Entry> {
        let stored = self.files(id).read_entry()?;
        if stored.state == State::Sending
            && let Some(claim) = self.claim(id)?
        {
            return Ok(claim.entry);
        }
        Ok(stored)
    }

    pub fn message(&self, id: &str) -> disk::Result<Vec<u8>> {
        self.files(id).read_message()
    }
}
