//! The SQL on the journal's table.

use std::collections::HashSet;

use jiff::Timestamp;

use super::{
    database::{Database, Row, Value, WrongColumn, select},
    entry::{Act, Entry, Subject},
    entry_id::EntryId,
    error::{Error, Result},
};

const COLUMNS: &str = "id, subject, change, is_undo, at, analyst, position";
/// Few enough for any database's limit on parameters, and enough to make a distant one's delay count for little.
const ROWS_IN_A_STATEMENT: usize = 125;
const IDS_IN_A_STATEMENT: usize = 1000;

/// Holds for all entries but those that tag or untag a message. An index has the same words, which lets a database use it.
pub const IS_NO_MESSAGE_TAG: &str =
    r#"substr(change, 1, 16) NOT IN ('{"kind":"tagged"', '{"kind":"untagge')"#;

/// Which decisions a process keeps in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    All,
    /// Rules may tag every message, and reading those tags would take longer than all the rest of a query.
    AllButMessageTags,
}

/// An entry, with its place in the order in which this database took entries in.
pub struct Stored {
    pub sequence: i64,
    pub entry: Entry,
}

/// Adds the entries that the journal lacks, and says how many those were. Call it within a transaction.
pub fn append(database: &mut dyn Database, entries: &[Entry]) -> Result<usize> {
    let mut added = 0;
    for chunk in entries.chunks(ROWS_IN_A_STATEMENT) {
        let mut values = Vec::new();
        let mut rows = Vec::new();
        for entry in chunk {
            let first = values.len() + 1;
            let row = to_values(entry).map_err(|cause| Error::Database {
                store: database.name(),
                cause: cause.to_string(),
            })?;
            values.extend(row);
            let parameters: Vec<_> = (first..=values.len())
                .map(|number| format!("${number}"))
                .collect();
            rows.push(format!("({})", parameters.join(", ")));
        }
        let sql = format!(
            "INSERT INTO journal ({COLUMNS}, is_decision) VALUES {} ON CONFLICT (id) DO NOTHING",
            rows.join(", ")
        );
        added += database.execute(&sql, &values)?;
    }
    Ok(added)
}

/// Gives the entries with these ids their new subjects and changes. Call it within a transaction.
pub fn replace(database: &mut dyn Database, entries: &[Entry]) -> Result<()> {
    for entry in entries {
        let [id, subject, change, .., is_decision] =
            to_values(entry).map_err(|cause| Error::Database {
                store: database.name(),
                cause: cause.to_string(),
            })?;
        let sql = "UPDATE journal SET subject = $1, change = $2, is_decision = $3 WHERE id = $4";
        database.execute(sql, &[subject, change, is_decision, id])?;
    }
    Ok(())
}

/// The decisions that were stored after `sequence`. Writers take turns, so none can turn up before it later.
pub fn decisions_after(
    database: &mut dyn Database,
    sequence: i64,
    wanted: Wanted,
) -> Result<Vec<Stored>> {
    let condition = match wanted {
        Wanted::All => String::new(),
        Wanted::AllButMessageTags => format!("AND {IS_NO_MESSAGE_TAG}"),
    };
    let sql = format!(
        "SELECT sequence, {COLUMNS} FROM journal WHERE is_decision = 1 {condition} AND sequence > $1 ORDER BY sequence"
    );
    select(database, &sql, &[Value::Integer(sequence)], |row| {
        Ok(Stored {
            sequence: row.integer()?,
            entry: from_row(row)?,
        })
    })
}

/// Up to `most` of the entries that were stored after `sequence`, in that order.
pub fn page_after(database: &mut dyn Database, sequence: i64, most: usize) -> Result<Vec<Stored>> {
    let sql = format!(
        "SELECT sequence, {COLUMNS} FROM journal WHERE sequence > $1 ORDER BY sequence LIMIT $2"
    );
    let values = [Value::Integer(sequence), Value::Integer(most as i64)];
    select(database, &sql, &values, |row| {
        Ok(Stored {
            sequence: row.integer()?,
            entry: from_row(row)?,
        })
    })
}

