//! Flag changes and moves, a chunk at a time, each with its line of history.

use std::{collections::HashMap, path::PathBuf};

use super::job::Observer;
use crate::{
    content_id::ContentId,
    desk::{Act, Change, Desk, Toggle},
    disk,
    index::{ids::MessageId, updates::Renamed},
    mailbox::{
        Kind,
        archive::ArchiveFolder,
        flags::{Flag, Flags},
        rename::{Edit, Renamer},
    },
    present::history,
    sorting::Sorting,
    text::thousands,
};

/// Small enough for progress to show, and for a crash to cost little history.
const CHUNK: usize = 250;

/// Where a message lies.
#[derive(Clone, Debug)]
pub struct FileLocation {
    pub folder: ArchiveFolder,
    pub name: Vec<u8>,
}

/// One file, and what to do to it.
#[derive(Debug)]
pub struct Task {
    pub message: MessageId,
    pub content: ContentId,
    /// The message that the operator chose. It differs from `message` for a copy that follows along.
    pub chosen: MessageId,
    pub from: FileLocation,
    /// The folder that it ends in, which for a flag is the same.
    pub to: ArchiveFolder,
    pub edit: Edit,
}

#[derive(Default)]
pub struct Outcome {
    /// For each rename that took place, the task that takes it back.
    pub undo: Vec<Task>,
    pub failed: usize,
    pub first_problem: Option<String>,
}

impl Outcome {
    /// How many of the chosen messages were changed. The tasks of a message and its copies are adjacent.
    pub fn changed(&self) -> usize {
        self.undo
            .chunk_by(|one, next| one.chosen == next.chosen)
            .count()
    }
}

pub fn flag_of(toggle: Toggle) -> Flag {
    match toggle {
        Toggle::Seen => Flag::Seen,
        Toggle::Flagged => Flag::Flagged,
    }
}

/// A renamer for each folder. They remember what they learn, so each job gets new ones.
#[derive(Default)]
pub struct Renamers(HashMap<PathBuf, Renamer>);

impl Renamers {
    fn of(&mut self, location: &FileLocation) -> &mut Renamer {
        let path = &location.folder.mailbox.path;
        self.0
            .entry(path.clone())
            .or_insert_with(|| Renamer::new(path))
    }

    /// The flags on disk, which the table may not show yet. `None` if the message is not there.
    pub fn flags(&mut self, location: &FileLocation) -> Option<Flags> {
        let name = self.of(location).find(&location.name).ok()?;
        Some(Flags::of(&name))
    }

    /// Gives the task that takes it back, or `None` if the message already was as asked.
    fn apply(&mut self, task: &Task) -> disk::Result<Option<Task>> {
        let mailbox = &task.from.folder.mailbox;
        if mailbox.kind != Kind::Maildir {
            return Err(disk::Error::new(
                "change",
                &mailbox.path,
                "only a Maildir has flags and folders",
            ));
        }
        let renamed = self.of(&task.from).apply(&task.from.name, &task.edit)?;
        Ok(renamed.map(|renamed| Task {
            from: FileLocation {
                folder: task.to.clone(),
                name: renamed.name,
            },
            to: task.from.folder.clone(),
            edit: renamed.undo,
            ..*task
        }))
    }
}

/// What the history says of each rename.
pub struct Record<'a> {
    pub desk: &'a Desk,
    pub change: &'a Change,
    pub is_undo: bool,
}

/// Does every task that can be done.
pub fn apply(tasks: &[Task], record: &Record, observer: &mut dyn Observer) -> Outcome {
    let mut outcome = Outcome::default();
    let mut renamers = Renamers::default();
    let mut looked_at = 0;
    for chunk in tasks.chunks(CHUNK) {
        let mut undo = Vec::new();
        for task in chunk {
            match renamers.apply(task) {
                Ok(reverse) => undo.extend(reverse),
                Err(error) => {
                    outcome.failed += 1;
                    outcome
                        .first_problem
                        .get_or_insert_with(|| error.to_string());
                }
            }
        }
        observer.renamed(undo.iter().map(where_it_is_now).collect());
        if let Err(error) = record.desk.record(history_of(&undo, record)) {
            outcome
                .first_problem
                .get_or_insert_with(|| error.to_string());
        }
        outcome.undo.extend(undo);

        looked_at += chunk.len();
        if looked_at < tasks.len() {
            let verb = history::words(record.change, record.is_undo);
            let words = format!(
                "{} of {} {verb}",
                thousands(looked_at),
                thousands(tasks.len())
            );
            if observer.progress(words).is_break() {
                break;
            }
        }
    }
    outcome
}

fn where_it_is_now(undo: &Task) -> Renamed {
    Renamed {
        message: undo.message,
        folder: undo.from.folder.clone(),
        name: undo.from.name.clone(),
    }
}

/// Identical copies share their history, so each content gets one line. `undo` has the tasks that take the renames back.
fn history_of(undo: &[Task], record: &Record) -> Vec<Act> {
    let mut tasks: Vec<_> = undo.iter().collect();
    tasks.order_by(|task| (task.content, task.message != task.chosen));
    tasks.dedup_by_key(|task| task.content);
    let act = |task: &Task| {
        let mut change = record.change.clone();
        if let Change::Moved { from, .. } = &mut change {
            *from = Some(task.to.name.clone());
        }
        Act {
            is_undo: record.is_undo,
            ..Act::on_message(task.content, change)
        }
    };
    tasks.into_iter().map(act).collect()
}
