//! Takes back what a rule has done, as far as that can be done and nobody has decided otherwise since.
//!
//! The rule's claims stay, so that it does not do the same again.

use std::{
    collections::{BTreeMap, HashMap},
    path::Path,
};

use jiff::Timestamp;

use super::{
    letters,
    messages::ToTheIndex,
    rule_run::{ANALYST_PREFIX, Mode, RuleContext},
};
use crate::{
    compose::Draft,
    content_id::ContentId,
    desk::{
        Act, Change, Claim, Entry, EntryId, Subject,
        cases::{CaseChange, CaseId},
    },
    disk,
    index::{ids::MessageId, view::Scope},
    present::history,
    send::outbox::State,
    workflow::{
        drafts::drafting,
        status_message::StatusMessage,
        triage::{Job, Rename, Triage, targets::Targets},
    },
};

/// Each line names a message or a case, and what the rule did to it.
#[derive(Default)]
pub struct UndoReport {
    pub taken_back: Vec<String>,
    pub kept: Vec<String>,
    pub problems: Vec<String>,
}

enum Reversal {
    Store(Act),
    Rename(Vec<MessageId>, Rename),
    /// With the id of a draft, or of an entry of the outbox that has not left.
    Discard(String),
    /// With the reason.
    Impossible(String),
    /// A file that would tell what to do cannot be read.
    Unreadable(disk::Error),
    /// It was bookkeeping, or has no effect any more.
    Needless,
}

/// What a rule has done since a time, the latest first.
pub fn entries_of(
    context: RuleContext,
    rule: &str,
    since: Timestamp,
) -> anyhow::Result<Vec<Entry>> {
    let analyst = format!("{ANALYST_PREFIX}{rule}");
    let entries = context
        .casework
        .desk
        .history_by(&analyst, since)?
        .into_iter()
        .rev();
    Ok(entries.filter(|entry| entry.analyst == analyst).collect())
}

/// The table must have every folder that one of the entries has moved a message to.
pub fn undo(context: RuleContext, rule: &str, entries: &[Entry]) -> anyhow::Result<UndoReport> {
    let desk = context.casework.desk;
    let marker_of =
        |entry: &Entry| EntryId::derived_from(&[b"undo", String::from(entry.act.id).as_bytes()]);
    let undone = desk.stored_among(&Vec::from_iter(entries.iter().map(marker_of)))?;
    let claim = |entry: &Entry, id, acts| {
        let change = Change::RuleUndone {
            rule: rule.to_owned(),
        };
        let marker = Act {
            id,
            ..Act::new(entry.act.subject.clone(), change)
        };
        Claim { marker, acts }
    };
    let undoer = Undoer::new(context, rule);
    let mut report = UndoReport::default();
    let mut claims = Vec::new();
    for entry in entries
        .iter()
        .filter(|entry| !undone.contains(&marker_of(entry)))
    {
        // A mail that the rule has drafted, on whichever host, must not be sent by a later run.
        if matches!(
            (&entry.act.subject, &entry.act.change),
            (Subject::Case(_), Change::RuleActed { .. })
        ) {
            claims.push(claim(entry, letters::send_marker(entry.act.id), Vec::new()));
        }
        let mut line = undoer.describe(entry);
        let mut acts = Vec::new();
        let is_real = context.mode == Mode::Act;
        let problem = match undoer.reversal_of(entry)? {
            Reversal::Needless => continue,
            Reversal::Impossible(reason) => {
                report.kept.push(format!("{line} ({reason})"));
                continue;
            }
            Reversal::Unreadable(error) => Some(error.to_string()),
            Reversal::Store(act) => {
                acts.push(Act {
                    is_undo: true,
                    ..act
                });
                None
            }
            Reversal::Rename(files, rename) => {
                is_real.then(|| undoer.rename(&files, &rename)).flatten()
            }
            Reversal::Discard(id) => {
                line = format!(
                    "{}: wrote a mail that has not left",
                    undoer.name_of(&entry.act.subject)
                );
                let removed =
                    is_real.then(|| drafting::discard(context.casework.config, desk, &id));
                removed.and_then(Result::err).map(|error| error.to_string())
            }
        };
        if let Some(problem) = problem {
            report.problems.push(format!("{line}: {problem}"));
            continue;
        }
        claims.push(claim(entry, marker_of(entry), acts));
        report.taken_back.push(line);
    }
    if context.mode == Mode::Act {
        desk.claim(&claims)?;
    }
    Ok(report)
}

