//! Opening and reading files that other programs may be changing.

use std::{
    fs::{File, Metadata},
    io::{self, Read},
    os::{
        fd::AsFd,
        unix::fs::{FileExt, MetadataExt},
    },
    path::Path,
    time::SystemTime,
};

use rustix::{
    buffer::spare_capacity,
    fs::{CWD, Mode, OFlags},
    io::{pread, retry_on_intr},
};

/// One byte more than the report reader takes, so that it can tell that a message is too large.
pub const MOST_BYTES: u64 = (64 << 20) + 1;

/// Tells a file or directory from another that has taken its path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId {
    device: u64,
    inode: u64,
    /// The number of a deleted inode is soon given out again.
    created: Option<SystemTime>,
}

impl FileId {
    pub fn of(metadata: &Metadata) -> Self {
        Self {
            device: metadata.dev(),
            inode: metadata.ino(),
            created: metadata.created().ok(),
        }
    }
}

/// Differs from an earlier state once the file has been written to or replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileState {
    pub id: FileId,
    pub modified: Option<SystemTime>,
    size: u64,
}

impl FileState {
    pub fn of(metadata: &Metadata) -> Self {
        Self {
            id: FileId::of(metadata),
            modified: metadata.modified().ok(),
            size: metadata.len(),
        }
    }

    /// Gives `None` when there is nothing to be seen at `path`.
    pub fn at(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        Some(Self::of(&metadata))
    }
}

/// Opens a file or directory for reading. It never waits, even on a FIFO.
pub fn open(path: &Path) -> io::Result<File> {
    open_at(CWD, path)
}

/// Does as [`open`] does, for a name within an open directory.
pub fn open_at(directory: impl AsFd, name: impl rustix::path::Arg) -> io::Result<File> {
    let flags = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::CLOEXEC | OFlags::NOCTTY;
    let descriptor = rustix::fs::openat(directory, name, flags, Mode::empty())?;
    Ok(File::from(descriptor))
}

/// Makes a private file with no name, which is gone when it is closed.
pub fn scratch_file() -> io::Result<File> {
    // An archive can be larger than memory, and many systems keep /tmp in memory.
    if std::env::var_os("TMPDIR").is_none()
        && let Ok(file) = tempfile::tempfile_in("/var/tmp")
    {
        return Ok(file);
    }
    tempfile::tempfile()
}

/// Reads `length` bytes from `offset`, or fewer where the file or [`MOST_BYTES`] ends first.
pub fn read_span(file: &File, offset: u64, length: u64) -> io::Result<Vec<u8>> {
    let length = length.min(MOST_BYTES) as usize;
    let mut bytes = Vec::with_capacity(length);
    while bytes.len() < length {
        let position = offset + bytes.len() as u64;
        let count = retry_on_intr(|| pread(file, spare_capacity(&mut bytes), position))?;
        if count == 0 {
            break;
        }
    }
    bytes.truncate(length);
    Ok(bytes)
}

/// Bytes that can be read at any position, by several threads at once.
pub trait ReadAt {
    fn read_at(&self, buffer: &mut [u8], position: u64) -> io::Result<usize>;

    /// Gives a stream of everything from `position` on.
    fn stream_from(&self, position: u64) -> impl Read {
        Stream {
            bytes: self,
            position,
        }
    }
}

impl ReadAt for File {
    fn read_at(&self, buffer: &mut [u8], position: u64) -> io::Result<usize> {
        FileExt::read_at(self, buffer, position)
    }
}

impl ReadAt for [u8] {
    fn read_at(&self, buffer: &mut [u8], position: u64) -> io::Result<usize> {
        let mut rest = self.get(position as usize..).unwrap_or_default();
        rest.read(buffer)
    }
}

struct Stream<'a, T: ?Sized> {
    bytes: &'a T,
    position: u64,
}

impl<T: ReadAt + ?Sized> Read for Stream<'_, T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read_at(buffer, self.position)?;
        self.position += count as u64;
        Ok(count)
    }
}
