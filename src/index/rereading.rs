//! Reads messages again when the desk's decisions about them have changed since they were summarised.
//!
//! A scan knows nothing of the desk. So a corrected message, or a reply to a case, is read twice when it is new, and the
//! cache then has it.

use std::hash::{Hash, Hasher};

use rayon::prelude::*;
use xxhash_rust::xxh3::Xxh3;

use super::{
    ids::{IdSet, MessageId},
    options::Options,
    replies::{self, Link},
    shared::SharedTable,
    summary::Summary,
    table::Table,
    updates::{Reread, Update},
    view::Scope,
};
use crate::{desk::Decisions, disk, report::Correction};

/// Remembers what it has checked, so that a delivery costs one look and not one for each message.
#[derive(Default)]
pub struct Rereader {
    revision: u64,
    checked: IdSet<MessageId>,
    /// The messages that lay in Junk at the last look.
    junk: IdSet<MessageId>,
}

impl Rereader {
    /// Brings the table in step with `decisions`. Only the table's one writer may call this. It gives the errors of
    /// the files that could not be read, and tries those again the next time.
    pub fn catch_up(
        &mut self,
        shared: &SharedTable,
        decisions: &Decisions,
        options: &Options,
    ) -> Vec<disk::Error> {
        let outdated = self.outdated(&shared.read(), decisions);
        let read = |&message: &MessageId| reread(shared, message, decisions, options);
        let outcomes: Vec<_> = outdated.par_iter().map(read).collect();
        let mut reread_messages = Vec::new();
        let mut errors = Vec::new();
        for (message, outcome) in outdated.into_iter().zip(outcomes) {
            match outcome {
                Ok(reread) => reread_messages.push(reread),
                Err(error) => {
                    self.checked.remove(message);
                    errors.push(error);
                }
            }
        }
        if !reread_messages.is_empty() {
            shared.write().apply(Update::Reread(reread_messages));
        }
        errors
    }

    fn outdated(&mut self, table: &Table, decisions: &Decisions) -> Vec<MessageId> {
        if self.revision != decisions.reading_revision() {
            self.revision = decisions.reading_revision();
            self.checked = IdSet::default();
        }
        self.uncheck_moves_of_junk(table);
        let mut unchecked = table.live().clone();
        unchecked.remove_all(&self.checked);
        self.checked.add_all(&unchecked);
        let is_outdated = |&message: &MessageId| !is_in_step(table, message, decisions);
        unchecked.iter().filter(is_outdated).collect()
    }

    /// A message reads differently once it has entered or left Junk.
    fn uncheck_moves_of_junk(&mut self, table: &Table) {
        let mut junk = IdSet::default();
        for (folder, _) in table.folders() {
            if table.is_junk_with_sources(folder) {
                let view = table.view(Scope::Folder(folder));
                junk.extend(view.events.iter().map(|event| table.message_of(event)));
            }
        }
        let mut entered = junk.clone();
        entered.remove_all(&self.junk);
        let mut left = std::mem::replace(&mut self.junk, junk);
        left.remove_all(&self.junk);
        self.checked.remove_all(&entered);
        self.checked.remove_all(&left);
    }
}

/// Whether the table has the message as the decisions make it. Until then, a reply may pass for a complaint.
pub fn is_in_step(table: &Table, message: MessageId, decisions: &Decisions) -> bool {
    table.message(message).correction == stamp(table, message, decisions)
}

fn reread(
    shared: &SharedTable,
    message: MessageId,
    decisions: &Decisions,
    options: &Options,
) -> disk::Result<Reread> {
    let table = shared.read();
    let handle = table.handle(message);
    let date = table.event(table.first_event(message)).reported;
    let content = table.message(message).content;
    let stamp = stamp(&table, message, decisions);
    let is_junk = table.is_junk_with_sources(table.folder_of(message));
    drop(table);
    let mut file = options.read_corrected(Ok(handle.read()?), decisions);
    if is_junk {
        file.report.derive_own_source(&options.reader);
    }
    let mut summary = Summary::of(&file.report, content, date, options);
    summary.message.correction = stamp;
    Ok(Reread { message, summary })
}

/// A number that differs whenever the desk's decisions make the message read differently. It is 0 if they do not touch it.
fn stamp(table: &Table, message: MessageId, decisions: &Decisions) -> u32 {
    let record = table.message(message);
    let correction = decisions.correction(record.content);
    let book = decisions.cases();
    let link = Link::of_event(table, record.first_event, book);
    let notices = match link {
        Some(_) => 0,
        None => replies::notices_to_author(table, record.first_event, book),
    };
    let is_junk = table.is_junk_with_sources(table.folder_of(message));
    if correction.is_none() && link.is_none() && notices == 0 && !is_junk {
        return 0;
    }
    let mut hasher = Xxh3::new();
    correction.hash(&mut hasher);
    is_junk.hash(&mut hasher);
    if !correction.is_some_and(Correction::makes_a_complaint) {
        link.hash(&mut hasher);
        notices.hash(&mut hasher);
    }
    (hasher.finish() as u32).max(1)
}