struct Undoer<'a> {
    context: RuleContext<'a>,
    /// The note that the rule gives its notices.
    note: &'a str,
    files: HashMap<ContentId, Vec<MessageId>>,
}

impl<'a> Undoer<'a> {
    fn new(context: RuleContext<'a>, rule: &str) -> Self {
        let table = context.casework.table.read_at_length();
        let mut files: HashMap<_, Vec<_>> = HashMap::new();
        for message in table.live().iter() {
            files
                .entry(table.message(message).content)
                .or_default()
                .push(message);
        }
        let rule = context
            .casework
            .config
            .rules
            .iter()
            .find(|known| known.name == rule);
        Self {
            context,
            note: rule.and_then(letters::note_for_notice).unwrap_or_default(),
            files,
        }
    }

    fn name_of(&self, subject: &Subject) -> String {
        match subject {
            Subject::Case(id) => format!("case {id}"),
            Subject::Message(content) => {
                match self.files.get(content).and_then(|files| files.first()) {
                    Some(&message) => self
                        .context
                        .casework
                        .table
                        .read()
                        .path_of(message)
                        .display()
                        .to_string(),
                    None => "a message that has gone".into(),
                }
            }
            other => String::from(other.clone()),
        }
    }

    fn describe(&self, entry: &Entry) -> String {
        format!(
            "{}: {}",
            self.name_of(&entry.act.subject),
            history::words(&entry.act.change, false)
        )
    }

    fn reversal_of(&self, entry: &Entry) -> anyhow::Result<Reversal> {
        Ok(match (&entry.act.subject, &entry.act.change) {
            (Subject::Case(id), Change::Case(change)) => self.of_case_change(*id, entry, change),
            (Subject::Case(_), Change::RuleActed { .. }) => {
                self.of_draft(letters::draft_id(entry.act.id))
            }
            (Subject::Message(content), _) => self.of_message_change(*content, entry)?,
            _ => Reversal::Needless,
        })
    }

    fn of_case_change(&self, id: CaseId, entry: &Entry, change: &CaseChange) -> Reversal {
        let decisions = self.context.casework.desk.decisions();
        let record = decisions.cases().record(id);
        let is_in_force = record.is_some_and(|record| {
            record
                .changes_in_force()
                .any(|(known, _)| known.act.id == entry.act.id)
        });
        match change {
            _ if !is_in_force => Reversal::Needless,
            CaseChange::NoticeQueued { notice } => self.of_mail(&notice.message_id),
            CaseChange::MessageQueued { message } => self.of_mail(&message.message_id),
            CaseChange::Assigned { .. }
            | CaseChange::Noted { .. }
            | CaseChange::Tagged { .. }
            | CaseChange::Untagged { .. }
            | CaseChange::Resolved { .. }
            | CaseChange::OutcomeChanged { .. }
            | CaseChange::Reopened
            | CaseChange::MeasureProposed { .. } => Reversal::Store(Act::on_case(
                id,
                CaseChange::Retracted {
                    entry: entry.act.id,
                },
            )),
            _ => Reversal::Needless,
        }
    }

    fn of_draft(&self, id: String) -> Reversal {
        let is_the_rules = |draft: &Draft| {
            (draft.note.is_empty() || draft.note == self.note) && draft.attachments.is_empty()
        };
        match self.context.casework.config.drafts().load(&id) {
            Ok(draft) if is_the_rules(&draft) => Reversal::Discard(id),
            Ok(_) => {
                Reversal::Impossible("its draft may have an analyst's words, and stays".into())
            }
            Err(error) if error.is_not_found() => Reversal::Needless,
            Err(error) => Reversal::Unreadable(error),
        }
    }

