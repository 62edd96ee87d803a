//! What a rule does to messages.

use std::{
    ops::ControlFlow,
    sync::{
        Arc,
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::Duration,
};

use super::{
    pass_report::Target,
    rule_run::{Mode, RuleRun},
};
use crate::{
    config::rules::{Action, FileAction, Label},
    content_id::ContentId,
    desk::{self, Act, Change, Decisions, EntryId, Subject},
    index::{
        ids::{EventId, IdSet, MessageId},
        updates::Renamed,
        view::Scope,
    },
    report::Correction,
    workflow::{
        status_message::StatusMessage,
        triage::{
            Job, Observer, Rename, Triage, commands::Commands, has_tag, tag_from, targets::Targets,
        },
    },
};

/// So many are claimed together. A crash can leave that many without their flag or move.
const MESSAGES_AT_ONCE: usize = 250;
/// Nobody watches a rule's command, and all other rules wait for it.
const LONGEST_COMMAND: Duration = Duration::from_secs(60);

#[derive(Clone, Copy)]
struct Candidate {
    message: MessageId,
    content: ContentId,
    marker: EntryId,
}

/// `done` has the messages that are known to have had their turn, and gets those that have it now.
pub fn act(
    run: &mut RuleRun,
    events: IdSet<EventId>,
    done: &mut IdSet<MessageId>,
) -> Result<(), desk::Error> {
    let table = run.context.casework.table.read_at_length();
    let mut messages: IdSet<_> = events.iter().map(|event| table.message_of(event)).collect();
    drop(table);
    messages.remove_all(done);
    if messages.is_empty() || !has_its_folders(run) {
        return Ok(());
    }
    let events = Arc::new(events);
    let messages: Vec<_> = messages.iter().collect();
    let mut file_actions = run.rule.file_actions();
    let runs_commands = file_actions.any(|action| matches!(action, FileAction::Run { .. }));
    // A command may be slow, and a console that is told to quit finishes all that it has claimed.
    let claimed_together = if runs_commands { 1 } else { MESSAGES_AT_ONCE };
    for chunk in messages.chunks(MESSAGES_AT_ONCE) {
        let candidates = unclaimed(run, chunk, done)?;
        for batch in candidates.chunks(claimed_together) {
            if (run.context.is_ending)() {
                return Ok(());
            }
            let mut batch = batch.to_vec();
            batch.retain(|candidate| is_within_reach(run, candidate.message));
            claim_and_act(run, &batch, &events)?;
            done.extend(batch.iter().map(|candidate| candidate.message));
        }
    }
    Ok(())
}

/// A move that cannot succeed must not use up the rule's one turn.
fn has_its_folders(run: &mut RuleRun) -> bool {
    for action in run.rule.file_actions() {
        if let FileAction::MoveTo(folder) = action
            && let Err(error) = run.context.archive.folder_named(folder)
        {
            run.note_problem(error);
            return false;
        }
    }
    true
}

fn unclaimed(
    run: &RuleRun,
    messages: &[MessageId],
    done: &mut IdSet<MessageId>,
) -> Result<Vec<Candidate>, desk::Error> {
    let table = run.context.casework.table.read();
    let mut candidates = Vec::new();
    for &message in messages {
        let content = table.message(message).content;
        candidates.push(Candidate {
            message,
            content,
            marker: run.marker_id(Subject::Message(content)),
        });
    }
    drop(table);
    let markers: Vec<_> = candidates
        .iter()
        .map(|candidate| candidate.marker)
        .collect();
    let stored = run.desk.stored_among(&markers)?;
    for claimed in candidates.extract_if(.., |candidate| stored.contains(&candidate.marker)) {
        done.insert(claimed.message);
    }
    Ok(candidates)
}

/// A message whose file cannot be acted on is not claimed, so that its turn comes later.
fn is_within_reach(run: &mut RuleRun, message: MessageId) -> bool {
    if run.rule.file_actions().next().is_none() {
        return true;
    }
    let table = run.context.casework.table.read();
    let folder = table.folder(table.folder_of(message));
    let renames = run
        .rule
        .file_actions()
        .any(|action| !matches!(action, FileAction::Run { .. }));
    if renames && let Some(reason) = folder.read_only {
        run.note_problem(format!(
            "left {} alone, which is read-only: {reason}",
            folder.source.name
        ));
        return false;
    }
    let handle = table.handle(message);
    drop(table);
    // Somebody may have renamed it since the last scan.
    !renames || handle.path().exists()
}

fn claim_and_act(
    run: &mut RuleRun,
    batch: &[Candidate],
    events: &Arc<IdSet<EventId>>,
) -> Result<(), desk::Error> {
    let decisions = run.desk.decisions();
    let mut claims = Vec::new();
    for candidate in batch {
        let mut acts = Vec::new();
        for action in &run.rule.actions {
            let change = match action {
                Action::Label(label) => change_for(label, candidate.content, &decisions),
                Action::Confidential { reason } => {
                    confidential_mark(reason.clone(), candidate.content, &decisions)
                }
                _ => None,
            };
            acts.extend(change.map(|change| Act::on_message(candidate.content, change)));
        }
        claims.push(run.claim_on(Subject::Message(candidate.content), candidate.marker, acts));
    }
    let won = run.win(&claims)?;
    let ours = batch
        .iter()
        .filter(|candidate| won.contains(&candidate.marker));
    let messages: Vec<_> = ours.map(|candidate| candidate.message).collect();
    run.outcome
        .targets
        .extend(messages.iter().copied().map(Target::Message));
    if messages.is_empty() || run.context.mode == Mode::DryRun {
        return Ok(());
    }
    let targets = Targets {
        table: run.context.casework.table.clone(),
        scope: Scope::ALL_FOLDERS,
        messages: Arc::new(messages),
        events: Arc::clone(events),
    };
    for action in run.rule.file_actions() {
        let status_message = match action {
            FileAction::Set(flag) => rename(run, &targets, Rename::Set(*flag)),
            FileAction::MoveTo(folder) => rename(run, &targets, Rename::MoveTo(folder.clone())),
            FileAction::Run { name, command } => Some(run_command(run, &targets, name, command)),
        };
        if let Some(trouble) = status_message.filter(StatusMessage::is_trouble) {
            run.note_problem(trouble.text);
            // A report whose ticket was not opened must not be filed away as if it had been.
            if matches!(action, FileAction::Run { .. }) {
                break;
            }
        }
    }
    Ok(())
}

/// `None` if the message is as asked already.
fn change_for(label: &Label, message: ContentId, decisions: &Decisions) -> Option<Change> {
    match label {
        Label::Tag(typed) => {
            let tag = tag_from(typed);
            (!has_tag(decisions, message, &tag)).then_some(Change::Tagged { tag })
        }
        Label::Untag(typed) => {
            let tag = tag_from(typed);
            has_tag(decisions, message, &tag).then_some(Change::Untagged { tag })
        }
        Label::Note(text) => Some(Change::NoteAdded {
            note: EntryId::fresh(),
            text: text.clone(),
        }),
    }
}

/// `None` if an analyst has set or lifted the mark.
fn confidential_mark(
    reason: Option<String>,
    message: ContentId,
    decisions: &Decisions,
) -> Option<Change> {
    let earlier = decisions.correction(message).cloned().unwrap_or_default();
    earlier.confidential.is_none().then_some(Change::Corrected {
        correction: Correction {
            confidential: Some(true),
            reason,
            ..earlier
        },
    })
}

fn rename(run: &RuleRun, targets: &Targets, rename: Rename) -> Option<StatusMessage> {
    let job = Job::Rename {
        targets: targets.clone(),
        rename,
    };
    let mut triage = Triage::new(run.context.archive.clone(), run.desk.clone());
    triage
        .perform(job, &mut ToTheIndex(run.context.take_renames))
        .status_message
}

pub(super) struct ToTheIndex<'a>(pub &'a dyn Fn(Vec<Renamed>));

impl Observer for ToTheIndex<'_> {
    fn renamed(&mut self, renames: Vec<Renamed>) {
        (self.0)(renames);
    }

    fn progress(&mut self, _words: String) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

fn run_command(run: &RuleRun, targets: &Targets, name: &str, command: &str) -> StatusMessage {
    let commands = Commands::default();
    let (running, finished) = mpsc::channel::<()>();
    let overdue_commands = commands.clone();
    thread::spawn(move || {
        if finished.recv_timeout(LONGEST_COMMAND) == Err(RecvTimeoutError::Timeout) {
            overdue_commands.stop_all();
        }
    });
    let config = run.context.casework.config;
    let ran = commands.run_own_action(name, command, targets, config, &run.desk);
    drop(running);
    match ran {
        Ok(ran) => match ran.output.lines().last() {
            Some(last_line) => StatusMessage::new(
                ran.status_message.tone,
                format!("{}: {last_line}", ran.status_message.text),
            ),
            None => ran.status_message,
        },
        Err(error) => StatusMessage::error(format!("{name}: {error:#}")),
    }
}
