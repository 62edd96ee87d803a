//! Acting on messages: marks, flags, moves, notes, and handing them to the form or a command.

use std::{path::Path, sync::Arc};

use super::{
    Screen, State,
    event::{Change, Chore, Effect, Errand, Evidence, Originals, Targets, Writing},
};
use crate::{
    compose::Purpose,
    index::row_set::RowSet,
    mailbox::name::{FLAGGED, SEEN},
    text,
    tui::actions::Action,
    workflow::composing::About,
};

/// Each report of a batch is held in memory with its original.
const MOST_IN_A_BATCH: usize = 500;

impl State {
    /// The marked messages, or else the message or group under the cursor.
    pub(super) fn selection(&mut self) -> Option<Targets> {
        let folder = self.folder.clone()?;
        self.marks.keep_only(folder.table().live());
        let rows = if self.marks.is_empty() {
            self.listing.rows_at(self.listing.cursor).to_vec()
        } else {
            self.marks.iter().collect()
        };
        self.listing.is_anchored |= !rows.is_empty();
        (!rows.is_empty()).then(|| Targets {
            folder,
            rows: Arc::new(rows),
        })
    }

    /// What an action applies to. With nothing, it says so.
    pub(super) fn targets(&mut self) -> Option<Targets> {
        let targets = self.pinned.clone().or_else(|| self.selection());
        if targets.is_none() {
            self.fail("No message is selected");
        }
        targets
    }

    /// Says why, if the folder cannot be changed.
    pub(super) fn refuses_change(&mut self) -> bool {
        self.folder
            .as_ref()
            .and_then(|folder| folder.read_only)
            .map(|reason| self.fail(format!("Read-only: {reason}")))
            .is_some()
    }

    pub(super) fn open(&mut self) {
        let Some(row) = self.listing.row() else {
            return self.drill_in();
        };
        if !self.reader.is_focused {
            self.reader.pane = self.reader.current_pane();
        }
        (self.reader.is_focused, self.listing.is_anchored) = (true, true);
        if let Some(folder) = self
            .folder
            .clone()
            .filter(|folder| folder.read_only.is_none())
        {
            self.effects.push(Effect::Chore(Chore::Change(
                Targets {
                    folder,
                    rows: Arc::new(vec![row]),
                },
                Change::Read,
            )));
        }
    }

    fn command(&mut self, title: &str, command: String, targets: Targets) -> Effect {
        self.say(format!("Running; {} stops it", self.key_for(Action::Stop)));
        Effect::Errand(Errand::Run {
            title: title.into(),
            command,
            targets,
        })
    }

    pub(super) fn triage(&mut self, action: Action, argument: &str) {
        match action {
            Action::NextReport | Action::PreviousReport => {
                self.listing.move_to(
                    self.listing
                        .cursor
                        .saturating_add_signed(if action == Action::NextReport { 1 } else { -1 }),
                );
                if self.reader.is_focused {
                    self.open();
                }
            }
            Action::Mark | Action::MarkRange => self.mark(action == Action::MarkRange),
            Action::MarkAll => self
                .marks
                .add_all(&self.listing.found.rows.iter().copied().collect()),
            Action::Unmark => self.marks = RowSet::default(),
            Action::Seen => self.change(Change::Toggle(SEEN)),
            Action::Flag => self.change(Change::Toggle(FLAGGED)),
            Action::Archive => self.change(Change::Move(self.config.folders.archive.clone())),
            Action::Trash => self.change(Change::Move(self.config.folders.trash.clone())),
            Action::Move => self.change(Change::Move(argument.into())),
            Action::Undo => self.effects.push(Effect::Chore(Chore::Undo)),
            Action::Stop => self.effects.push(Effect::StopCommands),
            Action::History => self.show_evidence(Evidence::History),
            Action::Copy => self.copy(argument),
            Action::Outbox => {
                self.screens.push(Screen::Outbox { cursor: 0 });
                self.effects.push(Effect::Writing(Writing::List));
            }
            Action::DoNotReport => {
                self.screens.push(Screen::Blocked { cursor: 0 });
                self.effects.push(Effect::Chore(Chore::Block(None)));
            }
            Action::Export => {
                let targets = self.folder.clone().map(|folder| Targets {
                    folder,
                    rows: Arc::clone(&self.listing.found.rows),
                });
                self.effects.extend(targets.map(|targets| {
                    Effect::Errand(Errand::Export(
                        targets,
                        self.config.dirs.expand(Path::new(argument)),
                    ))
                }));
            }
            Action::Compose if !argument.is_empty() => {
                let file = Originals::File(self.config.dirs.expand(Path::new(argument)));
                self.await_screen(Effect::Writing(Writing::Start(Purpose::Report, file)));
            }
            Action::Compose if self.listing.len() == 0 && self.marks.is_empty() => {
                self.open_prompt(
                    super::prompt::Purpose::Argument(action, "Report the message in the file"),
                    "",
                );
            }
            _ => {
                if let Some(targets) = self.targets() {
                    self.with_targets(action, argument, targets);
                }
            }
        }
    }

