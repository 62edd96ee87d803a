//! Makes mailboxes and looks into them.

use std::{fs, io::Write, path::Path};

use tempfile::{NamedTempFile, TempDir};

use crate::mailbox::{Mailbox, archive::Archive, maildir, rename::Edit};

/// Makes a Maildir in which each file has its own name as its content.
pub fn maildir_with(names: &[&str]) -> TempDir {
    let dir = tempfile::tempdir().unwrap();
    maildir::create(dir.path()).unwrap();
    for name in names {
        fs::write(dir.path().join(name), name).unwrap();
    }
    dir
}

pub fn file_with(content: impl AsRef<[u8]>) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, content).unwrap();
    file
}

/// The names in a mailbox, sorted.
pub fn names(path: &Path) -> Vec<String> {
    let mut names = Vec::new();
    for name in Mailbox::open(path).unwrap().list().unwrap().iter() {
        names.push(String::from_utf8_lossy(name).into_owned());
    }
    names.sort();
    names
}

/// Each message of a mailbox as text, or in its place why it cannot be read.
pub fn read_all(mailbox: &Mailbox) -> Vec<String> {
    let mut messages = Vec::new();
    for name in mailbox.list().unwrap().iter() {
        messages.push(match mailbox.read(name) {
            Ok(bytes) => String::from_utf8(bytes).unwrap(),
            Err(error) => error.to_string(),
        });
    }
    messages
}

/// Does [`read_all`] on a file with this content.
pub fn messages_in(content: impl AsRef<[u8]>) -> Vec<String> {
    let file = file_with(content);
    read_all(&Mailbox::open(file.path()).unwrap())
}

pub fn move_to(path: &Path) -> Edit {
    Edit {
        move_to: Some(path.to_owned()),
        ..Edit::default()
    }
}

pub fn gzip(plain: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(plain.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn zstd(plain: impl AsRef<[u8]>) -> Vec<u8> {
    ruzstd::encoding::compress_to_vec(plain.as_ref(), ruzstd::encoding::CompressionLevel::Fastest)
}

pub fn archive_around(path: &Path) -> Archive {
    Archive::of(&Mailbox::open(path).unwrap())
}