/// Up to `most` of the latest entries about a subject, in no particular order.
pub fn about(database: &mut dyn Database, subject: &Subject, most: i64) -> Result<Vec<Entry>> {
    let sql =
        format!("SELECT {COLUMNS} FROM journal WHERE subject = $1 ORDER BY sequence DESC LIMIT $2");
    let values = [Value::Text(subject.clone().into()), Value::Integer(most)];
    select(database, &sql, &values, from_row)
}

/// The entries since a time whose analyst's name starts with `prefix`, in no particular order.
pub fn by_analysts(
    database: &mut dyn Database,
    prefix: &str,
    since: Timestamp,
) -> Result<Vec<Entry>> {
    let length = prefix.chars().count();
    let sql = format!(
        "SELECT {COLUMNS} FROM journal WHERE at >= $1 AND substr(analyst, 1, {length}) = $2"
    );
    let values = [
        Value::Integer(since.as_microsecond()),
        Value::Text(prefix.to_owned()),
    ];
    select(database, &sql, &values, from_row)
}

/// Those of `ids` that the journal has.
pub fn stored_among(database: &mut dyn Database, ids: &[EntryId]) -> Result<HashSet<EntryId>> {
    let read_id = |row: &mut Row| Ok(EntryId(u128::from_be_bytes(row.id()?)));
    Ok(HashSet::from_iter(select_by_id(
        database, "id", ids, read_id,
    )?))
}

/// The entries that the journal has under `ids`, in no particular order.
pub fn with_ids(database: &mut dyn Database, ids: &[EntryId]) -> Result<Vec<Entry>> {
    select_by_id(database, COLUMNS, ids, from_row)
}

fn select_by_id<T>(
    database: &mut dyn Database,
    columns: &str,
    ids: &[EntryId],
    read: impl Fn(&mut Row) -> std::result::Result<T, WrongColumn>,
) -> Result<Vec<T>> {
    let mut found = Vec::new();
    for chunk in ids.chunks(IDS_IN_A_STATEMENT) {
        let mut values = Vec::new();
        let mut parameters = Vec::new();
        for id in chunk {
            values.push(Value::Bytes(id.0.to_be_bytes().to_vec()));
            parameters.push(format!("${}", values.len()));
        }
        let parameters = parameters.join(", ");
        let sql = format!("SELECT {columns} FROM journal WHERE id IN ({parameters})");
        found.extend(select(database, &sql, &values, &read)?);
    }
    Ok(found)
}

/// Whether this very write was committed. Its entries share a time and an analyst, which tell them
/// from entries with the same ids that somebody else wrote.
pub fn has_write(database: &mut dyn Database, entries: &[Entry]) -> Result<bool> {
    let sql = "SELECT sequence FROM journal WHERE id = $1 AND at = $2 AND analyst = $3";
    let ids: Vec<_> = entries.iter().map(|entry| entry.act.id).collect();
    if stored_among(database, &ids)?.len() < HashSet::<&EntryId>::from_iter(&ids).len() {
        return Ok(false);
    }
    for entry in entries {
        let values = [
            Value::Bytes(entry.act.id.0.to_be_bytes().to_vec()),
            Value::Integer(entry.at.as_microsecond()),
            Value::Text(entry.analyst.clone()),
        ];
        if !database.query(sql, &values)?.is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}

fn to_values(entry: &Entry) -> serde_json::Result<[Value; 8]> {
    let act = &entry.act;
    Ok([
        Value::Bytes(act.id.0.to_be_bytes().to_vec()),
        Value::Text(act.subject.clone().into()),
        Value::Text(serde_json::to_string(&act.change)?),
        Value::Integer(act.is_undo.into()),
        Value::Integer(entry.at.as_microsecond()),
        Value::Text(entry.analyst.clone()),
        Value::Integer(entry.position),
        Value::Integer(act.change.is_decision().into()),
    ])
}

fn from_row(row: &mut Row) -> std::result::Result<Entry, WrongColumn> {
    let act = Act {
        id: EntryId(u128::from_be_bytes(row.id()?)),
        subject: Subject::try_from(row.text()?).map_err(WrongColumn)?,
        change: serde_json::from_str(&row.text()?)
            .map_err(|error| WrongColumn(error.to_string()))?,
        is_undo: row.integer()? != 0,
    };
    Ok(Entry {
        act,
        at: Timestamp::from_microsecond(row.integer()?).unwrap_or_default(),
        analyst: row.text()?,
        position: row.integer()?,
    })
}