    fn with_targets(&mut self, action: Action, argument: &str, targets: Targets) {
        let effect = match action {
            Action::Note => Effect::Chore(Chore::Note(targets, argument.into())),
            Action::Tag | Action::Untag => {
                let tag = argument
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join("-")
                    .to_lowercase();
                Effect::Chore(Chore::Tag(targets, tag, action == Action::Tag))
            }
            Action::Pipe => self.command(argument, argument.into(), targets),
            Action::Run => {
                let own: Vec<_> = self
                    .config
                    .actions
                    .iter()
                    .map(|(name, action)| (name.get_ref().as_str(), &action.command))
                    .collect();
                match text::choose("action", argument, &own).cloned() {
                    Ok(command) => self.command(argument, command, targets),
                    Err(problem) => return self.fail(problem),
                }
            }
            _ if targets.rows.len() > MOST_IN_A_BATCH => {
                return self.fail(format!(
                    "At most {MOST_IN_A_BATCH} messages can be written about at once"
                ));
            }
            _ => {
                let purpose = match action {
                    Action::Forward => Purpose::Forward,
                    Action::Reply => Purpose::Reply,
                    _ => Purpose::Report,
                };
                self.pinned = Some(targets.clone());
                return self.await_screen(Effect::Writing(Writing::Start(
                    purpose,
                    Originals::Rows(targets, About::Enclosed),
                )));
            }
        };
        self.effects.push(effect);
    }

    fn mark(&mut self, range: bool) {
        let (listing, marks) = (&self.listing, &mut self.marks);
        let Some(&first) = listing.rows_at(listing.cursor).first() else {
            return;
        };
        let is_last_mark =
            |&index: &usize| listing.rows_at(index).first() == self.last_mark.as_ref();
        let from = range
            .then(|| (0..listing.len()).find(is_last_mark))
            .flatten()
            .unwrap_or(listing.cursor);
        let unmarks = !range && marks.contains(first);
        for &row in (from.min(listing.cursor)..=from.max(listing.cursor))
            .flat_map(|index| listing.rows_at(index))
        {
            if unmarks {
                marks.remove(row)
            } else {
                marks.insert(row)
            }
        }
        self.last_mark = Some(first);
        self.listing.move_to(self.listing.cursor + 1);
    }

    /// Asks for the change, and moves on at once to the first entry that it leaves alone.
    fn change(&mut self, change: Change) {
        if self.refuses_change() {
            return;
        }
        let Some(targets) = self.targets() else {
            return;
        };
        let (listing, touched) = (
            &self.listing,
            targets.rows.iter().copied().collect::<RowSet>(),
        );
        let is_left = |&index: &usize| {
            listing
                .rows_at(index)
                .iter()
                .any(|&row| !touched.contains(row))
        };
        let backward = (0..listing.cursor)
            .rev()
            .filter(|_| matches!(change, Change::Move(_)));
        if let Some(next) = (listing.cursor..listing.len())
            .chain(backward)
            .find(is_left)
        {
            self.listing.move_to(next);
        }
        self.marks = RowSet::default();
        self.effects
            .push(Effect::Chore(Chore::Change(targets, change)));
    }

    /// The values of the selected report that are worth copying.
    pub(super) fn copyable(&self) -> Vec<(&'static str, String)> {
        let Some(panes) = &self.reader.panes else {
            return Vec::new();
        };
        let facts = &panes.report.facts;
        let path = self.folder.as_ref().zip(self.shown).map(|(folder, row)| {
            folder
                .mailbox
                .file_of(folder.table().name(row))
                .display()
                .to_string()
        });
        let values = [
            ("source-ip", facts.source_ip.map(|ip| ip.to_string())),
            ("domain", facts.sender_domains.first().cloned()),
            ("mail-from", facts.mail_from.clone()),
            ("recipient", facts.recipients.first().cloned()),
            ("reporter", facts.reporter.clone()),
            (
                "subject",
                facts
                    .original_subject
                    .clone()
                    .or_else(|| facts.subject.clone()),
            ),
            ("message-id", facts.original_message_id.clone()),
            ("uri", facts.reported_uris.first().cloned()),
            ("path", path),
        ];
        // What is copied ends up pasted into a terminal.
        values
            .into_iter()
            .filter_map(|(name, value)| {
                Some((name, text::safe(text::clip(&value?, 4096)).into_owned()))
            })
            .collect()
    }

    fn copy(&mut self, name: &str) {
        match self
            .copyable()
            .into_iter()
            .find(|(known, _)| *known == name)
        {
            Some((_, value)) => {
                self.say(format!("Copied {value}"));
                self.effects.push(Effect::Copy(value));
            }
            None => self.fail(format!("This message has no {name} to copy")),
        }
    }
}
