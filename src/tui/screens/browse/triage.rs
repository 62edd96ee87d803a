//! Acting on messages: marks, flags, moves, notes and tags.

use std::sync::Arc;

use super::{
    actions::TriageAction,
    correcting, folders, history,
    state::{Browse, Marks},
};
use crate::{
    desk::{Note, Toggle},
    index::ids::IdSet,
    tui::{
        framework::{
            action::Command,
            app_state::AppState,
            effect::Effect,
            screen::{Context, Step},
        },
        widgets::{cursor::MarkSpan, menu::Choice},
    },
    workflow::triage::{self, Job, Rename, targets::Targets},
};

impl Browse {
    pub(super) fn triage(
        &mut self,
        action: TriageAction,
        command: &Command,
        context: &mut Context,
    ) {
        let folders = &context.app.config.folders;
        match action {
            TriageAction::NextReport => self.go_to_report(self.listing.cursor.index + 1, context),
            TriageAction::PreviousReport => {
                self.go_to_report(self.listing.cursor.index.saturating_sub(1), context)
            }
            TriageAction::Mark => self.mark(MarkSpan::Row, context.app),
            TriageAction::MarkRange => self.mark(MarkSpan::FromLastMark, context.app),
            TriageAction::MarkAll => self.mark_all(context.app),
            TriageAction::Unmark => self.marks = Marks::default(),
            TriageAction::Seen => self.rename(Rename::Toggle(Toggle::Seen), command, context),
            TriageAction::Flag => self.rename(Rename::Toggle(Toggle::Flagged), command, context),
            TriageAction::Archive => {
                self.rename(Rename::MoveTo(folders.archive.clone()), command, context)
            }
            TriageAction::Trash => {
                self.rename(Rename::MoveTo(folders.trash.clone()), command, context)
            }
            TriageAction::Move => {
                self.rename(Rename::MoveTo(command.argument.clone()), command, context)
            }
            TriageAction::Correct => {
                if let Some(targets) = self.targets(command, context) {
                    correcting::correct(targets, &command.argument, context);
                }
            }
            TriageAction::Undo => context.effect(Effect::Triage(Job::Undo)),
            TriageAction::History => {
                match self.listing.events_at(self.listing.cursor.index).first() {
                    Some(&event) => history::open(event, self.listing.scope, context),
                    None => context.fail("No message is selected"),
                }
            }
            TriageAction::Note
            | TriageAction::EditNote
            | TriageAction::DeleteNote
            | TriageAction::Tag
            | TriageAction::Untag => {
                if let Some(targets) = self.targets(command, context) {
                    label(action, targets, &command.argument, context);
                }
            }
        }
    }

    pub(super) fn triage_choices(&self, action: TriageAction, app: &AppState) -> Vec<Choice> {
        match action {
            TriageAction::Correct => correcting::completions(),
            TriageAction::Move => folders::choices_to_move_to(app),
            TriageAction::Tag | TriageAction::Untag => tag_choices(app),
            _ => Vec::new(),
        }
    }

    /// Gives the panes the focus and marks the report seen.
    pub(super) fn open_report(&mut self, context: &mut Context) {
        let Some(row) = self.listing.row() else {
            return;
        };
        self.reader.focus();
        self.listing.cursor.is_anchored = true;
        if self.read_only_reason(context.app).is_some() {
            return;
        }
        let table = context.app.table.clone();
        let messages = Arc::new(vec![table.read().message_of(row)]);
        let targets = Targets {
            table,
            scope: self.listing.scope,
            messages,
            events: Arc::default(),
        };
        context.effect(Effect::Triage(Job::Rename {
            targets,
            rename: Rename::Read,
        }));
    }

    fn go_to_report(&mut self, index: usize, context: &mut Context) {
        self.listing.move_to(index);
        if self.reader.is_focused {
            self.open_report(context);
        }
    }

    /// A single row that is marked already loses its mark.
    fn mark(&mut self, span: MarkSpan, app: &AppState) {
        let table = app.table.read();
        let Self { listing, marks, .. } = self;
        let first_at = |index: usize| listing.messages_at(&table, index).next();
        for index in listing
            .cursor
            .rows_to_mark(span, &mut marks.last, listing.len(), first_at)
        {
            if span == MarkSpan::Row
                && first_at(index).is_some_and(|first| marks.messages.contains(first))
            {
                for message in listing.messages_at(&table, index) {
                    marks.messages.remove(message);
                    for event in table.message(message).events() {
                        marks.events.remove(event);
                    }
                }
            } else {
                marks.messages.extend(listing.messages_at(&table, index));
                listing.add_events_at(&table, index, &mut marks.events);
            }
        }
        if first_at(listing.cursor.index).is_some() {
            listing.move_to(listing.cursor.index + 1);
        }
    }

