//! The summaries on disk. The cache is disposable: any doubt about it means reading the messages again.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
};

use xxhash_rust::xxh3::xxh3_64;

use super::{
    cache_format, options::Options, shared::SharedTable, summaries::Summaries, table::Table,
};
use crate::disk;

/// Reading fewer than one message in this many again is cheaper than writing the whole cache.
const MOST_UNSAVED_ONE_IN: usize = 500;

#[derive(Clone, Debug)]
pub struct Cache {
    path: PathBuf,
    /// Covers the settings and the very build, since either can change what a message reads as.
    fingerprint: u64,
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

    /// Saves the table if that is worth the time. A cache that cannot be written costs only time, so that is no error.
    pub fn save(&self, shared: &SharedTable) {
        let table = shared.read();
        let compacted = has_many_that_left(&table).then(|| without_those_that_left(&table));
        if compacted.is_none() && table.unsaved * MOST_UNSAVED_ONE_IN <= table.messages.len() {
            return;
        }
        let summaries = compacted.as_ref().unwrap_or(&table);
        let written = disk::replace(&self.path, disk::Durability::Disposable, |file| {
            cache_format::write(summaries, file, self.fingerprint)
        });
        drop(table);
        if written.is_ok() {
            shared.write().unsaved = 0;
        }
    }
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

fn without_those_that_left(table: &Table) -> Summaries {
    let mut kept = Summaries::default();
    for message in table.live().iter() {
        kept.add_from(table, message);
    }
    kept
}
