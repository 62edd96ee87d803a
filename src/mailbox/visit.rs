//! Reads messages. A [`Visit`] looks at many in a row, with as few system calls and as short paths
//! as that allows.

use std::{fs::File, io, sync::Arc};

use jiff::Timestamp;
use rustix::fs::{AtFlags, FileType, Stat};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::{
    compressed, files, mbox, name, settling,
    source::Plain,
    store::{Kind, Mailbox},
};
use crate::disk::{self, OnPath};

/// What can be known of a message without reading it.
#[derive(Clone, Copy, Debug)]
pub struct Stamp {
    /// This changes when the content does, and stays through a flag rename.
    pub version: u64,
    /// The file's time, in seconds since 1970.
    pub modified: i64,
    pub changed: Timestamp,
    pub inode: u64,
    size: u64,
}

/// The version of a Maildir file that has settled. Such a file never changes, so a listing is enough to know it by.
pub fn settled_version(name: &[u8], inode: u64) -> u64 {
    // XXH3 only adds its seed to a short input, so a plain inode and a numbered name could cancel each other out.
    let seed = xxh3_64(&inode.to_le_bytes());
    xxh3_64_with_seed(&name::unique(name), seed)
}

/// A mailbox that is held open. Make a new visit after each listing.
pub struct Visit<'a> {
    mailbox: &'a Mailbox,
    /// What could not be opened fails for each message that is asked for.
    opened: io::Result<Opened>,
}

enum Opened {
    Maildir {
        new: io::Result<File>,
        cur: io::Result<File>,
    },
    Folder(File),
    Mbox {
        stored: Arc<File>,
        plain: Plain,
    },
    File(Arc<File>),
}

impl Opened {
    fn of(mailbox: &Mailbox) -> io::Result<Self> {
        Ok(match mailbox.kind {
            Kind::Maildir => Self::Maildir {
                new: files::open(&mailbox.path.join("new")),
                cur: files::open(&mailbox.path.join("cur")),
            },
            Kind::Folder => Self::Folder(files::open(&mailbox.path)?),
            Kind::Mbox => Self::Mbox {
                stored: mailbox.source.open()?,
                plain: mailbox.source.open_plain()?,
            },
            Kind::File => Self::File(mailbox.source.open()?),
        })
    }
}

/// Where the bytes of one message are.
enum Place<'a> {
    InDirectory { directory: &'a File, file: &'a [u8] },
    InMbox { stored: &'a File, plain: &'a Plain },
    WholeFile(&'a File),
}

impl<'a> Visit<'a> {
    pub fn new(mailbox: &'a Mailbox) -> Self {
        Self {
            mailbox,
            opened: Opened::of(mailbox),
        }
    }

    fn locate<'b>(&'b self, name: &'b [u8]) -> io::Result<Place<'b>> {
        Ok(match borrowed(&self.opened)? {
            Opened::Maildir { new, cur } => Place::InDirectory {
                directory: borrowed(if name.starts_with(b"cur/") { cur } else { new })?,
                file: name::file_name(name),
            },
            Opened::Folder(directory) => Place::InDirectory {
                directory,
                file: name,
            },
            Opened::Mbox { stored, plain } => Place::InMbox { stored, plain },
            Opened::File(file) => Place::WholeFile(file),
        })
    }

    fn stat(&self, name: &[u8]) -> io::Result<Stat> {
        match self.locate(name)? {
            Place::InMbox { stored: file, .. } | Place::WholeFile(file) => {
                Ok(rustix::fs::fstat(file)?)
            }
            Place::InDirectory { directory, file } => {
                match rustix::fs::statat(directory, file, AtFlags::empty()) {
                    Err(_) if self.mailbox.file_of(name).is_symlink() => {
                        Err(io::Error::other("it is a dangling link"))
                    }
                    outcome => Ok(outcome?),
                }
            }
        }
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
        let file_hash = xxh3_64(facts.map(i128::to_le_bytes).as_flattened());
        let version = match self.mailbox.kind {
            Kind::Maildir => xxh3_64_with_seed(&name::unique(name), file_hash),
            // The name of a span holds a hash of its content.
            Kind::Mbox => xxh3_64(name),
            Kind::Folder | Kind::File => xxh3_64_with_seed(name, file_hash),
        };
        Ok(Stamp {
            version,
            modified: stat.st_mtime,
            changed: settling::last_change(&stat),
            inode: stat.st_ino,
            size: stat.st_size.unsigned_abs(),
        })
    }

    /// Gives the message as it was sent: unpacked, and without what an mbox adds.
    pub fn read(&self, name: &[u8], stamp: &Stamp) -> disk::Result<Vec<u8>> {
        // The path is put together only on failure, since this runs for every message.
        self.read_bytes(name, stamp).map_err(|cause| disk::Error {
            action: "read",
            path: self.mailbox.file_of(name),
            cause,
        })
    }

    fn read_bytes(&self, name: &[u8], stamp: &Stamp) -> io::Result<Vec<u8>> {
        let stored = match self.locate(name)? {
            Place::InMbox { plain, .. } => return mbox::read(plain, name),
            Place::WholeFile(file) => files::read_span(file, 0, stamp.size)?,
            Place::InDirectory { directory, file } => {
                files::read_span(&files::open_at(directory, file)?, 0, stamp.size)?
            }
        };
        compressed::unpack_message(stored)
    }
}

/// Borrows the value of a kept result, or copies its error, which cannot be cloned.
fn borrowed<T>(kept: &io::Result<T>) -> io::Result<&T> {
    kept.as_ref()
        .map_err(|error| io::Error::new(error.kind(), error.to_string()))
}

impl Mailbox {
    pub fn read(&self, name: &[u8]) -> disk::Result<Vec<u8>> {
        let visit = Visit::new(self);
        let stamp = visit.stamp(name).on("read", &self.file_of(name))?;
        visit.read(name, &stamp)
    }

    /// Reads a message that another program may have renamed since it was listed.
    pub fn read_renamed(&self, name: &[u8]) -> disk::Result<Vec<u8>> {
        let not_found = match self.read(name) {
            Err(error) if error.is_not_found() && self.kind == Kind::Maildir => error,
            outcome => return outcome,
        };
        let wanted = name::unique(name);
        for current in self.list()?.iter() {
            if name::unique(current) == wanted {
                return self.read(current);
            }
        }
        Err(not_found)
    }
}