    fn mark_all(&mut self, app: &AppState) {
        let table = app.table.read();
        let matching = &self.listing.found.events;
        self.marks
            .messages
            .extend(matching.iter().map(|event| table.message_of(event)));
        self.marks.events.add_all(matching);
    }

    /// Asks for the change, and moves on at once to the first entry that it leaves alone.
    fn rename(&mut self, rename: Rename, command: &Command, context: &mut Context) {
        if let Some(reason) = self.read_only_reason(context.app) {
            return context.fail(format!("Read-only: {reason}"));
        }
        let Some(targets) = self.targets(command, context) else {
            return;
        };
        if rename == Rename::MoveTo(String::new()) {
            return folders::ask_where_to_move(context);
        }
        let table = context.app.table.read();
        let listing = &self.listing;
        let touched: IdSet<_> = targets.messages.iter().copied().collect();
        let is_left_alone = |&index: &usize| {
            listing
                .messages_at(&table, index)
                .any(|message| !touched.contains(message))
        };
        // After a move at the end of the list, the cursor has to go up.
        let upward = (0..listing.cursor.index)
            .rev()
            .filter(|_| matches!(rename, Rename::MoveTo(_)));
        if let Some(next) = (listing.cursor.index..listing.len())
            .chain(upward)
            .find(is_left_alone)
        {
            self.listing.move_to(next);
        }
        self.marks = Marks::default();
        context.effect(Effect::Triage(Job::Rename { targets, rename }));
    }
}

fn tag_choices(app: &AppState) -> Vec<Choice> {
    app.decisions
        .all_tags()
        .into_iter()
        .map(|tag| Choice::new(tag, ""))
        .collect()
}

/// Changes notes or tags, and first asks for what the argument lacks.
fn label(action: TriageAction, targets: Targets, argument: &str, context: &mut Context) {
    let job = match action {
        TriageAction::Note if argument.is_empty() => return context.prompt(action, "Note"),
        TriageAction::Tag if argument.is_empty() => return context.prompt(action, "Tag"),
        TriageAction::Untag if argument.is_empty() => {
            return match tag_choices(context.app) {
                tags if tags.is_empty() => context.say("There are no tags"),
                tags => context.menu(action, "Remove the tag", tags),
            };
        }
        TriageAction::Note => Job::AddNote {
            targets,
            text: argument.into(),
        },
        TriageAction::Tag => Job::Tag {
            targets,
            tag: triage::tag_from(argument),
        },
        TriageAction::Untag => Job::Untag {
            targets,
            tag: triage::tag_from(argument),
        },
        _ => return change_note(action, targets, argument, context),
    };
    context.effect(Effect::Triage(job));
}

/// The argument is the note's id, and for an edit its new text after that. Menus and prompts fill in the id, since a
/// note's place in a list could change while they are open.
fn change_note(action: TriageAction, targets: Targets, argument: &str, context: &mut Context) {
    let notes = triage::notes_on(&targets, &context.app.decisions);
    let (first_word, rest) = argument.split_once(' ').unwrap_or((argument, ""));
    let by_id = notes
        .iter()
        .find(|note| String::from(note.id) == first_word);
    let (note, text) = match (by_id, notes.as_slice()) {
        (Some(note), _) => (note, rest),
        (None, []) => return context.fail("There is no note here"),
        (None, [only]) if action == TriageAction::EditNote || argument.is_empty() => {
            (only, argument)
        }
        (None, _) if argument.is_empty() => return ask_which_note(action, &notes, context),
        (None, _) => {
            return context.fail(format!(
                "Use {} to choose the note",
                context.key_for(action)
            ));
        }
    };
    if action == TriageAction::DeleteNote {
        context.effect(Effect::Triage(Job::DeleteNote {
            targets,
            note: note.id,
        }));
    } else if text.is_empty() {
        let prefix = format!("{} ", String::from(note.id));
        context.step(Step::Prompt {
            action: action.into(),
            label: "Note".into(),
            text: note.text.clone(),
            prefix,
        });
    } else {
        context.effect(Effect::Triage(Job::EditNote {
            targets,
            note: note.id,
            text: text.into(),
        }));
    }
}

fn ask_which_note(action: TriageAction, notes: &[Note], context: &mut Context) {
    let title = if action == TriageAction::EditNote {
        "Edit the note"
    } else {
        "Delete the note"
    };
    let choices = notes
        .iter()
        .map(|note| Choice::labelled(&note.text, String::from(note.id), &note.analyst));
    context.menu(action, title, choices.collect());
}
