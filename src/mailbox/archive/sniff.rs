//! Tells what a file is, by its name where that is enough and otherwise by its start.

use std::{io, path::Path};

use crate::mailbox::{
    mbox,
    source::{HEAD_BYTES, Source},
};

/// A file that starts as an mbox does and is this long is taken for one.
const SAMPLE_BYTES: u64 = 1 << 20;

/// What Thunderbird and Apple Mail keep beside their mboxes, other than the `.msf` indexes.
const HOUSEKEEPING: [&str; 7] = [
    "msgfilterrules.dat",
    "popstate.dat",
    "filterlog.html",
    "junklog.html",
    "feeds.json",
    "feeditems.json",
    "table_of_contents",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Message,
    Mbox,
    /// An index or a settings file of a mail program.
    Housekeeping,
    Unknown,
}

pub fn kind_of(path: &Path) -> io::Result<FileKind> {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let name = without_suffix(&name, &[".gz", ".zst", ".xz", ".bz2"]);
    if name.ends_with(".eml") || name.ends_with(".msg") {
        return Ok(FileKind::Message);
    }
    if name.ends_with(".msf") || HOUSEKEEPING.contains(&name) {
        return Ok(FileKind::Housekeeping);
    }
    if name == "mbox" || name.ends_with(".mbox") || name.ends_with(".mbx") {
        return Ok(FileKind::Mbox);
    }
    let source = Source::at(path);
    let head = source.head(HEAD_BYTES)?;
    let starts_as_mbox = mbox::is_mbox(&head);
    if (starts_as_mbox || head.is_empty()) && path.with_added_extension("msf").exists() {
        return Ok(FileKind::Mbox);
    }
    if starts_as_mbox {
        // A single saved message often keeps its `From ` line.
        let sample = source.head(SAMPLE_BYTES)?;
        let is_mbox = sample.len() as u64 == SAMPLE_BYTES || mbox::has_several(sample.as_slice())?;
        return Ok(if is_mbox {
            FileKind::Mbox
        } else {
            FileKind::Message
        });
    }
    if mbox::starts_with_field(&head) {
        Ok(FileKind::Message)
    } else {
        Ok(FileKind::Unknown)
    }
}

/// Takes off the first of `suffixes` that `name` ends with, unless nothing would be left.
pub fn without_suffix<'a>(name: &'a str, suffixes: &[&str]) -> &'a str {
    let stem = suffixes.iter().find_map(|suffix| name.strip_suffix(suffix));
    stem.filter(|stem| !stem.is_empty()).unwrap_or(name)
}
