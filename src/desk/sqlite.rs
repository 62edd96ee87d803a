//! The desk as one SQLite file, which the analysts of one host can share.

use std::{
    fs::{self, Permissions},
    os::unix::fs::{MetadataExt, PermissionsExt},
    path::{Path, PathBuf},
    time::Duration,
};

use rusqlite::{
    Connection, ErrorCode, OpenFlags, ToSql, params_from_iter,
    types::{Assign, ValueRef},
};

use super::{
    database::{Database, Dialect, Row, Value},
    error::{Error, Result},
};
use crate::disk::{self, OnPath};

/// Long enough for another analyst's write, and short enough that a key never seems to hang.
const LOCK_WAIT: Duration = Duration::from_millis(400);
const GROUP_WRITE: u32 = 0o020;

pub struct Sqlite {
    path: PathBuf,
    is_shared: bool,
    /// An empty file which says that the desk was there once.
    witness: Option<PathBuf>,
    connection: Option<Connection>,
    /// The inode that the connection has open.
    inode: Option<u64>,
}

impl Sqlite {
    /// An empty database that is gone with this value.
    pub fn in_memory() -> Result<Self> {
        let mut database = Self::new(Path::new(":memory:"), false, None);
        database.connection =
            Some(Connection::open_in_memory().map_err(|cause| database.error(&cause))?);
        Ok(database)
    }

    pub fn new(path: &Path, is_shared: bool, witness: Option<PathBuf>) -> Self {
        Self {
            path: path.to_owned(),
            is_shared,
            witness,
            connection: None,
            inode: None,
        }
    }

    /// A personal file is private. A shared one is open to whoever may write to its directory, whatever the umask.
    fn create_file(&self) -> disk::Result<()> {
        let dir = self
            .path
            .parent()
            .filter(|dir| !dir.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        if !self.is_shared {
            disk::create_private_dir(dir)?;
        }
        let file = match disk::create_new(&self.path) {
            // Another process made it first.
            Err(_) if self.path.exists() => return Ok(()),
            created => created?,
        };
        if self.is_shared {
            let dir_mode = fs::metadata(dir).on("look at", dir)?.mode();
            let mode = if dir_mode & GROUP_WRITE != 0 {
                0o660
            } else {
                0o640
            };
            file.set_permissions(Permissions::from_mode(mode))
                .on("share", &self.path)?;
        }
        Ok(())
    }

    /// Why a shared file that is not there must not count as a new, empty desk.
    fn sign_of_loss(&self) -> Option<String> {
        let witness = self.witness.as_ref()?;
        if witness.exists() {
            return Some(format!(
                "it has gone missing; mount or restore it, or to start an empty desk remove {}",
                witness.display()
            ));
        }
        let dir = self
            .path
            .parent()
            .filter(|dir| !dir.as_os_str().is_empty() && !dir.is_dir())?;
        Some(format!(
            "create the folder {}, or correct desk.database",
            dir.display()
        ))
    }

    /// Without it the desk works all the same, so a failure is no error.
    fn leave_witness(&self) {
        if let Some(witness) = self.witness.as_ref().filter(|witness| !witness.exists())
            && let Some(dir) = witness.parent()
        {
            let _ = disk::create_private_dir(dir).and_then(|()| disk::create_new(witness));
        }
    }

    fn current_inode(&self) -> Option<u64> {
        fs::metadata(&self.path).ok().map(|metadata| metadata.ino())
    }

    fn with_connection<T>(
        &self,
        work: impl FnOnce(&Connection) -> rusqlite::Result<T>,
    ) -> Result<T> {
        let Some(connection) = &self.connection else {
            return Err(Error::Database {
                store: self.name(),
                cause: "it is not open".into(),
            });
        };
        work(connection).map_err(|cause| self.error(&cause))
    }

    fn error(&self, cause: &rusqlite::Error) -> Error {
        let store = self.name();
        match cause.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => Error::Locked { store },
            _ => Error::Database {
                store,
                cause: cause.to_string(),
            },
        }
    }
}

