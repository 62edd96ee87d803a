//! File operations that every store needs: private, whole-or-nothing writes, and errors that name
//! the file.

use std::{
    fs::{self, DirBuilder, File, OpenOptions},
    hash::{BuildHasher, RandomState},
    io::{self, BufWriter, Write},
    os::unix::fs::{DirBuilderExt, OpenOptionsExt},
    path::{Path, PathBuf},
};

use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

const WRITE_BUFFER_BYTES: usize = 1 << 16;

/// A failure that says what was being done, to which file, and why that did not work.
#[derive(Debug, thiserror::Error)]
#[error("cannot {action} {}: {cause}", path.display())]
pub struct Error {
    /// A verb that follows "cannot", such as `read` or `deliver to`.
    pub action: &'static str,
    pub path: PathBuf,
    pub cause: io::Error,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Makes an error whose cause is told in our own words.
    pub fn new(action: &'static str, path: &Path, cause: impl Into<String>) -> Self {
        Self {
            action,
            path: path.to_owned(),
            cause: io::Error::other(cause.into()),
        }
    }

    pub fn is_not_found(&self) -> bool {
        self.cause.kind() == io::ErrorKind::NotFound
    }
}

pub trait OnPath<T> {
    /// Says what was being done to which file: `.on("read", path)`.
    fn on(self, action: &'static str, path: &Path) -> Result<T>;
}

impl<T, E: Into<io::Error>> OnPath<T> for std::result::Result<T, E> {
    fn on(self, action: &'static str, path: &Path) -> Result<T> {
        self.map_err(|cause| Error {
            action,
            path: path.to_owned(),
            cause: cause.into(),
        })
    }
}

/// The directory that `path` is in, which for a bare name is the current one.
pub fn directory_of(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}

/// Creates a directory, and those missing above it, with mode 0700. One that exists is left alone.
pub fn create_private_dir(path: &Path) -> Result<()> {
    DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(path)
        .on("create", path)
}

/// Creates a file with mode 0600, and fails if it exists.
pub fn create_new(path: &Path) -> Result<File> {
    OpenOptions::new()
        .write(true)
        .create_new(true)
        .mode(0o600)
        .open(path)
        .on("create", path)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    /// The file is on disk before the call returns.
    Synced,
    /// A power cut may take the file, which is good enough for a cache.
    Disposable,
}

/// Replaces `path` with a private file. A reader sees the old content or the new, never a part.
pub fn replace(
    path: &Path,
    durability: Durability,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let dir = directory_of(path);
    create_private_dir(dir)?;
    let staged = tempfile::NamedTempFile::new_in(dir).on("write", path)?;
    let mut writer = BufWriter::with_capacity(WRITE_BUFFER_BYTES, staged.as_file());
    write(&mut writer).on("write", path)?;
    writer.flush().on("write", path)?;
    drop(writer);
    if durability == Durability::Synced {
        staged.as_file().sync_all().on("write", path)?;
    }
    staged.persist(path).on("write", path)?;
    if durability == Durability::Synced {
        sync_dir(dir)?;
    }
    Ok(())
}

/// Waits until the directory's entries are on disk. Syncing a file does not cover its name.
pub fn sync_dir(dir: &Path) -> Result<()> {
    let opened = File::open(dir).on("write", dir)?;
    opened.sync_all().on("write", dir)
}

/// Stores `value` as JSON under a format version.
pub fn write_versioned<T: Serialize>(path: &Path, version: u32, value: &T) -> Result<()> {
    #[derive(Serialize)]
    struct Versioned<'a, T> {
        version: u32,
        #[serde(flatten)]
        value: &'a T,
    }
    let versioned = Versioned { version, value };
    replace(path, Durability::Synced, |file| {
        serde_json::to_writer_pretty(file, &versioned).map_err(io::Error::from)
    })
}

/// Reads what [`write_versioned`] wrote. A version after `newest_known` is refused, so that the
/// file is never rewritten with parts missing.
pub fn read_versioned<T: DeserializeOwned>(path: &Path, newest_known: u32) -> Result<T> {
    let bytes = fs::read(path).on("read", path)?;
    let json: Value = serde_json::from_slice(&bytes).on("read", path)?;
    let Some(version) = json.get("version").and_then(Value::as_u64) else {
        return Err(Error::new("read", path, "it has no format version"));
    };
    if version > u64::from(newest_known) {
        let cause = format!("a newer arfdesk wrote it (format {version}); upgrade");
        return Err(Error::new("read", path, cause));
    }
    serde_json::from_value(json).on("read", path)
}

/// The names of the `.json` files in `dir` without that ending, sorted. A missing directory has
/// none.
pub fn json_stems(dir: &Path) -> Result<Vec<String>> {
    let entries = match fs::read_dir(dir) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        outcome => outcome.on("list", dir)?,
    };
    let mut stems = Vec::new();
    for entry in entries.flatten() {
        if let Some(name) = entry.file_name().to_str()
            && let Some(stem) = name.strip_suffix(".json")
        {
            stems.push(stem.to_owned());
        }
    }
    stems.sort();
    Ok(stems)
}

/// A name that no other call, process or host gives, and that sorts by time.
pub fn unique_id() -> String {
    let now = jiff::Timestamp::now();
    let second = now.strftime("%Y%m%d%H%M%S");
    let microsecond = now.subsec_microsecond();
    // Each `RandomState` has keys of its own, which makes this 48 random bits.
    let random = RandomState::new().hash_one(now) >> 16;
    format!("{second}{microsecond:06}-{random:012x}")
}
