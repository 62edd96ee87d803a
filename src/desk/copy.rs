//! Copies one desk into another, whole or not at all, and compares the two afterwards.

use std::{collections::HashMap, fs, os::unix::fs::MetadataExt, path::Path};

use super::{
    copy_source::Source,
    database::{Database, in_transaction, select},
    entry::{Entry, Subject},
    error::{Error, Result},
    forgetting::{self, Removals, Scrubber},
    handle::Options,
    journal,
    location::Location,
    schema,
};
use crate::{
    disk::{self, OnPath},
    sorting::Sorting,
};

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Copied {
    /// How many entries the destination lacked.
    pub added: usize,
    pub comparison: Comparison,
}

/// How the source's entries stand in the destination.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Comparison {
    pub equal: usize,
    /// Both desks did something that is done once, such as opening a case, each at its own time.
    pub done_on_both: usize,
    pub missing: usize,
}

impl Comparison {
    pub fn all(&self) -> usize {
        self.equal + self.done_on_both + self.missing
    }
}

/// Adds what `to` lacks of `from`, and of the changes that wait for `from`. The source is only read.
pub fn copy(from: &Options, to: &Options) -> Result<Copied> {
    match &to.location {
        Location::File(path) if !path.exists() => copy_to_new_file(from, to, path),
        Location::File(_) | Location::Postgres(_) => copy_into(from, to),
    }
}

/// The file gets its name only when it is whole, so that a copy which is killed cannot pass for a backup.
fn copy_to_new_file(from: &Options, to: &Options, path: &Path) -> Result<Copied> {
    let unfinished = path.with_added_extension(format!("{}.unfinished", disk::unique_id()));
    let to_unfinished = Options {
        location: Location::File(unfinished.clone()),
        ..to.clone()
    };
    let outcome = copy_into(from, &to_unfinished).and_then(|copied| {
        // Unlike a rename, a link does not replace a desk that was made meanwhile. Not every file system has links.
        let linked = fs::hard_link(&unfinished, path);
        let named = linked.or_else(|error| {
            if path.exists() {
                Err(error)
            } else {
                fs::rename(&unfinished, path)
            }
        });
        named.on("create", path)?;
        disk::sync_dir(disk::directory_of(path))?;
        Ok(copied)
    });
    let _ = fs::remove_file(&unfinished);
    outcome
}

fn copy_into(from: &Options, to: &Options) -> Result<Copied> {
    let mut source = Source::open(from)?;
    let mut destination = to.database();
    let destination = destination.as_mut();
    if is_one_desk(from, source.database(), to, destination)? {
        return Err(Error::Database {
            store: destination.name(),
            cause: "a desk cannot be copied onto itself".into(),
        });
    }
    destination.connect()?;
    schema::upgrade(destination)?;
    // What either desk has forgotten stays forgotten in the destination.
    let mut removals = source.removals()?;
    removals.extend(journal::about(destination, &Subject::Removals, i64::MAX)?);
    removals.order_by(Entry::order);
    let removals = Removals::of(removals);
    let scrubber = Scrubber::of(&removals);
    let scrubbed = |page: &[Entry]| {
        Vec::from_iter(
            page.iter()
                .map(|entry| scrubber.scrubbed(entry).unwrap_or_else(|| entry.clone())),
        )
    };
    let added = in_transaction(destination, |destination| {
        schema::refuse_newer(destination)?;
        if !removals.is_empty() {
            forgetting::scrub_at_once(destination, &scrubber)?;
        }
        let mut added = 0;
        source.for_each_page(|page| {
            added += journal::append(destination, &scrubbed(page))?;
            Ok(())
        })?;
        Ok(added)
    })?;
    if !removals.is_empty() {
        forgetting::compact(destination)?;
    }
    let mut comparison = Comparison::default();
    source.for_each_page(|page| compare(&scrubbed(page), destination, &mut comparison))?;
    Ok(Copied { added, comparison })
}

fn compare(page: &[Entry], destination: &mut dyn Database, tally: &mut Comparison) -> Result<()> {
    let ids: Vec<_> = page.iter().map(|entry| entry.act.id).collect();
    let mut stored = HashMap::new();
    for entry in journal::with_ids(destination, &ids)? {
        stored.insert(entry.act.id, entry);
    }
    for entry in page {
        match stored.get(&entry.act.id) {
            Some(copy) if copy == entry => tally.equal += 1,
            Some(copy) if copy.act.subject == entry.act.subject => tally.done_on_both += 1,
            Some(_) | None => tally.missing += 1,
        }
    }
    Ok(())
}

/// One desk may go by several names, so this asks the file system or the server.
fn is_one_desk(
    from: &Options,
    source: &mut dyn Database,
    to: &Options,
    destination: &mut dyn Database,
) -> Result<bool> {
    match (&from.location, &to.location) {
        (Location::File(one), Location::File(other)) => {
            let (Ok(one), Ok(other)) = (fs::metadata(one), fs::metadata(other)) else {
                return Ok(false);
            };
            Ok(one.dev() == other.dev() && one.ino() == other.ino())
        }
        (Location::Postgres(_), Location::Postgres(_)) => {
            destination.connect()?;
            Ok(identity_on_server(source)? == identity_on_server(destination)?)
        }
        (Location::File(_), Location::Postgres(_)) | (Location::Postgres(_), Location::File(_)) => {
            Ok(false)
        }
    }
}

/// No two servers have started in the same microsecond.
fn identity_on_server(database: &mut dyn Database) -> Result<Vec<String>> {
    let sql = "SELECT concat_ws(' ', extract(epoch FROM pg_postmaster_start_time()), \
               current_database(), current_schema())";
    select(database, sql, &[], |row| row.text())
}