impl Database for Sqlite {
    fn name(&self) -> String {
        format!("the desk file {}", self.path.display())
    }

    fn dialect(&self) -> &'static Dialect {
        &Dialect {
            counter: "INTEGER PRIMARY KEY",
            integer: "INTEGER",
            bytes: "BLOB",
            clustered: "WITHOUT ROWID",
            long_text_index: "",
            compact: "VACUUM",
        }
    }

    fn exists(&self) -> bool {
        self.path.exists() || self.sign_of_loss().is_some()
    }

    fn connect(&mut self) -> Result<bool> {
        // A file that was restored from a backup is another file, and writing to the old one would lose the work.
        if self.connection.is_some() && self.inode == self.current_inode() {
            return Ok(false);
        }
        self.disconnect();
        if !self.path.exists() {
            if let Some(cause) = self.sign_of_loss() {
                let store = self.name();
                return Err(Error::Unreachable { store, cause });
            }
            self.create_file()?;
        }
        self.leave_witness();
        self.inode = self.current_inode();
        let connection = Connection::open_with_flags(&self.path, OpenFlags::SQLITE_OPEN_READ_WRITE)
            .map_err(|cause| self.error(&cause))?;
        connection
            .busy_timeout(LOCK_WAIT)
            .map_err(|cause| self.error(&cause))?;
        self.connection = Some(connection);
        Ok(true)
    }

    fn disconnect(&mut self) {
        self.connection = None;
    }

    fn query(&mut self, sql: &str, values: &[Value]) -> Result<Vec<Row>> {
        self.with_connection(|connection| {
            let mut statement = connection.prepare_cached(&with_numbered_parameters(sql))?;
            let width = statement.column_count();
            let rows = statement.query_map(params_from_iter(values), |row| read_row(row, width))?;
            rows.collect()
        })
    }

    fn execute(&mut self, sql: &str, values: &[Value]) -> Result<usize> {
        self.with_connection(|connection| {
            let mut statement = connection.prepare_cached(&with_numbered_parameters(sql))?;
            statement.execute(params_from_iter(values))
        })
    }

    fn run_script(&mut self, sql: &str) -> Result<()> {
        self.with_connection(|connection| connection.execute_batch(sql))
    }

    fn begin_writing(&mut self) -> Result<()> {
        self.run_script("BEGIN IMMEDIATE")
    }

    fn can_lose_an_answer(&self) -> bool {
        false
    }

    fn version(&mut self) -> Result<usize> {
        let version: u32 = self.with_connection(|connection| {
            connection.query_row("PRAGMA user_version", [], |row| row.get(0))
        })?;
        Ok(version as usize)
    }

    fn set_version(&mut self, version: usize) -> Result<()> {
        self.with_connection(|connection| {
            connection.pragma_update(None, "user_version", version as u32)
        })
    }
}

/// SQLite takes `$1` for a name, and numbers names in the order in which they appear. `?1` is a number.
fn with_numbered_parameters(sql: &str) -> String {
    sql.replace('$', "?")
}

fn read_row(row: &rusqlite::Row, width: usize) -> rusqlite::Result<Row> {
    let mut values = Vec::with_capacity(width);
    for column in 0..width {
        values.push(match row.get_ref(column)? {
            ValueRef::Blob(bytes) => Value::Bytes(bytes.to_vec()),
            ValueRef::Text(text) => Value::Text(String::from_utf8_lossy(text).into_owned()),
            ValueRef::Integer(_) | ValueRef::Real(_) | ValueRef::Null => {
                Value::Integer(row.get(column)?)
            }
        });
    }
    Ok(Row {
        values: values.into_iter(),
    })
}

impl ToSql for Value {
    fn to_sql(&self, parameter: Assign) -> rusqlite::Result<()> {
        match self {
            Self::Integer(number) => number.to_sql(parameter),
            Self::Text(text) => text.to_sql(parameter),
            Self::Bytes(bytes) => bytes.to_sql(parameter),
        }
    }
}
