//! The desk file's format. `user_version` counts the steps applied; a released step is never edited.

use rusqlite::{Connection, Result, TransactionBehavior};

const STEPS: &[&str] = &["
    CREATE TABLE notes (
        id INTEGER PRIMARY KEY, message BLOB NOT NULL, at INTEGER NOT NULL, analyst TEXT NOT NULL, text TEXT NOT NULL);
    CREATE INDEX notes_by_message ON notes (message);
    CREATE TABLE tags (
        message BLOB NOT NULL, tag TEXT NOT NULL, at INTEGER NOT NULL, analyst TEXT NOT NULL,
        PRIMARY KEY (message, tag)) WITHOUT ROWID;
    CREATE TABLE history (
        id INTEGER PRIMARY KEY, message BLOB NOT NULL, at INTEGER NOT NULL, analyst TEXT NOT NULL, text TEXT NOT NULL);
    CREATE INDEX history_by_message ON history (message);
    CREATE TABLE sent (
        original TEXT NOT NULL, recipient TEXT NOT NULL, id TEXT NOT NULL, at INTEGER NOT NULL, analyst TEXT NOT NULL,
        text TEXT NOT NULL, PRIMARY KEY (original, recipient, id)) WITHOUT ROWID;
    CREATE TABLE do_not_report (recipient TEXT PRIMARY KEY, at INTEGER NOT NULL, analyst TEXT NOT NULL) WITHOUT ROWID;
    CREATE TABLE queries (id INTEGER PRIMARY KEY, analyst TEXT NOT NULL, text TEXT NOT NULL, UNIQUE (analyst, text));
"];

/// Applies the missing steps. A file that is ahead of this build is left alone, and its version returned.
pub fn upgrade(connection: &mut Connection) -> Result<Option<usize>> {
    let version = |connection: &Connection| {
        connection.query_row("PRAGMA user_version", [], |row| {
            row.get::<_, u32>(0).map(|n| n as usize)
        })
    };
    if version(connection)? < STEPS.len() {
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        for (step, sql) in STEPS.iter().enumerate().skip(version(&transaction)?) {
            transaction.execute_batch(sql)?;
            transaction.pragma_update(None, "user_version", step as u32 + 1)?;
        }
        transaction.commit()?;
    }
    Ok(Some(version(connection)?).filter(|&found| found > STEPS.len()))
}
