//! The file behind an mbox or a single message: at a path or from a pipe, plain or compressed.

use std::{
    fs::File,
    io::{self, Read},
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
};

use super::{
    compressed::{self, Compression, Failure},
    files::{self, FileState, ReadAt},
};

/// How much of a file's start is looked at to tell what kind of file it is.
pub const HEAD_BYTES: u64 = 1024;

#[derive(Debug)]
pub struct Source {
    origin: Origin,
    /// A compressed mbox is unpacked once, and its messages are then read from the copy.
    unpacked: Mutex<Option<Unpacked>>,
}

#[derive(Debug)]
enum Origin {
    /// The path is opened for each use, because a mail program replaces an mbox to compact it.
    Path(PathBuf),
    /// A pipe can be read only once, so this is a copy of what came through it.
    Pipe(Arc<File>),
}

#[derive(Debug)]
struct Unpacked {
    made_from: FileState,
    plain: Plain,
}

/// The bytes of a source without any compression.
#[derive(Clone, Debug)]
pub struct Plain {
    pub file: Arc<File>,
    /// Why `file` ends before the source does, if it does.
    pub damage: Option<String>,
}

impl Source {
    pub fn at(path: &Path) -> Self {
        Self {
            origin: Origin::Path(path.to_owned()),
            unpacked: Mutex::default(),
        }
    }

    pub fn from_pipe(mut pipe: impl Read) -> io::Result<Self> {
        let mut copy = files::scratch_file()?;
        io::copy(&mut pipe, &mut copy)?;
        Ok(Self {
            origin: Origin::Pipe(Arc::new(copy)),
            unpacked: Mutex::default(),
        })
    }

    pub fn is_pipe(&self) -> bool {
        matches!(self.origin, Origin::Pipe(_))
    }

    /// Opens the file as it is stored, which may be compressed.
    pub fn open(&self) -> io::Result<Arc<File>> {
        match &self.origin {
            Origin::Path(path) => Ok(Arc::new(files::open(path)?)),
            Origin::Pipe(copy) => Ok(Arc::clone(copy)),
        }
    }

    /// Gives the first `length` bytes of the content, and unpacks no more than those.
    pub fn head(&self, length: u64) -> io::Result<Vec<u8>> {
        let file = self.open()?;
        let stored = files::read_span(&file, 0, length)?;
        let Some(compression) = Compression::of(&stored) else {
            return Ok(stored);
        };
        let mut head = Vec::new();
        // Damage is reported when the messages are read, where it can be said of one of them.
        let _ = compressed::unpack(compression, file.stream_from(0), &mut head, length);
        Ok(head)
    }

    /// Opens the whole content, and unpacks it unless that was done since it last changed.
    pub fn open_plain(&self) -> io::Result<Plain> {
        let file = self.open()?;
        let Some(compression) = Compression::of(&files::read_span(&file, 0, 16)?) else {
            return Ok(Plain { file, damage: None });
        };
        let state = FileState::of(&file.metadata()?);
        let mut unpacked = self.unpacked.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(earlier) = unpacked.as_ref()
            && earlier.made_from == state
        {
            return Ok(earlier.plain.clone());
        }
        let plain = unpack_to_scratch_file(compression, &file)?;
        *unpacked = Some(Unpacked {
            made_from: state,
            plain: plain.clone(),
        });
        Ok(plain)
    }
}

fn unpack_to_scratch_file(compression: Compression, packed: &File) -> io::Result<Plain> {
    let mut copy =
        files::scratch_file().map_err(|error| io::Error::other(Failure::Output(error)))?;
    let damage = match compressed::unpack(compression, packed.stream_from(0), &mut copy, u64::MAX) {
        Ok(()) => None,
        Err(failure @ (Failure::Output(_) | Failure::Unsupported(_))) => {
            return Err(io::Error::other(failure));
        }
        Err(damage) => Some(damage.to_string()),
    };
    Ok(Plain {
        file: Arc::new(copy),
        damage,
    })
}
