//! One analyst's triage: does jobs in order, and remembers how to take each back.

use std::collections::{HashMap, VecDeque};

use super::{
    job::{Done, Job, Observer, Rename, Restored},
    labelling,
    renaming::{self, FileLocation, Outcome, Record, Renamers, Task},
    targets::Targets,
};
use crate::{
    desk::{
        Act, Change, Desk, Subject, Toggle,
        cases::{CaseChange, CaseId},
    },
    index::{ids::MessageId, table::Table, view::Scope},
    mailbox::{archive::Archive, handle::Handle, rename::Edit},
    present::history,
    text::{counted, thousands},
    workflow::{error::Result, plan::Plan, status_message::StatusMessage},
};

const MOST_UNDO_STEPS: usize = 1000;

enum UndoStep {
    /// The steps of one job, in the order in which they were done.
    Several(Vec<UndoStep>),
    Renames {
        tasks: Vec<Task>,
        change: Change,
    },
    Decisions {
        acts: Vec<Act>,
        words: String,
        first: Option<Restored>,
    },
}

pub struct Triage {
    archive: Archive,
    desk: Desk,
    undo: VecDeque<UndoStep>,
    /// Where our last job put each message that it moved. The table learns of that a moment later.
    just_moved: HashMap<MessageId, FileLocation>,
}

impl Triage {
    pub fn new(archive: Archive, desk: Desk) -> Self {
        Self {
            archive,
            desk,
            undo: VecDeque::new(),
            just_moved: HashMap::new(),
        }
    }

    pub fn perform(&mut self, job: Job, observer: &mut dyn Observer) -> Done {
        let decisions = self.desk.decisions();
        // What was typed is shown again if it cannot be stored, so that it is not lost.
        let typed = match &job {
            Job::AddNote { text, .. } | Job::EditNote { text, .. } => {
                format!(". The note was: {text}")
            }
            Job::Decide(plan) | Job::DecideWithMail { plan, .. } => note_in(plan)
                .map(|text| format!(". The note was: {text}"))
                .unwrap_or_default(),
            _ => String::new(),
        };
        let outcome = match job {
            Job::Rename { targets, rename } => self.rename(&targets, &rename, observer),
            Job::AddNote { targets, text } => {
                self.decide(&targets, labelling::add_note(&targets, &text))
            }
            Job::EditNote {
                targets,
                note,
                text,
            } => self.decide(
                &targets,
                labelling::rewrite_note(&targets, &decisions, note, Some(&text)),
            ),
            Job::DeleteNote { targets, note } => self.decide(
                &targets,
                labelling::rewrite_note(&targets, &decisions, note, None),
            ),
            Job::Tag { targets, tag } => {
                self.decide(&targets, labelling::tag(&targets, &decisions, &tag))
            }
            Job::Untag { targets, tag } => {
                self.decide(&targets, labelling::untag(&targets, &decisions, &tag))
            }
            Job::Correct { targets, request } => {
                self.decide(&targets, labelling::correct(&targets, &decisions, &request))
            }
            Job::Decide(plan) => {
                let first = first_case_in(&plan).map(Restored::Case);
                self.store(plan, first)
            }
            Job::DecideWithMail {
                plan,
                mail,
                archive,
            } => self.decide_with_mail(plan, &mail, archive, observer),
            Job::Undo => {
                let step = self.undo.pop_back();
                self.take_back(step, observer)
            }
        };
        outcome.unwrap_or_else(|error| StatusMessage::error(format!("{error}{typed}")).into())
    }

    fn decide_with_mail(
        &mut self,
        plan: Plan,
        mail: &Targets,
        archive: Option<String>,
        observer: &mut dyn Observer,
    ) -> Result<Done> {
        let earlier_steps = std::mem::take(&mut self.undo);
        let outcome = self.store_and_file(plan, mail, archive, observer);
        let steps = Vec::from(std::mem::replace(&mut self.undo, earlier_steps));
        // Marking as seen is no step of its own: `u` after a mail has gone should take back the last decision.
        if steps.iter().any(|step| {
            !matches!(
                step,
                UndoStep::Renames {
                    change: Change::FlagCleared { .. },
                    ..
                }
            )
        }) {
            self.remember(UndoStep::Several(steps));
        }
        outcome
    }

