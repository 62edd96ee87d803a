//! Drafts on disk: `ID.json`, and beside it each original in a file that is written once.

use std::{
    fs,
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use crate::{
    compose::Draft,
    disk::{self, Durability, OnPath},
};

/// Version 2 adds `redact_remaining` and mail about cases. A draft of version 1 reads as if it had neither.
/// Version 3 adds how a customer's mail was screened, and keeps a forward as evidence in place of the complaint.
/// It also adds messages in a case.
const VERSION: u32 = 3;

/// A draft as it is stored, here and in the outbox.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stored {
    #[serde(flatten)]
    pub draft: Draft,
    #[serde(flatten)]
    originals: OriginalHashes,
}

/// The hash in the file name of each item's original. The variant is the key under which they are stored.
#[derive(Clone, Debug, Serialize, Deserialize)]
enum OriginalHashes {
    #[serde(rename = "originals")]
    Plain(Vec<String>),
    /// An outbox entry has a version of its own. An arfdesk that does not know `redact_remaining` would edit the entry
    /// and send it with less redaction, but it refuses one that lacks the key `originals`.
    #[serde(rename = "originals_to_redact_in_full")]
    ToRedactInFull(Vec<String>),
}

impl Stored {
    /// Writes the originals that are not in `dir` yet.
    pub(super) fn new(dir: &Path, id: &str, draft: &Draft) -> disk::Result<Self> {
        let originals: Vec<_> = draft
            .items
            .iter()
            .map(|item| format!("{:032x}", xxh3_128(&item.original)))
            .collect();
        for (item, hash) in draft.items.iter().zip(&originals) {
            let path = original_path(dir, id, hash);
            if !path.exists() {
                disk::replace(&path, Durability::Synced, |file| {
                    file.write_all(&item.original)
                })?;
            }
        }
        let originals = if draft.redact_remaining {
            OriginalHashes::ToRedactInFull(originals)
        } else {
            OriginalHashes::Plain(originals)
        };
        Ok(Self {
            draft: draft.clone(),
            originals,
        })
    }

    /// The draft with its originals read back in.
    pub fn whole(&self, dir: &Path, id: &str) -> disk::Result<Draft> {
        let mut draft = self.draft.clone();
        let (OriginalHashes::Plain(hashes) | OriginalHashes::ToRedactInFull(hashes)) =
            &self.originals;
        for (item, hash) in draft.items.iter_mut().zip(hashes) {
            let path = original_path(dir, id, hash);
            item.original = fs::read(&path).on("read", &path)?.into();
        }
        Ok(draft)
    }
}

fn original_path(dir: &Path, id: &str, hash: &str) -> PathBuf {
    dir.join(format!("{id}.original-{hash}.eml"))
}

/// Removes every file of `id`, the JSON first: without it the others are no entry.
pub(super) fn remove_files(dir: &Path, id: &str) -> disk::Result<()> {
    let json = dir.join(format!("{id}.json"));
    match fs::remove_file(&json).on("remove", &json) {
        Err(error) if error.is_not_found() => return Ok(()),
        other => other.and_then(|()| disk::sync_dir(dir))?,
    }
    let prefix = format!("{id}.");
    let files = fs::read_dir(dir)
        .on("list", dir)?
        .flatten()
        .filter(|file| file.file_name().to_string_lossy().starts_with(&prefix));
    files
        .map(|file| file.path())
        .try_for_each(|path| fs::remove_file(&path).on("remove", &path))
}

pub struct Drafts {
    pub dir: PathBuf,
}

impl Drafts {
    pub fn save(&self, id: &str, draft: &Draft) -> disk::Result<()> {
        disk::write_versioned(
            &self.dir.join(format!("{id}.json")),
            VERSION,
            &Stored::new(&self.dir, id, draft)?,
        )
    }

    fn read(&self, id: &str) -> disk::Result<Stored> {
        disk::read_versioned(&self.dir.join(format!("{id}.json")), VERSION)
    }

    /// Each draft's id and the draft without its originals, the oldest first.
    pub fn list(&self) -> disk::Result<Vec<(String, disk::Result<Draft>)>> {
        Ok(disk::json_stems(&self.dir)?
            .into_iter()
            .map(|id| (id.clone(), self.read(&id).map(|stored| stored.draft)))
            .collect())
    }

    pub fn load(&self, id: &str) -> disk::Result<Draft> {
        self.read(id)?.whole(&self.dir, id)
    }

    pub fn remove(&self, id: &str) -> disk::Result<()> {
        remove_files(&self.dir, id)
    }
}
