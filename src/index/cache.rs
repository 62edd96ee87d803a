//! The summaries on disk. The cache is disposable: any doubt about it means reading the messages again.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
};

use xxhash_rust::xxh3::xxh3_64;

use super::{
    cache_format, ids::MessageId, options::Options, shared::SharedTable, summaries::Summaries,
    table::Table,
};
use crate::disk::{self, OnPath};

const PURGE_FILE: &str = "purged";
/// Reading fewer than one message in this many again is cheaper than writing the whole cache.
const MOST_UNSAVED_ONE_IN: usize = 500;

#[derive(Clone, Debug)]
pub struct Cache {
    path: PathBuf,
    /// Covers the settings and the very build, since either can change what a message reads as.
    fingerprint: u64,
    /// What the purge file said when this process began to use the cache.
    last_purge: Option<String>,
}

impl Cache {
    /// One cache serves all the folders under `root`.
    pub fn of(root: &Path, options: &Options) -> Option<Self> {
        let name = xxh3_64(fs::canonicalize(root).ok()?.as_os_str().as_encoded_bytes());
        let binary = std::env::current_exe().and_then(fs::metadata).ok();
        let build = binary.map(|binary| (binary.len(), binary.modified().ok()));
        let settings = format!(
            "{} {build:?} {:?} {:?} {:?} {:?}",
            env!("CARGO_PKG_VERSION"),
            options.reader,
            options.owners,
            options.campaigns,
            options.subscribers
        );
        let kind = if options.reads_originals {
            "originals"
        } else {
            "index"
        };
        Some(Self {
            path: options
                .cache_dir
                .as_ref()?
                .join(format!("{kind}-{name:016x}")),
            fingerprint: xxh3_64(settings.as_bytes()),
            last_purge: last_purge(options.cache_dir.as_ref()?),
        })
    }

    pub fn load(&self) -> Summaries {
        // Opening a FIFO would wait for ever.
        if !self.path.is_file() {
            return Summaries::default();
        }
        let loaded =
            File::open(&self.path).and_then(|file| cache_format::read(file, self.fingerprint));
        loaded.unwrap_or_default()
    }

    /// Writes the cache anew after a purge, so that the next start need not read every message.
    pub fn save_only(&self, table: &Table, messages: impl Iterator<Item = MessageId>) {
        let _ = self.write(&summaries_of(table, messages));
    }

    fn write(&self, summaries: &Summaries) -> disk::Result<()> {
        disk::replace(&self.path, disk::Durability::Disposable, |file| {
            cache_format::write(summaries, file, self.fingerprint)
        })
    }

    fn was_purged(&self) -> bool {
        last_purge(disk::directory_of(&self.path)) != self.last_purge
    }

    /// A purge may begin while the file is written, and miss it. So the file is taken back then.
    fn write_unless_purged(&self, summaries: &Summaries) -> disk::Result<()> {
        self.write(summaries)?;
        if self.was_purged() {
            fs::remove_file(&self.path).on("remove", &self.path)?;
        }
        Ok(())
    }

    /// Saves the table if that is worth the time. A cache that cannot be written costs only time, so that is no error.
    pub fn save(&self, shared: &SharedTable) {
        // A console that has been open since before an erasure still knows what was erased.
        if self.was_purged() {
            return;
        }
        let table = shared.read();
        let compacted =
            has_many_that_left(&table).then(|| summaries_of(&table, table.live().iter()));
        if compacted.is_none() && table.unsaved * MOST_UNSAVED_ONE_IN <= table.messages.len() {
            return;
        }
        let summaries = compacted.as_ref().unwrap_or(&table);
        let written = self.write_unless_purged(summaries);
        drop(table);
        if written.is_ok() {
            shared.write().unsaved = 0;
        }
    }
}

/// Empties the directory of all caches, and keeps the processes that are running from filling it again.
pub fn purge(dir: &Path) -> disk::Result<()> {
    let sign = dir.join(PURGE_FILE);
    disk::replace(&sign, disk::Durability::Synced, |file| {
        file.write_all(disk::unique_id().as_bytes())
    })?;
    for entry in fs::read_dir(dir).on("list", dir)? {
        let path = entry.on("list", dir)?.path();
        if path == sign {
            continue;
        }
        let removed = if path.is_dir() {
            fs::remove_dir_all(&path)
        } else {
            fs::remove_file(&path)
        };
        match removed.on("remove", &path) {
            // Another process has renamed the file that it was writing.
            Err(error) if error.is_not_found() => {}
            removed => removed?,
        }
    }
    Ok(())
}

fn last_purge(dir: &Path) -> Option<String> {
    fs::read_to_string(dir.join(PURGE_FILE)).ok()
}

/// Whether a fifth of the summaries are of messages that are in no folder any more.
fn has_many_that_left(table: &Table) -> bool {
    // A message that was not found may well lie in a folder that nobody has looked at.
    if table
        .folders()
        .any(|(_, folder)| folder.is_counted() && !folder.is_scanned)
    {
        return false;
    }
    let is_few = |present: usize| present * 10 < table.messages.len() * 8;
    let mut present = table.live().len();
    for (_, folder) in table.folders().filter(|(_, folder)| !folder.is_scanned) {
        if is_few(present) {
            present += folder.source.mailbox.list().map_or(0, |names| names.len());
        }
    }
    is_few(present)
}

fn summaries_of(table: &Table, messages: impl Iterator<Item = MessageId>) -> Summaries {
    let mut kept = Summaries::default();
    for message in messages {
        kept.add_from(table, message);
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cache_that_is_finished_after_a_purge_does_not_stay() {
        let root = tempfile::tempdir().unwrap();
        let options = Options {
            cache_dir: Some(root.path().join("cache")),
            ..Options::default()
        };
        let cache = Cache::of(root.path(), &options).unwrap();
        cache.write_unless_purged(&Summaries::default()).unwrap();
        assert!(cache.path.exists());

        purge(disk::directory_of(&cache.path)).unwrap();
        cache.write_unless_purged(&Summaries::default()).unwrap();
        assert!(!cache.path.exists());
    }
}
