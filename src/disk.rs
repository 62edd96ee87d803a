//! File operations that every store needs: private, whole-or-nothing writes, and errors that name the file.

use std::{
    fs::{DirBuilder, File, OpenOptions},
    io::{self, BufWriter, Write},
    os::unix::fs::{DirBuilderExt, OpenOptionsExt},
    path::{Path, PathBuf},
};

use serde::{Serialize, de::DeserializeOwned};

#[derive(Debug, thiserror::Error)]
#[error("cannot {action} {}: {cause}", path.display())]
pub struct Error {
    pub action: &'static str,
    pub path: PathBuf,
    pub cause: io::Error,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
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
    /// On disk before the call returns.
    Synced,
    /// For caches, which a power cut may take.
    Disposable,
}

/// Replaces `path` with a private file. A reader sees the old content or the new, never a part.
pub fn replace(
    path: &Path,
    durability: Durability,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let dir = path.parent().unwrap_or(Path::new("."));
    create_private_dir(dir)?;
    let file = tempfile::NamedTempFile::new_in(dir).on("write", path)?;
    let mut writer = BufWriter::with_capacity(1 << 16, file.as_file());
    write(&mut writer)
        .and_then(|()| writer.flush())
        .on("write", path)?;
    drop(writer);
    if durability == Durability::Synced {
        file.as_file().sync_all().on("write", path)?;
    }
    file.persist(path).on("write", path)?;
    if durability == Durability::Synced {
        sync_dir(dir)
    } else {
        Ok(())
    }
}

pub fn sync_dir(dir: &Path) -> Result<()> {
    File::open(dir)
        .and_then(|dir| dir.sync_all())
        .on("write", dir)
}

/// Stores `value` as JSON under a format version.
pub fn write_versioned<T: Serialize>(path: &Path, version: u32, value: &T) -> Result<()> {
    #[derive(Serialize)]
    struct Versioned<'a, T> {
        version: u32,
        #[serde(flatten)]
        value: &'a T,
    }
    replace(path, Durability::Synced, |file| {
        Ok(serde_json::to_writer_pretty(
            file,
            &Versioned { version, value },
        )?)
    })
}

/// Reads what [`write_versioned`] wrote. A later version is refused, so that it is never rewritten with parts missing.
pub fn read_versioned<T: DeserializeOwned>(path: &Path, version: u32) -> Result<T> {
    let value: serde_json::Value =
        serde_json::from_slice(&std::fs::read(path).on("read", path)?).on("read", path)?;
    match value.get("version").and_then(serde_json::Value::as_u64) {
        Some(found) if found <= u64::from(version) => {
            serde_json::from_value(value).on("read", path)
        }
        Some(found) => Err(Error::new(
            "read",
            path,
            format!("a newer arfdesk wrote it (format {found}); upgrade"),
        )),
        None => Err(Error::new("read", path, "it has no format version")),
    }
}

/// The stems of the `.json` files in `dir`, sorted. A missing directory has none.
pub fn json_stems(dir: &Path) -> Result<Vec<String>> {
    let entries = match std::fs::read_dir(dir) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        other => other.on("list", dir)?,
    };
    let names = entries
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok());
    let mut stems: Vec<_> = names
        .filter_map(|name| name.strip_suffix(".json").map(str::to_owned))
        .collect();
    stems.sort();
    Ok(stems)
}

/// A name that no other call, process or host gives, and that sorts by time.
pub fn unique_id() -> String {
    use std::hash::{BuildHasher, RandomState};
    let now = jiff::Timestamp::now();
    format!(
        "{}{:06}-{:012x}",
        now.strftime("%Y%m%d%H%M%S"),
        now.subsec_microsecond(),
        RandomState::new().hash_one(now) >> 16
    )
}
