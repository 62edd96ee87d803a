//! What analysts add: notes, tags, history, what was sent, and whom not to write to. One SQLite file, shareable.

mod schema;

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use jiff::Timestamp;
use rusqlite::{Connection, OpenFlags, Params, Row, TransactionBehavior, params};

use crate::disk;

/// A hash of a message's bytes, so that what is stored follows it through renames and moves.
pub type MessageKey = [u8; 16];

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot use the desk file {}: {cause}", path.display())]
    Sqlite {
        path: PathBuf,
        cause: rusqlite::Error,
    },
    #[error("the desk file {} has format {found}, which a newer arfdesk wrote; upgrade", path.display())]
    Newer { path: PathBuf, found: usize },
    #[error(transparent)]
    Disk(#[from] disk::Error),
}

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub path: PathBuf,
    pub analyst: String,
    /// A shared file follows the umask; a personal one is private.
    pub is_shared: bool,
}

/// Something that someone did or wrote.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub at: Timestamp,
    pub analyst: String,
    pub text: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Record {
    pub notes: Vec<Entry>,
    pub tags: Vec<String>,
    pub history: Vec<Entry>,
}

/// The file is created by the first write, so that only looking leaves nothing behind.
pub struct Desk {
    options: Options,
    connection: Option<Connection>,
}

