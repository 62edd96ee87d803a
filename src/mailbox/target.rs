//! The folder that a rename leads to, and the name that a message gets there.

use std::{
    fs,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

use super::{
    edit::Edit,
    keywords,
    name::{self, FLAGS_MARK},
};
use crate::disk;

/// How many names of a directory are looked at to learn which delimiter it uses.
const DELIMITER_SAMPLE: usize = 20;

#[derive(Clone)]
pub struct Target {
    pub path: PathBuf,
    /// The delimiter of the messages that are there already.
    delimiter: Option<u8>,
    /// The folder that the messages come from. For a flag change, that is `path` itself.
    source: PathBuf,
    source_delimiter: Option<u8>,
}

impl Target {
    pub fn new(path: &Path, source: &Path) -> Self {
        Self {
            path: path.to_owned(),
            delimiter: delimiter_in(path),
            source: source.to_owned(),
            source_delimiter: delimiter_in(source),
        }
    }

    /// The name that a message gets in this folder through `edit`.
    pub fn new_name(&self, old_name: &[u8], base: &[u8], edit: &Edit) -> disk::Result<Vec<u8>> {
        let old = name::parts(old_name);
        let is_move = self.path != self.source;
        let mut letters = Vec::new();
        for &letter in old.flags {
            if is_move && letter.is_ascii_lowercase() {
                letters.extend(keywords::translate(letter, &self.source, &self.path)?);
            } else {
                letters.push(letter);
            }
        }
        if let Some(change) = edit.flag {
            letters.retain(|&letter| letter != change.flag.letter());
            if change.is_set {
                letters.push(change.flag.letter());
            }
        }
        letters.sort_unstable();
        letters.dedup();

        let was_new = edit.restore.as_ref().is_some_and(|former| former.was_new);
        if was_new && letters.is_empty() && old.tail.is_empty() {
            return Ok([b"new/", base].concat());
        }
        let preferred = if is_move {
            self.delimiter.or(old.delimiter)
        } else {
            old.delimiter
        };
        let delimiter = preferred.or(self.source_delimiter).unwrap_or(b':');
        Ok([b"cur/", base, &[delimiter], FLAGS_MARK, &letters, old.tail].concat())
    }
}

/// The delimiter that the programs which share this folder put before the flags.
fn delimiter_in(folder: &Path) -> Option<u8> {
    for subdirectory in ["cur", "new"] {
        let Ok(entries) = fs::read_dir(folder.join(subdirectory)) else {
            continue;
        };
        for entry in entries.flatten().take(DELIMITER_SAMPLE) {
            if let Some(delimiter) = name::parts(entry.file_name().as_bytes()).delimiter {
                return Some(delimiter);
            }
        }
    }
    None
}
