//! Format 1, which had a table for each kind of thing, and how its rows become entries of the journal.

use std::collections::HashMap;

use jiff::Timestamp;

use super::{
    database::{Database, Dialect, Row, WrongColumn, select},
    entry::{Act, Change, Entry, Subject},
    entry_id::EntryId,
    error::Result,
};
use crate::content_id::ContentId;

pub fn create_tables(database: &mut dyn Database) -> Result<()> {
    let Dialect {
        counter,
        integer,
        bytes,
        clustered,
        ..
    } = database.dialect();
    let who_and_when = format!("at {integer} NOT NULL, analyst TEXT NOT NULL");
    database.run_script(&format!(
        "CREATE TABLE notes (id {counter}, message {bytes} NOT NULL, {who_and_when}, text TEXT NOT NULL);
        CREATE INDEX notes_by_message ON notes (message);
        CREATE TABLE tags (
            message {bytes} NOT NULL, tag TEXT NOT NULL, {who_and_when}, PRIMARY KEY (message, tag)) {clustered};
        CREATE TABLE history (id {counter}, message {bytes} NOT NULL, {who_and_when}, text TEXT NOT NULL);
        CREATE INDEX history_by_message ON history (message);
        CREATE TABLE sent (
            original TEXT NOT NULL, recipient TEXT NOT NULL, id TEXT NOT NULL, {who_and_when}, text TEXT NOT NULL,
            PRIMARY KEY (original, recipient, id)) {clustered};
        CREATE TABLE do_not_report (recipient TEXT PRIMARY KEY, {who_and_when}) {clustered};
        CREATE TABLE queries (id {counter}, analyst TEXT NOT NULL, text TEXT NOT NULL, UNIQUE (analyst, text));"
    ))
}

pub fn drop_tables(database: &mut dyn Database) -> Result<()> {
    for table in [
        "notes",
        "tags",
        "history",
        "sent",
        "do_not_report",
        "queries",
    ] {
        database.run_script(&format!("DROP TABLE {table}"))?;
    }
    Ok(())
}

/// A row of any of the tables: who wrote which text about what.
#[derive(Clone, PartialEq, Eq, Hash)]
struct OldRow {
    subject: Subject,
    at: i64,
    analyst: String,
    text: String,
}

impl OldRow {
    fn about_message(row: &mut Row) -> std::result::Result<Self, WrongColumn> {
        let subject = Subject::Message(ContentId(row.id()?));
        Self::about(subject, row)
    }

    fn about(subject: Subject, row: &mut Row) -> std::result::Result<Self, WrongColumn> {
        Ok(Self {
            subject,
            at: row.integer()?,
            analyst: row.text()?,
            text: row.text()?,
        })
    }
}

pub fn read_as_entries(database: &mut dyn Database) -> Result<Vec<Entry>> {
    let mut entries = Entries::default();
    read_notes(database, &mut entries)?;
    read_tags_and_history(database, &mut entries)?;
    read_sent(database, &mut entries)?;

    let sql = "SELECT recipient, at, analyst, recipient FROM do_not_report";
    for row in select(database, sql, &[], |row| {
        OldRow::about(Subject::Recipient(row.text()?), row)
    })? {
        entries.add(&row, Change::Blocked);
    }
    // Queries had no time, so their ids stand in for it and keep their order.
    let sql = "SELECT analyst, id, analyst, text FROM queries ORDER BY id";
    for row in select(database, sql, &[], |row| {
        OldRow::about(Subject::Analyst(row.text()?), row)
    })? {
        entries.add(
            &row,
            Change::Searched {
                query: row.text.clone(),
            },
        );
    }
    Ok(entries.list)
}

fn read_notes(database: &mut dyn Database, entries: &mut Entries) -> Result<()> {
    let sql = "SELECT message, at, analyst, text FROM notes ORDER BY id";
    for row in select(database, sql, &[], OldRow::about_message)? {
        // A note that was left on many messages at once gets the same id on each.
        let note = EntryId::derived_from(&[
            &row.at.to_le_bytes(),
            row.analyst.as_bytes(),
            row.text.as_bytes(),
        ]);
        entries.add(
            &row,
            Change::NoteAdded {
                note,
                text: row.text.clone(),
            },
        );
    }
    Ok(())
}

/// Tagging also wrote a line of history. For a tag that still holds, one entry stands for both.
fn read_tags_and_history(database: &mut dyn Database, entries: &mut Entries) -> Result<()> {
    let mut tags_by_history_line = HashMap::new();
    for row in select(
        database,
        "SELECT message, at, analyst, tag FROM tags",
        &[],
        OldRow::about_message,
    )? {
        let line = OldRow {
            text: format!("tagged {}", row.text),
            ..row.clone()
        };
        tags_by_history_line.insert(line, row.text);
    }
    let sql = "SELECT message, at, analyst, text FROM history ORDER BY id";
    for line in select(database, sql, &[], OldRow::about_message)? {
        let change = match tags_by_history_line.remove(&line) {
            Some(tag) => Change::Tagged { tag },
            None => Change::Described {
                text: line.text.clone(),
            },
        };
        entries.add(&line, change);
    }
    // Their order goes into their ids, and must be the same at every reading.
    let mut tags_without_a_line = Vec::from_iter(tags_by_history_line);
    tags_without_a_line.sort_by(|(_, tag), (_, other_tag)| tag.cmp(other_tag));
    for (line, tag) in tags_without_a_line {
        entries.add(&line, Change::Tagged { tag });
    }
    Ok(())
}

fn read_sent(database: &mut dyn Database, entries: &mut Entries) -> Result<()> {
    let sql = "SELECT id, original, at, analyst, recipient FROM sent ORDER BY at, recipient, id";
    let read = |row: &mut Row| {
        let message_id = row.text()?;
        let original = Subject::Original(row.text()?);
        Ok((message_id, OldRow::about(original, row)?))
    };
    for (message_id, row) in select(database, sql, &[], read)? {
        entries.add(
            &row,
            Change::Reported {
                recipient: row.text.clone(),
                message_id,
            },
        );
    }
    Ok(())
}

#[derive(Default)]
struct Entries {
    list: Vec<Entry>,
    /// How many entries each subject has in each second, which keeps their order within that second.
    counts: HashMap<(Subject, i64), i64>,
}

impl Entries {
    /// The id comes from the content, so that two copies of one old file give the same entries.
    fn add(&mut self, row: &OldRow, change: Change) {
        let count = self
            .counts
            .entry((row.subject.clone(), row.at))
            .or_default();
        let position = row.at.saturating_mul(1_000_000).saturating_add(*count);
        *count += 1;
        // Two hosts may have reported one original to one recipient in the same second.
        let content = match &change {
            Change::Reported { message_id, .. } => format!("{} {message_id}", row.text),
            _ => row.text.clone(),
        };
        let id = EntryId::derived_from(&[
            String::from(row.subject.clone()).as_bytes(),
            &position.to_le_bytes(),
            row.analyst.as_bytes(),
            content.as_bytes(),
        ]);
        self.list.push(Entry {
            act: Act {
                id,
                subject: row.subject.clone(),
                change,
                is_undo: false,
            },
            at: Timestamp::from_second(row.at).unwrap_or_default(),
            analyst: row.analyst.clone(),
            position,
        });
    }
}

/// Reads the tables as entries within a transaction of its own, so that all tables show one moment.
pub fn read_at_one_moment(database: &mut dyn Database) -> Result<Vec<Entry>> {
    database.run_script("BEGIN")?;
    let entries = read_as_entries(database);
    database.run_script("ROLLBACK")?;
    entries
}