impl Desk {
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            connection: None,
        }
    }

    fn connect(&mut self, create: bool) -> Result<Option<&mut Connection>> {
        let path = &self.options.path;
        if self.connection.is_none() && (create || path.exists()) {
            if !self.options.is_shared && !path.exists() {
                disk::create_private_dir(path.parent().unwrap_or(Path::new(".")))?;
                // Losing a race to create it is fine, and any other cause shows again on opening.
                let _ = disk::create_new(path);
            }
            let failed = |cause| Error::Sqlite {
                path: path.clone(),
                cause,
            };
            let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE;
            let mut connection = Connection::open_with_flags(path, flags).map_err(failed)?;
            connection
                .busy_timeout(Duration::from_secs(20))
                .map_err(failed)?;
            if let Some(found) = schema::upgrade(&mut connection).map_err(failed)? {
                return Err(Error::Newer {
                    path: path.clone(),
                    found,
                });
            }
            self.connection = Some(connection);
        }
        Ok(self.connection.as_mut())
    }

    fn query<T>(
        &mut self,
        sql: &str,
        values: impl Params,
        read: impl Fn(&Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        let Some(connection) = self.connect(false)? else {
            return Ok(Vec::new());
        };
        let rows = connection
            .prepare_cached(sql)
            .and_then(|mut statement| statement.query_map(values, read)?.collect());
        rows.map_err(|cause| Error::Sqlite {
            path: self.options.path.clone(),
            cause,
        })
    }

    /// Runs `change` in one transaction, with the time and the analyst's name.
    fn write(
        &mut self,
        change: impl FnOnce(&Connection, i64, &str) -> rusqlite::Result<()>,
    ) -> Result<()> {
        let Options { path, analyst, .. } = self.options.clone();
        let Some(connection) = self.connect(true)? else {
            return Ok(());
        };
        let done = connection
            .transaction_with_behavior(TransactionBehavior::Immediate)
            .and_then(|transaction| {
                change(&transaction, Timestamp::now().as_second(), &analyst)?;
                transaction.commit()
            });
        done.map_err(|cause| Error::Sqlite { path, cause })
    }

    /// Runs each statement for each message, with `?1` the message, `?2` the time, `?3` the analyst and `?4` the text.
    fn for_each(&mut self, messages: &[MessageKey], statements: &[(&str, &str)]) -> Result<()> {
        self.write(|connection, at, analyst| {
            statements.iter().try_for_each(|(sql, text)| {
                let mut statement = connection.prepare_cached(sql)?;
                messages.iter().try_for_each(|message| {
                    statement
                        .execute(params![message, at, analyst, text])
                        .map(drop)
                })
            })
        })
    }

    pub fn add_note(&mut self, messages: &[MessageKey], text: &str) -> Result<()> {
        self.for_each(
            messages,
            &[(
                "INSERT INTO notes (message, at, analyst, text) VALUES (?1, ?2, ?3, ?4)",
                text,
            )],
        )
    }

    pub fn add_history(&mut self, messages: &[MessageKey], text: &str) -> Result<()> {
        self.for_each(messages, &[(ADD_HISTORY, text)])
    }

    pub fn set_tag(&mut self, messages: &[MessageKey], tag: &str, set: bool) -> Result<()> {
        let (sql, verb) = match set {
            true => (
                "INSERT OR IGNORE INTO tags (message, at, analyst, tag) VALUES (?1, ?2, ?3, ?4)",
                "tagged",
            ),
            false => (
                "DELETE FROM tags WHERE message = ?1 AND tag = ?4",
                "untagged",
            ),
        };
        self.for_each(
            messages,
            &[(sql, tag), (ADD_HISTORY, &format!("{verb} {tag}"))],
        )
    }

    pub fn record(&mut self, message: &MessageKey) -> Result<Record> {
        Ok(Record {
            notes: self.query(
                "SELECT at, analyst, text FROM notes WHERE message = ?1 ORDER BY id",
                [message],
                entry,
            )?,
            tags: self.query(
                "SELECT tag FROM tags WHERE message = ?1 ORDER BY tag",
                [message],
                |row| row.get(0),
            )?,
            history: self.query(
                "SELECT at, analyst, text FROM history WHERE message = ?1 ORDER BY id",
                [message],
                entry,
            )?,
        })
    }

    /// Every tag with its message, and every message that has a note with `None`.
    pub fn labels(&mut self) -> Result<Vec<(MessageKey, Option<String>)>> {
        let sql =
            "SELECT message, tag FROM tags UNION ALL SELECT DISTINCT message, NULL FROM notes";
        self.query(sql, [], |row| Ok((row.get(0)?, row.get(1)?)))
    }

    /// A number that changes when another connection writes.
    pub fn revision(&mut self) -> Result<Option<i64>> {
        Ok(self
            .query("PRAGMA data_version", [], |row| row.get(0))?
            .pop())
    }

    /// Records an accepted message once, however often it is told, and puts `text` in the history of its source.
    pub fn add_sent(
        &mut self,
        id: &str,
        original: &str,
        recipients: &[String],
        source: Option<&MessageKey>,
        text: &str,
    ) -> Result<()> {
        self.write(|connection, at, analyst| {
            let sql = "INSERT OR IGNORE INTO sent (id, original, recipient, at, analyst, text) VALUES (?1, ?2, ?3, ?4, ?5, ?6)";
            let mut added = 0;
            for recipient in recipients {
                added += connection.execute(sql, params![id, original, recipient.to_lowercase(), at, analyst, text])?;
            }
            source.filter(|_| added > 0).map_or(Ok(()), |source| connection.execute(ADD_HISTORY, params![source, at, analyst, text]).map(drop))
        })
    }

    /// To whom an original was reported; each entry's text is the recipient.
    pub fn sent_to(&mut self, original: &str) -> Result<Vec<Entry>> {
        self.query(
            "SELECT at, analyst, recipient FROM sent WHERE original = ?1 ORDER BY at",
            [original],
            entry,
        )
    }

    /// The do-not-report list; each entry's text is an address or a domain.
    pub fn blocked(&mut self) -> Result<Vec<Entry>> {
        self.query(
            "SELECT at, analyst, recipient FROM do_not_report ORDER BY recipient",
            [],
            entry,
        )
    }

    pub fn set_blocked(&mut self, recipient: &str, blocked: bool) -> Result<()> {
        let sql = match blocked {
            true => {
                "INSERT OR IGNORE INTO do_not_report (at, analyst, recipient) VALUES (?1, ?2, ?3)"
            }
            false => "DELETE FROM do_not_report WHERE recipient = ?3",
        };
        self.write(|connection, at, analyst| {
            connection
                .execute(sql, params![at, analyst, recipient.to_lowercase()])
                .map(drop)
        })
    }

    /// This analyst's latest queries, the oldest first.
    pub fn queries(&mut self) -> Result<Vec<String>> {
        let sql = "SELECT text FROM (SELECT id, text FROM queries WHERE analyst = ?1 ORDER BY id DESC LIMIT 200) ORDER BY id";
        self.query(sql, [self.options.analyst.clone()], |row| row.get(0))
    }

    pub fn add_query(&mut self, text: &str) -> Result<()> {
        let sql = "INSERT OR REPLACE INTO queries (analyst, text) VALUES (?1, ?2)";
        self.write(|connection, _, analyst| {
            connection.execute(sql, params![analyst, text]).map(drop)
        })
    }
}

const ADD_HISTORY: &str =
    "INSERT INTO history (message, at, analyst, text) VALUES (?1, ?2, ?3, ?4)";

fn entry(row: &Row) -> rusqlite::Result<Entry> {
    Ok(Entry {
        at: Timestamp::from_second(row.get(0)?).unwrap_or_default(),
        analyst: row.get(1)?,
        text: row.get(2)?,
    })
}
