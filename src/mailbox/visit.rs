//! Looks at many messages in a row, with as few system calls and as short paths as that allows.

use std::{fs::File, io, os::fd::OwnedFd};

use rustix::fs::{AtFlags, FileType, Stat};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::{Kind, Mailbox, mbox, name, open_at, read_span};
use crate::disk;

/// What can be known of a message without reading it.
#[derive(Clone, Copy, Debug)]
pub struct Stamp {
    /// Changes when the content does, and stays through a flag rename.
    pub version: u64,
    pub modified: i64,
    size: u64,
}

pub struct Visit<'a> {
    mailbox: &'a Mailbox,
    /// A Maildir's `new/` and `cur/`.
    subdirs: [Option<OwnedFd>; 2],
}

impl<'a> Visit<'a> {
    pub fn new(mailbox: &'a Mailbox) -> Self {
        let open = |name: &[u8; 3]| {
            (mailbox.kind == Kind::Maildir)
                .then(|| open_at(&mailbox.handle, name).ok())
                .flatten()
        };
        Self {
            mailbox,
            subdirs: [b"new", b"cur"].map(open),
        }
    }

    /// The nearest open directory, and the rest of the name.
    fn locate<'n>(&self, name: &'n [u8]) -> (std::os::fd::BorrowedFd<'_>, &'n [u8]) {
        use std::os::fd::AsFd;
        match self.subdirs[usize::from(name.starts_with(b"cur/"))]
            .as_ref()
            .zip(name.get(4..))
        {
            Some((dir, file)) => (dir.as_fd(), file),
            None => (self.mailbox.handle.as_fd(), name),
        }
    }

    fn stat(&self, name: &[u8]) -> io::Result<Stat> {
        if matches!(self.mailbox.kind, Kind::Mbox | Kind::File) {
            return Ok(rustix::fs::fstat(&self.mailbox.handle)?);
        }
        let (dir, file) = self.locate(name);
        rustix::fs::statat(dir, file, AtFlags::empty()).map_err(|error| {
            match self.mailbox.file_of(name).is_symlink() {
                true => io::Error::other("it is a dangling link"),
                false => error.into(),
            }
        })
    }

    /// Fails for whatever is not a regular file.
    pub fn stamp(&self, name: &[u8]) -> io::Result<Stamp> {
        let stat = self.stat(name)?;
        if !FileType::from_raw_mode(stat.st_mode).is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        let facts = [
            i128::from(stat.st_ino),
            stat.st_size.into(),
            stat.st_mtime.into(),
            stat.st_mtime_nsec.into(),
        ];
        let seed = xxh3_64(facts.map(i128::to_le_bytes).as_flattened());
        let version = match self.mailbox.kind {
            Kind::Maildir => xxh3_64_with_seed(&name::unique(name), seed),
            // The name of a span holds a hash of its content.
            Kind::Mbox => xxh3_64(name),
            Kind::Folder | Kind::File => xxh3_64_with_seed(name, seed),
        };
        Ok(Stamp {
            version,
            modified: stat.st_mtime,
            size: stat.st_size.unsigned_abs(),
        })
    }

    pub fn read(&self, name: &[u8], stamp: &Stamp) -> disk::Result<Vec<u8>> {
        let (dir, file) = self.locate(name);
        let bytes = match self.mailbox.kind {
            Kind::Mbox => mbox::read(&self.mailbox.handle, name),
            Kind::File => read_span(&self.mailbox.handle, 0, stamp.size),
            Kind::Maildir | Kind::Folder => {
                open_at(dir, file).and_then(|file| read_span(&File::from(file), 0, stamp.size))
            }
        };
        bytes.map_err(|cause| disk::Error {
            action: "read",
            path: self.mailbox.file_of(name),
            cause,
        })
    }
}
