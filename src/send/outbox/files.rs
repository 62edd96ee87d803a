//! The two files of one entry, and the lock on them.

use std::{
    fs::{self, File, TryLockError},
    path::{Path, PathBuf},
    thread,
    time::Duration,
};

use super::entry::Entry;
use crate::{
    compose::Item,
    disk::{self, Durability, OnPath},
};

/// Version 2 adds mail about cases, which an arfdesk that knows no cases would send without asking the desk.
/// Version 3 adds what must be checked before a customer's mail leaves, and messages in a case. It also adds reports
/// that an older arfdesk would edit into ones that give more away: those that hide their receiver, those about an
/// incident, and those about confidential mail.
const VERSION: u32 = 3;
const VERSION_WITHOUT_SCREENING: u32 = 2;
const VERSION_WITHOUT_CASES: u32 = 1;
/// A listing holds the lock for a moment, to see whether a sender is alive. So a lock that is taken
/// is tried a few more times before it counts as a sender's.
const LOCK_TRIES: usize = 5;
const PAUSE_BETWEEN_TRIES: Duration = Duration::from_millis(5);

pub struct EntryFiles<'a> {
    pub dir: &'a Path,
    pub message_path: PathBuf,
    entry_path: PathBuf,
}

impl<'a> EntryFiles<'a> {
    pub fn new(dir: &'a Path, id: &str) -> Self {
        Self {
            dir,
            message_path: dir.join(format!("{id}.eml")),
            entry_path: dir.join(format!("{id}.json")),
        }
    }

    pub fn read_entry(&self) -> disk::Result<Entry> {
        disk::read_versioned(&self.entry_path, VERSION)
    }

    pub fn write_entry(&self, entry: &Entry) -> disk::Result<()> {
        let draft = &entry.draft.draft;
        let needs_version_3 = |item: &Item| {
            item.screening.is_some()
                || item.message().is_some()
                || item.incident.is_some()
                || item.is_confidential
        };
        let version = match draft.case_mail() {
            _ if draft.hides_receiver || draft.items.iter().any(needs_version_3) => VERSION,
            Some(_) => VERSION_WITHOUT_SCREENING,
            None => VERSION_WITHOUT_CASES,
        };
        disk::write_versioned(&self.entry_path, version, entry)
    }

    pub fn read_message(&self) -> disk::Result<Vec<u8>> {
        fs::read(&self.message_path).on("read", &self.message_path)
    }

    pub fn write_message(&self, message: &[u8]) -> disk::Result<()> {
        disk::replace(&self.message_path, Durability::Synced, |file| {
            file.write_all(message)
        })
    }

    /// The lock lasts until the file is closed. `None` if someone else holds it.
    pub fn lock(&self) -> disk::Result<Option<File>> {
        let path = &self.message_path;
        // NFS grants an exclusive lock only on a file that is open for writing.
        let opened = File::options().read(true).write(true).open(path);
        let file = opened.on("open", path)?;
        for _ in 0..LOCK_TRIES {
            match file.try_lock() {
                Ok(()) => return Ok(Some(file)),
                Err(TryLockError::WouldBlock) => thread::sleep(PAUSE_BETWEEN_TRIES),
                Err(TryLockError::Error(error)) => return Err(error).on("lock", path),
            }
        }
        Ok(None)
    }
}
