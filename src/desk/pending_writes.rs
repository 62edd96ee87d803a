//! Entries that the database could not take, kept in the analyst's own data directory until it can.

use std::{fs, io, path::PathBuf};

use serde::{Deserialize, Serialize};

use super::entry::Entry;
use crate::disk::{self, OnPath};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct KeptFile {
    entries: Vec<Entry>,
}

/// What one call asked to store.
pub struct Batch {
    path: PathBuf,
    pub entries: Vec<Entry>,
}

impl Batch {
    /// Another process may have written and removed the same batch, which is as good.
    pub fn remove(&self) -> disk::Result<()> {
        match fs::remove_file(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            removed => removed.on("remove", &self.path),
        }
    }
}

pub struct PendingWrites {
    pub dir: PathBuf,
}

impl PendingWrites {
    pub fn add(&self, entries: &[Entry]) -> disk::Result<()> {
        let path = self.dir.join(format!("{}.json", disk::unique_id()));
        disk::write_versioned(
            &path,
            VERSION,
            &KeptFile {
                entries: entries.to_vec(),
            },
        )
    }

    pub fn entries(&self) -> disk::Result<Vec<Entry>> {
        let batches = self.batches()?;
        Ok(batches
            .into_iter()
            .flat_map(|batch| batch.entries)
            .collect())
    }

    /// The oldest first.
    pub fn batches(&self) -> disk::Result<Vec<Batch>> {
        let mut batches = Vec::new();
        if !self.dir.is_dir() {
            return Ok(batches);
        }
        for stem in disk::json_stems(&self.dir)? {
            let path = self.dir.join(format!("{stem}.json"));
            match disk::read_versioned::<KeptFile>(&path, VERSION) {
                Ok(file) => batches.push(Batch {
                    path,
                    entries: file.entries,
                }),
                Err(error) if error.is_not_found() => {}
                Err(error) => return Err(error),
            }
        }
        Ok(batches)
    }
}
