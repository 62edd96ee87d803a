//! What has been fetched into a Maildir, in an SQLite file inside it.
//!
//! It holds a hash of every message that was ever stored, so that one which was deleted does not come back.

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
    time::Duration,
};

use jiff::civil::Date;
use rusqlite::{Connection, OpenFlags, OptionalExtension, params};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::Status;
use crate::{
    content_id::ContentId,
    disk::{self, OnPath},
    mailbox::maildir,
};

const FORMAT_VERSION: u32 = 1;
const SCHEMA: &str = "
    CREATE TABLE IF NOT EXISTS fetched (hash BLOB PRIMARY KEY) WITHOUT ROWID;
    CREATE TABLE IF NOT EXISTS state (account TEXT, folder TEXT, json TEXT NOT NULL, PRIMARY KEY (account, folder));";
/// An account's status is kept as that of a folder with no name.
const WHOLE_ACCOUNT: &str = "";
const LONGEST_WAIT: Duration = Duration::from_secs(30);

/// How far one folder has been read.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Position {
    pub validity: u32,
    /// Every message up to this UID is stored, gone, too old or `left`.
    pub last_uid: u32,
    /// The newest UID when the folder was first read under this validity. `since` bounds only the mail up to it.
    pub backlog_end: u32,
    pub since: Option<Date>,
    /// The setting that `since` came from, in seconds.
    pub since_setting: Option<i64>,
    /// Whether the backlog has been read before, under another validity or setting.
    pub is_rescan: bool,
    pub left: Vec<Left>,
}

/// A message that could not be fetched.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Left {
    pub uid: u32,
    /// In seconds since 1970.
    pub arrival: Option<i64>,
    pub reason: String,
    pub is_oversize: bool,
}

pub struct Ledger {
    connection: Connection,
    path: PathBuf,
}

impl Ledger {
    pub fn dir(maildir: &Path) -> PathBuf {
        maildir.join(".arfdesk-fetch")
    }

    fn path(maildir: &Path) -> PathBuf {
        Self::dir(maildir).join("ledger.sqlite")
    }

    /// Opens a file of the ledger's directory. A new one is shared as the Maildir is.
    pub fn open_file(maildir: &Path, path: &Path) -> disk::Result<File> {
        maildir::create_like_parent(&Self::dir(maildir))?;
        match disk::create_new(path) {
            Ok(file) => {
                let folder = fs::metadata(maildir).on("open", maildir)?;
                maildir::share_like(&folder, &file).on("create", path)?;
                Ok(file)
            }
            Err(error) if error.cause.kind() == io::ErrorKind::AlreadyExists => {
                File::options().append(true).open(path).on("open", path)
            }
            Err(error) => Err(error),
        }
    }

    /// `add_held` gives a new ledger the mail that the Maildir has already, so that mail which came another way is not doubled.
    pub fn open(
        maildir: &Path,
        add_held: impl FnOnce(&Self) -> disk::Result<()>,
    ) -> disk::Result<Self> {
        let path = Self::path(maildir);
        if !path.exists() {
            Self::open_file(maildir, &path)?;
        }
        let ledger = Self::connect(path)?;
        if ledger.version()? == 0 {
            ledger.run(&format!(
                "BEGIN; {SCHEMA} PRAGMA user_version = {FORMAT_VERSION};"
            ))?;
            add_held(&ledger)?;
            ledger.commit()?;
        }
        Ok(ledger)
    }

    pub fn open_to_read(maildir: &Path) -> disk::Result<Option<Self>> {
        let path = Self::path(maildir);
        if !path.exists() {
            return Ok(None);
        }
        let ledger = Self::connect(path)?;
        Ok((ledger.version()? > 0).then_some(ledger))
    }

    fn connect(path: PathBuf) -> disk::Result<Self> {
        // SQLite falls back to reading where it may not write. Even a reader must write to recover from a crash.
        let connection = Connection::open_with_flags(&path, OpenFlags::SQLITE_OPEN_READ_WRITE)
            .map_err(io::Error::other)
            .on("open", &path)?;
        let ledger = Self { connection, path };
        ledger.checked(ledger.connection.busy_timeout(LONGEST_WAIT))?;
        // Only this level keeps a commit through a power cut, and a message leaves the staging once it is committed.
        ledger.run("PRAGMA synchronous = EXTRA; PRAGMA cache_size = -512")?;
        Ok(ledger)
    }

    fn version(&self) -> disk::Result<u32> {
        let version = self.checked(self.connection.query_row(
            "PRAGMA user_version",
            [],
            |row| row.get(0),
        ))?;
        if version > FORMAT_VERSION {
            return Err(disk::Error::new(
                "read",
                &self.path,
                format!("a newer arfdesk wrote it (format {version}); upgrade"),
            ));
        }
        Ok(version)
    }

    pub fn begin(&self) -> disk::Result<()> {
        self.run("BEGIN IMMEDIATE")
    }

    pub fn commit(&self) -> disk::Result<()> {
        self.run("COMMIT")
    }

    pub fn roll_back(&self) -> disk::Result<()> {
        if self.connection.is_autocommit() {
            Ok(())
        } else {
            self.run("ROLLBACK")
        }
    }

    pub fn has(&self, hash: ContentId) -> disk::Result<bool> {
        let query = self
            .connection
            .prepare_cached("SELECT 1 FROM fetched WHERE hash = ?");
        self.checked(query.and_then(|mut query| query.exists([hash.0])))
    }

    /// Gives whether it is new.
    pub fn add(&self, hash: ContentId) -> disk::Result<bool> {
        let insert = self
            .connection
            .prepare_cached("INSERT OR IGNORE INTO fetched VALUES (?)");
        Ok(self.checked(insert.and_then(|mut insert| insert.execute([hash.0])))? > 0)
    }

    pub fn position(&self, account: &str, folder: &str) -> disk::Result<Option<Position>> {
        self.read(account, folder)
    }

    pub fn set_position(
        &self,
        account: &str,
        folder: &str,
        position: &Position,
    ) -> disk::Result<()> {
        self.write(account, folder, position)
    }

    pub fn status(&self, account: &str) -> disk::Result<Status> {
        Ok(self.read(account, WHOLE_ACCOUNT)?.unwrap_or_default())
    }

    pub fn set_status(&self, account: &str, status: &Status) -> disk::Result<()> {
        self.write(account, WHOLE_ACCOUNT, status)
    }

    fn read<T: DeserializeOwned>(&self, account: &str, folder: &str) -> disk::Result<Option<T>> {
        let query = "SELECT json FROM state WHERE account = ? AND folder = ?";
        let found = self
            .connection
            .query_row(query, [account, folder], |row| row.get::<_, String>(0));
        let json = self.checked(found.optional())?;
        json.map(|json| serde_json::from_str(&json).on("read", &self.path))
            .transpose()
    }

    fn write(&self, account: &str, folder: &str, state: &impl Serialize) -> disk::Result<()> {
        let json = serde_json::to_string(state).on("write", &self.path)?;
        let written = self.connection.execute(
            "INSERT OR REPLACE INTO state VALUES (?, ?, ?)",
            params![account, folder, json],
        );
        self.checked(written).map(drop)
    }

    fn run(&self, statements: &str) -> disk::Result<()> {
        self.checked(self.connection.execute_batch(statements))
    }

    fn checked<T>(&self, outcome: rusqlite::Result<T>) -> disk::Result<T> {
        outcome.map_err(io::Error::other).on("use", &self.path)
    }
}
