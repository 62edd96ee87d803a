//! Changes the mailbox and the desk file, one chore after another, and notices what other analysts write.

use std::{
    ops::ControlFlow,
    path::Path,
    sync::{
        Arc, PoisonError,
        atomic::Ordering,
        mpsc::{Receiver, RecvTimeoutError},
    },
    time::Duration,
};

use super::Shared;
use crate::{
    desk::{Desk, MessageKey},
    mailbox::{
        folders::Tree,
        name::{Flags, SEEN},
        rename::{Edit, Renamer},
    },
    present::document::Tone,
    text::{counted, thousands},
    tui::state::event::{Change, Chore, Event, Targets},
    workflow::{
        self,
        triage::{self, Done, Task},
    },
};

const MOST_UNDO_STEPS: usize = 1000;

struct Clerk {
    shared: Shared,
    desk: Desk,
    /// What was done, and the tasks that take it back.
    undo: Vec<(String, Vec<Task>)>,
}

pub fn run(shared: Shared, chores: Receiver<Chore>) {
    let mut clerk = Clerk {
        desk: Desk::new(&shared.config.desk),
        shared,
        undo: Vec::new(),
    };
    let mut revision = None;
    if let Ok(queries) = clerk.desk.queries() {
        clerk.shared.tell(Event::QueryHistory(queries));
    }
    loop {
        // A desk file that cannot be read is reported when a message is shown, not once a second.
        let current = clerk.desk.revision().unwrap_or(revision);
        if std::mem::replace(&mut revision, current) != current {
            let _ = clerk.publish_labels();
        }
        match chores.recv_timeout(Duration::from_secs(1)) {
            Ok(chore) => clerk
                .perform(chore)
                .unwrap_or_else(|error| clerk.shared.say(Tone::Error, error)),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}

/// Takes what is needed of each row, without holding the table for long.
fn gather<T>(targets: &Targets, take: impl Fn(&crate::index::table::Table, u32) -> T) -> Vec<T> {
    let chunk = |rows: &[u32]| {
        let table = targets.folder.table();
        rows.iter()
            .map(|&row| take(&table, row))
            .collect::<Vec<_>>()
    };
    targets.rows.chunks(1024).flat_map(chunk).collect()
}

fn keys(targets: &Targets) -> Vec<MessageKey> {
    let mut keys = gather(targets, |table, row| table.row(row).id.0);
    keys.sort_unstable();
    keys.dedup();
    keys
}

impl Clerk {
    fn perform(&mut self, chore: Chore) -> workflow::Result<()> {
        let told = match chore {
            Chore::Change(targets, change) => return self.change(&targets, &change),
            Chore::Undo => return self.take_back(),
            Chore::RememberQuery(query) => return Ok(self.desk.add_query(&query)?),
            Chore::Block(change) => {
                change
                    .map(|(entry, is_blocked)| self.desk.set_blocked(&entry, is_blocked))
                    .transpose()?;
                self.shared.tell(Event::Blocked(self.desk.blocked()?));
                return Ok(());
            }
            Chore::Note(targets, text) => {
                // What was typed is shown again if it cannot be stored, so that it is not lost.
                if let Err(error) = self.desk.add_note(&keys(&targets), &text) {
                    self.shared
                        .say(Tone::Error, format!("{error}. The note was: {text}"));
                    return Ok(());
                }
                format!("Noted on {}", counted(targets.rows.len(), "message"))
            }
            Chore::Tag(targets, tag, set) => {
                self.desk.set_tag(&keys(&targets), &tag, set)?;
                format!(
                    "{} {}: {tag}",
                    if set { "Tagged" } else { "Untagged" },
                    counted(targets.rows.len(), "message")
                )
            }
        };
        self.publish_labels()?;
        self.shared.say(Tone::Plain, told);
        Ok(())
    }

    fn publish_labels(&mut self) -> workflow::Result<()> {
        let labels = Arc::new(workflow::labels(&mut self.desk)?);
        *self
            .shared
            .labels
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = Arc::clone(&labels);
        self.shared
            .catalogue()
            .inspect(|catalogue| catalogue.refresh());
        self.shared.tell(Event::Labels(labels));
        Ok(())
    }

    fn change(&mut self, targets: &Targets, change: &Change) -> workflow::Result<()> {
        let folder = &targets.folder.mailbox.path;
        let task = |table: &crate::index::table::Table, row| Task {
            folder: folder.clone(),
            name: table.name(row).to_vec(),
            key: table.row(row).id.0,
            version: table.row(row).version,
            edit: Edit::default(),
        };
        let mut tasks = gather(targets, task);
        let (edit, verb) = match change {
            Change::Read => (Edit::flag(SEEN, true), "marked seen".to_owned()),
            Change::Toggle(letter) => {
                // The names on disk decide, since the table may not show the previous toggle yet.
                let mut renamer = Renamer::new(folder);
                let set = tasks.iter().any(|task| {
                    renamer
                        .find(&task.name)
                        .is_ok_and(|name| !Flags::of(&name).has(*letter))
                });
                let verbs = if *letter == SEEN {
                    ["marked unread", "marked seen"]
                } else {
                    ["unflagged", "flagged"]
                };
                (Edit::flag(*letter, set), verbs[usize::from(set)].to_owned())
            }
            Change::Move(name) => {
                let tree = Tree::around(folder);
                let target = tree.path_of(name)?;
                if is_same_folder(&target, folder) {
                    self.shared
                        .say(Tone::Plain, format!("This folder is {name} already"));
                    return Ok(());
                }
                (
                    Edit {
                        move_to: Some(target.clone()),
                        ..Edit::default()
                    },
                    format!("moved to {}", tree.name_of(&target)),
                )
            }
        };
        tasks.iter_mut().for_each(|task| task.edit = edit.clone());
        let undo = self.apply(&tasks, &verb, *change == Change::Read);
        if !undo.is_empty() {
            self.undo
                .drain(..self.undo.len().saturating_sub(MOST_UNDO_STEPS));
            self.undo.push((verb, undo));
        }
        Ok(())
    }

    fn take_back(&mut self) -> workflow::Result<()> {
        let Some((verb, tasks)) = self.undo.pop() else {
            self.shared.say(Tone::Plain, "There is nothing to undo");
            return Ok(());
        };
        if let Some(catalogue) = self.shared.catalogue() {
            let row = tasks
                .first()
                .and_then(|task| catalogue.folder.table().find(task.version));
            row.into_iter().for_each(|row| {
                self.shared
                    .tell(Event::Restored(Arc::clone(&catalogue.folder), row))
            });
        }
        let undone = verb.strip_prefix("moved to ").map_or_else(
            || format!("no longer {verb}"),
            |folder| format!("moved back from {folder}"),
        );
        self.apply(&tasks, &format!("{undone} (undone)"), false);
        Ok(())
    }

    /// Gives the tasks that undo these.
    fn apply(&mut self, tasks: &[Task], verb: &str, is_quiet: bool) -> Vec<Task> {
        let shared = &self.shared;
        let outcome = triage::apply(tasks, verb, &mut self.desk, &mut |done, count| {
            if let Some((catalogue, first)) = shared.catalogue().zip(done.first()) {
                let is_here = |folder| is_same_folder(folder, &catalogue.folder.mailbox.path);
                let (was_here, is_here) =
                    (is_here(&first.task.folder), is_here(&first.renamed.folder));
                let place = |done: &Done| {
                    (
                        done.task.version,
                        is_here.then(|| done.renamed.name.clone()),
                    )
                };
                catalogue.place(
                    done.iter()
                        .filter(|_| was_here || is_here)
                        .map(place)
                        .collect(),
                );
            }
            if count < tasks.len() {
                shared.tell(Event::Progress(Some(format!(
                    "{} of {} {verb}",
                    thousands(count),
                    thousands(tasks.len())
                ))));
            }
            if shared.is_hurried.load(Ordering::Relaxed) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        shared.tell(Event::Progress(None));
        let told = format!("{} {verb}", counted(outcome.undo.len(), "message"));
        match outcome.first_problem {
            Some(problem) if outcome.failed > 0 => shared.say(
                Tone::Error,
                format!("{told}, and {} not: {problem}", thousands(outcome.failed)),
            ),
            Some(problem) => shared.say(Tone::Error, format!("{told}, but {problem}")),
            None if is_quiet => {}
            None => shared.say(Tone::Plain, told),
        }
        outcome.undo
    }
}

fn is_same_folder(a: &Path, b: &Path) -> bool {
    a == b
        || a.canonicalize()
            .is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}
