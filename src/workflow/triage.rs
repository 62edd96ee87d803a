//! Flags and moves for many messages at once, with their history and the way back.

use std::{
    collections::HashMap,
    ops::ControlFlow,
    path::{Path, PathBuf},
};

use crate::{
    desk::{Desk, MessageKey},
    disk,
    mailbox::rename::{Edit, Renamed, Renamer},
};

/// Small enough for progress to show and for a crash to cost little history.
const CHUNK: usize = 250;

/// One message, and what to do to it.
#[derive(Debug)]
pub struct Task {
    pub folder: PathBuf,
    pub name: Vec<u8>,
    pub key: MessageKey,
    /// The file's version in the index, which a rename keeps.
    pub version: u64,
    pub edit: Edit,
}

/// A task that was carried out.
pub struct Done<'a> {
    pub task: &'a Task,
    pub renamed: Renamed,
}

#[derive(Default)]
pub struct Outcome {
    /// The tasks that take it all back.
    pub undo: Vec<Task>,
    pub failed: usize,
    pub first_problem: Option<String>,
}

/// Does every task that can be done. `progress` sees each chunk's renames and how many tasks are behind.
pub fn apply(
    tasks: &[Task],
    history: &str,
    desk: &mut Desk,
    progress: &mut dyn FnMut(&[Done], usize) -> ControlFlow<()>,
) -> Outcome {
    let mut outcome = Outcome::default();
    let mut renamers: HashMap<&Path, Renamer> = HashMap::new();
    for (index, chunk) in tasks.chunks(CHUNK).enumerate() {
        let mut done = Vec::new();
        for task in chunk {
            match renamers
                .entry(&task.folder)
                .or_insert_with(|| Renamer::new(&task.folder))
                .apply(&task.name, &task.edit)
            {
                Ok(renamed) => done.extend(renamed.map(|renamed| Done { task, renamed })),
                Err(error) => outcome.note(&error),
            }
        }
        let flow = progress(&done, index * CHUNK + chunk.len());
        let keys: Vec<_> = done.iter().map(|done| done.task.key).collect();
        if !keys.is_empty()
            && let Err(error) = desk.add_history(&keys, history)
        {
            outcome.first_problem.get_or_insert(error.to_string());
        }
        let reverse = |Done { task, renamed }| Task {
            folder: renamed.folder,
            name: renamed.name,
            edit: renamed.undo,
            ..*task
        };
        outcome.undo.extend(done.into_iter().map(reverse));
        if flow.is_break() {
            break;
        }
    }
    outcome
}

impl Outcome {
    fn note(&mut self, error: &disk::Error) {
        self.failed += 1;
        self.first_problem.get_or_insert_with(|| error.to_string());
    }
}
