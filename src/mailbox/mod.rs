//! Where messages lie: a Maildir, a folder of files, an mbox or one file. Lists, reads, flags, moves and watches them.

pub mod folders;
mod keywords;
pub mod maildir;
pub mod mbox;
pub mod name;
pub mod rename;
mod utf7;
pub mod visit;
pub mod watch;

#[cfg(test)]
mod tests;

use std::{
    ffi::OsStr,
    fs::File,
    io::{self, Read},
    os::{
        fd::{AsFd, OwnedFd},
        unix::ffi::OsStrExt,
    },
    path::{Path, PathBuf},
    sync::Arc,
};

use rustix::fs::{Access, Dir, FileType, Mode, OFlags};

use self::{name::Names, visit::Visit};
use crate::disk::{self, OnPath};

/// One byte more than the reader takes, so that it can tell that the message is too large.
const MOST_BYTES: u64 = (64 << 20) + 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Maildir,
    Folder,
    Mbox,
    File,
}

/// A message is known by its name within its mailbox: `cur/…` or `new/…`, a file name, or a span of an mbox.
#[derive(Clone, Debug)]
pub struct Mailbox {
    pub path: PathBuf,
    pub kind: Kind,
    /// The directory, or the mbox or message file.
    handle: Arc<File>,
    is_stream: bool,
}

impl Mailbox {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> disk::Result<Self> {
        let is_stdin = path == Path::new("-");
        let path = match path.join("INBOX") {
            inbox if !maildir::is_maildir(path) && maildir::is_maildir(&inbox) => inbox,
            _ => path.to_owned(),
        };
        let mut file = if is_stdin {
            spool(io::stdin())
        } else {
            File::open(&path)
        }
        .on("open", &path)?;
        let file_type = file.metadata().on("open", &path)?.file_type();
        let is_pipe = !file_type.is_dir() && !file_type.is_file();
        if is_pipe {
            file = spool(file).on("read", &path)?;
        }
        let kind = match file_type.is_dir() {
            true if maildir::is_maildir(&path) => Kind::Maildir,
            true => Kind::Folder,
            false if mbox::is_mbox(&read_span(&file, 0, 1024).on("read", &path)?) => Kind::Mbox,
            false => Kind::File,
        };
        Ok(Self {
            path,
            kind,
            handle: Arc::new(file),
            is_stream: is_stdin || is_pipe,
        })
    }

    /// Whether the same path will give the same messages again.
    pub fn is_lasting(&self) -> bool {
        !self.is_stream
    }

    /// Why nothing in this mailbox can be changed, if so.
    pub fn read_only_reason(&self) -> Option<&'static str> {
        match self.kind {
            Kind::Maildir
                if rustix::fs::access(self.path.join("cur"), Access::WRITE_OK).is_ok() =>
            {
                None
            }
            Kind::Maildir => Some("this Maildir is not writable"),
            Kind::Mbox => Some("an mbox is never changed"),
            Kind::Folder | Kind::File => Some("only a Maildir has flags and folders"),
        }
    }

    pub fn list(&self) -> disk::Result<Names> {
        let mut names = Names::default();
        match self.kind {
            // A message moves from new to cur, so in this order it may be seen twice but cannot be missed.
            Kind::Maildir => {
                for prefix in ["new/", "cur/"] {
                    match self.list_dir(prefix, &mut names) {
                        Err(error)
                            if error.kind() == io::ErrorKind::NotFound
                                && maildir::is_maildir(&self.path) => {}
                        other => other.on("list", &self.path.join(prefix))?,
                    }
                }
            }
            Kind::Folder => self.list_dir("", &mut names).on("list", &self.path)?,
            Kind::Mbox => {
                mbox::list(mbox::Cursor(&self.handle, 0), &mut names).on("read", &self.path)?
            }
            Kind::File => names.push(&[b"message"]),
        }
        Ok(names)
    }

    fn list_dir(&self, prefix: &str, names: &mut Names) -> io::Result<()> {
        let dir = open_at(
            &self.handle,
            if prefix.is_empty() {
                b"."
            } else {
                prefix.as_bytes()
            },
        )?;
        for entry in Dir::new(dir)? {
            let entry = entry?;
            let name = entry.file_name().to_bytes();
            if !name.starts_with(b".") && entry.file_type() != FileType::Directory {
                names.push(&[prefix.as_bytes(), name]);
            }
        }
        Ok(())
    }

    pub fn read(&self, name: &[u8]) -> disk::Result<Vec<u8>> {
        let visit = Visit::new(self);
        visit.read(name, &visit.stamp(name).on("read", &self.file_of(name))?)
    }

    /// Reads a message that another program may have renamed since it was listed.
    pub fn read_renamed(&self, name: &[u8]) -> disk::Result<Vec<u8>> {
        match self.read(name) {
            Err(error) if error.is_not_found() && self.kind == Kind::Maildir => {
                let (names, unique) = (self.list()?, name::unique(name));
                names
                    .iter()
                    .find(|other| name::unique(other) == unique)
                    .map_or(Err(error), |found| self.read(found))
            }
            other => other,
        }
    }

    /// The file that holds a message.
    pub fn file_of(&self, name: &[u8]) -> PathBuf {
        match self.kind {
            Kind::Maildir | Kind::Folder => self.path.join(OsStr::from_bytes(name)),
            Kind::Mbox | Kind::File => self.path.clone(),
        }
    }
}

fn spool(mut stream: impl Read) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    io::copy(&mut stream, &mut file)?;
    Ok(file)
}

/// Never waits, even on a FIFO.
fn open_at(dir: impl AsFd, name: &[u8]) -> io::Result<OwnedFd> {
    let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::CLOEXEC | OFlags::NOCTTY;
    Ok(rustix::fs::openat(dir, name, flags, Mode::empty())?)
}

fn read_span(file: &File, offset: u64, length: u64) -> io::Result<Vec<u8>> {
    let length = length.min(MOST_BYTES) as usize;
    let mut bytes = Vec::with_capacity(length);
    while bytes.len() < length {
        let at = offset + bytes.len() as u64;
        if rustix::io::retry_on_intr(|| {
            rustix::io::pread(file, rustix::buffer::spare_capacity(&mut bytes), at)
        })? == 0
        {
            break;
        }
    }
    bytes.truncate(length);
    Ok(bytes)
}

/// Reads one message from a path or `-`, whatever kind of file that is.
pub fn read_one(path: &Path) -> disk::Result<Vec<u8>> {
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(path).on("read", path)?)
    };
    let mut bytes = Vec::new();
    source
        .take(MOST_BYTES)
        .read_to_end(&mut bytes)
        .on("read", path)?;
    let mut names = Names::default();
    if mbox::is_mbox(&bytes) {
        mbox::list(bytes.as_slice(), &mut names).on("read", path)?;
    }
    if names.len() > 1 {
        return Err(disk::Error::new(
            "use",
            path,
            "it is an mbox of several messages; open it in the console and pick one",
        ));
    }
    Ok(bytes)
}