    fn store_and_file(
        &mut self,
        plan: Plan,
        mail: &Targets,
        archive: Option<String>,
        observer: &mut dyn Observer,
    ) -> Result<Done> {
        let first = first_case_in(&plan).map(Restored::Case);
        let has_words = !plan.words.is_empty();
        let mut done = self.store(plan, first)?;
        done.status_message = done.status_message.filter(|_| has_words);
        let unread = mail.narrowed(|table, message| table.is_unread(message));
        let in_inbox =
            mail.narrowed(|table, message| Some(table.folder_of(message)) == table.inbox());
        let moving = archive.map(|folder| (in_inbox, Rename::MoveTo(folder)));
        for (targets, rename) in [(unread, Rename::Read)].into_iter().chain(moving) {
            if targets.len() == 0 {
                continue;
            }
            // The decision is stored by now, so a failure is told beside it and not in its place.
            let filed = self.rename(&targets, &rename, observer).map_or_else(
                |error| Some(StatusMessage::error(error)),
                |done| done.status_message,
            );
            done.status_message = done
                .status_message
                .into_iter()
                .chain(filed)
                .reduce(StatusMessage::followed_by);
        }
        Ok(done)
    }

    fn decide(&mut self, targets: &Targets, plan: Plan) -> Result<Done> {
        let first = targets.messages.first().copied();
        self.store(plan, first.map(Restored::Message))
    }

    /// `first` is where the cursor goes back to after an undo.
    fn store(&mut self, plan: Plan, first: Option<Restored>) -> Result<Done> {
        let saved = self.desk.record(plan.acts)?;
        if !plan.undo.is_empty() {
            self.remember(UndoStep::Decisions {
                acts: plan.undo,
                words: plan.undo_words,
                first,
            });
        }
        Ok(StatusMessage::about_saving(&plan.words, &saved).into())
    }

    fn rename(
        &mut self,
        targets: &Targets,
        rename: &Rename,
        observer: &mut dyn Observer,
    ) -> Result<Done> {
        let mut tasks = self.tasks_for(targets);
        let change = match rename {
            Rename::Read => set_flag(&mut tasks, Toggle::Seen, true),
            Rename::Set(flag) => set_flag(&mut tasks, *flag, true),
            Rename::Clear(flag) => set_flag(&mut tasks, *flag, false),
            Rename::Toggle(flag) => {
                let mut renamers = Renamers::default();
                let lacks = |task: &Task| {
                    renamers
                        .flags(&task.from)
                        .is_some_and(|flags| !flags.has(renaming::flag_of(*flag)))
                };
                let is_set = tasks.iter().any(lacks);
                set_flag(&mut tasks, *flag, is_set)
            }
            Rename::MoveTo(name) => {
                let destination = self.archive.folder_named(name)?;
                tasks.retain(|task| task.from.folder.mailbox.path != destination.mailbox.path);
                if tasks.is_empty() {
                    let which = if targets.scope.is_all_folders() {
                        "That is in"
                    } else {
                        "This folder is"
                    };
                    return Ok(StatusMessage::plain(format!("{which} {name} already")).into());
                }
                for task in &mut tasks {
                    task.edit = Edit {
                        move_to: Some(destination.mailbox.path.clone()),
                        ..Edit::default()
                    };
                    task.to = destination.clone();
                }
                Change::Moved {
                    folder: destination.name,
                    from: None,
                }
            }
        };
        let record = Record {
            desk: &self.desk,
            change: &change,
            is_undo: false,
        };
        let outcome = renaming::apply(&tasks, &record, observer);
        let status_message = Some(describe(&outcome, &record))
            .filter(|status_message| *rename != Rename::Read || status_message.is_trouble());
        self.note_locations(&outcome);
        if !outcome.undo.is_empty() {
            self.remember(UndoStep::Renames {
                tasks: outcome.undo,
                change: opposite(change),
            });
        }
        Ok(Done {
            status_message,
            restored: None,
        })
    }

    /// A task for each file, with nothing to do yet.
    fn tasks_for(&self, targets: &Targets) -> Vec<Task> {
        let folders = targets.table.read().folders_in(targets.scope);
        let tasks = targets.gather(|table, chosen| {
            let mut files = vec![chosen];
            if let Scope::AllFolders { .. } = targets.scope {
                files.extend(
                    table
                        .copies_in(&folders, chosen)
                        .filter(|&copy| copy != chosen),
                );
            }
            let task = |message: MessageId| {
                let from = location_in(table, message);
                let content = table.message(message).content;
                Task {
                    message,
                    content,
                    chosen,
                    to: from.folder.clone(),
                    from,
                    edit: Edit::default(),
                }
            };
            files.into_iter().map(task).collect::<Vec<_>>()
        });
        let mut tasks: Vec<_> = tasks.into_iter().flatten().collect();
        for task in &mut tasks {
            if let Some(location) = self.just_moved.get(&task.message)
                && location.folder.mailbox.path != task.from.folder.mailbox.path
                && Handle::new(&location.folder.mailbox, &location.name)
                    .path()
                    .exists()
            {
                task.to = location.folder.clone();
                task.from = location.clone();
            }
        }
        tasks
    }

