//! The desk's format, as numbered steps that every database goes through. What a released step does never changes.

use super::{
    database::{Database, Dialect, in_transaction},
    error::{Error, Result},
    journal,
    sqlite::Sqlite,
    version_1,
};

type Step = fn(&mut dyn Database) -> Result<()>;

const STEPS: &[Step] = &[
    version_1::create_tables,
    turn_tables_into_journal,
    admit_new_entries,
];

pub const VERSION: usize = STEPS.len();

/// Applies the missing steps, all or none. A database that is ahead of this build is refused and left alone.
pub fn upgrade(database: &mut dyn Database) -> Result<()> {
    if database.version()? < STEPS.len() {
        in_transaction(database, |database| {
            // Another process may have got the lock first.
            let applied = database.version()?;
            for (index, step) in STEPS.iter().enumerate().skip(applied) {
                step(database)?;
                database.set_version(index + 1)?;
            }
            Ok(())
        })?;
    }
    refuse_newer(database)
}

/// A desk of format 1 as a journal in memory. The desk itself is only read.
pub fn upgraded_copy(database: &mut dyn Database) -> Result<Sqlite> {
    let entries = version_1::read_at_one_moment(database)?;
    let mut copy = Sqlite::in_memory()?;
    upgrade(&mut copy)?;
    in_transaction(&mut copy, |copy| journal::append(copy, &entries))?;
    Ok(copy)
}

pub fn refuse_newer(database: &mut dyn Database) -> Result<()> {
    let found = database.version()?;
    if found > STEPS.len() {
        return Err(Error::Newer {
            store: database.name(),
            found,
        });
    }
    Ok(())
}

/// The old tables are dropped, so that a console of the old release that is still open fails aloud when it writes.
fn turn_tables_into_journal(database: &mut dyn Database) -> Result<()> {
    let Dialect {
        counter,
        integer,
        bytes,
        long_text_index,
        ..
    } = database.dialect();
    database.run_script(&format!(
        "CREATE TABLE journal (
            sequence {counter}, id {bytes} NOT NULL UNIQUE, subject TEXT NOT NULL, change TEXT NOT NULL,
            is_undo {integer} NOT NULL, at {integer} NOT NULL, analyst TEXT NOT NULL, position {integer} NOT NULL,
            is_decision {integer} NOT NULL);
        CREATE INDEX journal_by_subject ON journal {long_text_index} (subject);
        CREATE INDEX journal_decisions ON journal (sequence) WHERE is_decision = 1;"
    ))?;
    create_presence_table(database)?;
    let entries = version_1::read_as_entries(database)?;
    journal::append(database, &entries)?;
    version_1::drop_tables(database)
}

/// Format 3 has kinds of entries that a release for format 2 would overlook, such as those that make a case confidential,
/// so the version must shut that release out. No table changes, and the index serves `Wanted::AllButMessageTags`.
fn admit_new_entries(database: &mut dyn Database) -> Result<()> {
    database.run_script(&format!(
        "CREATE INDEX IF NOT EXISTS journal_decisions_but_tags ON journal (sequence) WHERE is_decision = 1 AND {}",
        journal::IS_NO_MESSAGE_TAG
    ))
}

/// Its rows are disposable, so it can be made again at any time.
pub fn create_presence_table(database: &mut dyn Database) -> Result<()> {
    let integer = database.dialect().integer;
    database.run_script(&format!(
        "CREATE TABLE IF NOT EXISTS presence (
            console TEXT PRIMARY KEY, case_id TEXT NOT NULL, analyst TEXT NOT NULL, lapses {integer} NOT NULL)"
    ))
}