    /// A Message-ID holds the id of its outbox entry, which is also the name of that entry's file.
    fn of_mail(&self, message_id: &str) -> Reversal {
        let entries = match self.context.casework.config.outbox().list() {
            Ok(entries) => entries,
            Err(error) => return Reversal::Unreadable(error),
        };
        let is_its_file = |path: &Path| {
            path.file_stem()
                .is_some_and(|id| message_id.contains(&*id.to_string_lossy()))
        };
        for entry in entries {
            match entry {
                Ok(entry)
                    if message_id.contains(&entry.id)
                        && matches!(entry.state, State::Waiting | State::Refused) =>
                {
                    return Reversal::Discard(entry.id);
                }
                Err(error) if is_its_file(&error.path) => return Reversal::Unreadable(error),
                _ => {}
            }
        }
        Reversal::Impossible("it has left this host".into())
    }

    fn of_message_change(&self, content: ContentId, entry: &Entry) -> anyhow::Result<Reversal> {
        let change = &entry.act.change;
        let store = |change| Reversal::Store(Act::on_message(content, change));
        let files = self.files.get(&content).cloned().unwrap_or_default();
        let reversal = match change {
            Change::Tagged { tag } => store(Change::Untagged { tag: tag.clone() }),
            Change::Untagged { tag } => store(Change::Tagged { tag: tag.clone() }),
            Change::NoteAdded { note, .. } => store(Change::NoteDeleted { note: *note }),
            Change::FlagSet { .. } if files.is_empty() => {
                Reversal::Impossible("it is in none of the folders".into())
            }
            Change::FlagSet { flag } => Reversal::Rename(files, Rename::Clear(*flag)),
            Change::Moved {
                folder,
                from: Some(from),
            } => {
                let table = self.context.casework.table.read();
                let there: Vec<_> = files
                    .into_iter()
                    .filter(|&file| table.folder_name_of(file) == folder)
                    .collect();
                if there.is_empty() {
                    return Ok(Reversal::Impossible(format!("it is no longer in {folder}")));
                }
                Reversal::Rename(there, Rename::MoveTo(from.clone()))
            }
            Change::Moved { from: None, .. } => {
                Reversal::Impossible("the desk does not say where it lay".into())
            }
            Change::Corrected { .. } => {
                return Ok(Reversal::Impossible(
                    "only an analyst lifts that mark, with a reason".into(),
                ));
            }
            Change::ActionStarted { .. } => {
                return Ok(Reversal::Impossible(
                    "a command cannot be taken back".into(),
                ));
            }
            _ => return Ok(Reversal::Needless),
        };
        let history = self.context.casework.desk.history(&entry.act.subject)?;
        let mut later = history
            .iter()
            .filter(|other| other.position > entry.position && other.analyst != entry.analyst);
        Ok(
            match later.find(|other| is_about_the_same(change, &other.act.change)) {
                Some(other) => {
                    Reversal::Impossible(format!("{} has changed that since", other.analyst))
                }
                None => reversal,
            },
        )
    }

    /// Gives the problem, if there is one.
    fn rename(&self, files: &[MessageId], rename: &Rename) -> Option<String> {
        let casework = self.context.casework;
        let mut by_folder: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for &file in files {
            by_folder
                .entry(casework.table.read().folder_of(file))
                .or_default()
                .push(file);
        }
        let mut triage = Triage::new(self.context.archive.clone(), casework.desk.clone());
        by_folder.into_iter().find_map(|(folder, files)| {
            let targets = Targets {
                scope: Scope::Folder(folder),
                ..Targets::of_messages(casework.table, files)
            };
            let done = triage.perform(
                Job::Rename {
                    targets,
                    rename: rename.clone(),
                },
                &mut ToTheIndex(self.context.take_renames),
            );
            done.status_message
                .filter(StatusMessage::is_trouble)
                .map(|trouble| trouble.text)
        })
    }
}

fn is_about_the_same(change: &Change, later: &Change) -> bool {
    match (change, later) {
        (
            Change::Tagged { tag } | Change::Untagged { tag },
            Change::Tagged { tag: other } | Change::Untagged { tag: other },
        ) => tag == other,
        (
            Change::NoteAdded { note, .. },
            Change::NoteEdited { note: other, .. } | Change::NoteDeleted { note: other },
        ) => note == other,
        (
            Change::FlagSet { flag },
            Change::FlagSet { flag: other } | Change::FlagCleared { flag: other },
        ) => flag == other,
        _ => false,
    }
}