    fn note_locations(&mut self, outcome: &Outcome) {
        self.just_moved.clear();
        for undo in outcome
            .undo
            .iter()
            .filter(|undo| undo.edit.move_to.is_some())
        {
            self.just_moved.insert(undo.message, undo.from.clone());
        }
    }

    fn take_back(&mut self, step: Option<UndoStep>, observer: &mut dyn Observer) -> Result<Done> {
        match step {
            Some(UndoStep::Several(steps)) => {
                let mut done = Done::default();
                for step in steps.into_iter().rev() {
                    let trouble = done.status_message.filter(StatusMessage::is_trouble);
                    done = self.take_back(Some(step), observer)?;
                    done.status_message = trouble.or(done.status_message);
                }
                Ok(done)
            }
            None => Ok(StatusMessage::plain("There is nothing to undo").into()),
            Some(UndoStep::Renames { tasks, change }) => {
                let record = Record {
                    desk: &self.desk,
                    change: &change,
                    is_undo: true,
                };
                let outcome = renaming::apply(&tasks, &record, observer);
                let status_message = Some(describe(&outcome, &record));
                self.note_locations(&outcome);
                Ok(Done {
                    status_message,
                    restored: outcome
                        .undo
                        .first()
                        .map(|task| Restored::Message(task.chosen)),
                })
            }
            Some(UndoStep::Decisions { acts, words, first }) => {
                match self.desk.record(acts.clone()) {
                    Ok(saved) => Ok(Done {
                        status_message: Some(StatusMessage::about_saving(&words, &saved)),
                        restored: first,
                    }),
                    Err(error) => {
                        // The step stays, so that the next undo does not skip it and take back the one before.
                        self.undo
                            .push_back(UndoStep::Decisions { acts, words, first });
                        Err(error.into())
                    }
                }
            }
        }
    }

    fn remember(&mut self, step: UndoStep) {
        if self.undo.len() == MOST_UNDO_STEPS {
            self.undo.pop_front();
        }
        self.undo.push_back(step);
    }
}

fn note_in(plan: &Plan) -> Option<&str> {
    plan.acts.iter().find_map(|act| match &act.change {
        Change::Case(CaseChange::Noted { text }) => Some(text.as_str()),
        _ => None,
    })
}

fn first_case_in(plan: &Plan) -> Option<CaseId> {
    plan.undo.iter().find_map(|act| match act.subject {
        Subject::Case(id) => Some(id),
        _ => None,
    })
}

fn location_in(table: &Table, message: MessageId) -> FileLocation {
    let folder = table.folder(table.folder_of(message)).source.clone();
    FileLocation {
        folder,
        name: table.handle(message).name().to_vec(),
    }
}

fn set_flag(tasks: &mut [Task], flag: Toggle, is_set: bool) -> Change {
    for task in tasks {
        task.edit = Edit::flag(renaming::flag_of(flag), is_set);
    }
    if is_set {
        Change::FlagSet { flag }
    } else {
        Change::FlagCleared { flag }
    }
}

fn opposite(change: Change) -> Change {
    match change {
        Change::FlagSet { flag } => Change::FlagCleared { flag },
        Change::FlagCleared { flag } => Change::FlagSet { flag },
        Change::Moved { folder, .. } => Change::MovedBack { folder },
        other => other,
    }
}

fn describe(outcome: &Outcome, record: &Record) -> StatusMessage {
    let done = format!(
        "{} {}",
        counted(outcome.changed(), "message"),
        history::words(record.change, record.is_undo)
    );
    match &outcome.first_problem {
        Some(problem) if outcome.failed > 0 => StatusMessage::error(format!(
            "{done}, and {} not: {problem}",
            thousands(outcome.failed)
        )),
        Some(problem) => StatusMessage::error(format!("{done}, but {problem}")),
        None => StatusMessage::plain(done),
    }
}
