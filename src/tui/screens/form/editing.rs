//! What typing and choosing do to the form.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use strum::IntoEnumIterator;

use super::{
    actions::FormAction,
    rows::{Direction, Row},
    state::{Form, text_area},
};
use crate::{
    compose::{self, Enclosure, Item, Purpose, Stage, template, values},
    report::{Category, fields::COMPOSABLE},
    text,
    tui::{
        framework::{action::Action, general::General, key::Key, screen::Context},
        widgets::line::with_lf_breaks,
    },
    workflow::{
        disclosure::note,
        drafts::{
            composing::About,
            drafting::Start,
            incidents::{self, Named},
        },
    },
};

const ENCLOSURES: [Enclosure; 3] = [
    Enclosure::Whole,
    Enclosure::HeadersOnly,
    Enclosure::SevenBit,
];

impl Form {
    /// Whether a key is typing, and not the action that it is bound to.
    pub(super) fn is_typing(&self, key: Key, bound: Option<Action>) -> bool {
        let Some(action) = bound else {
            return true;
        };
        if action.of::<FormAction>().is_some() {
            return self.stays_in_note(key);
        }
        let leaves = matches!(
            action.of(),
            Some(General::Back | General::Quit | General::Help | General::Suspend)
        );
        let is_text = key.character().is_some() && !self.row.is_choice();
        !leaves || is_text
    }

    /// Enter, Up and Down belong to the note for as long as it has a use for them.
    fn stays_in_note(&self, key: Key) -> bool {
        let line = self.note.cursor().0;
        self.row == Row::Note
            && match key.code {
                KeyCode::Enter => true,
                KeyCode::Up => line > 0,
                KeyCode::Down => line + 1 < self.note.lines().len(),
                _ => false,
            }
    }

    pub(super) fn take_key(&mut self, key: Key, context: &mut Context) {
        if self.row.is_choice() {
            match key.code {
                KeyCode::Left => self.choose(self.row, Direction::Previous, context),
                KeyCode::Right | KeyCode::Char(' ') => {
                    self.choose(self.row, Direction::Next, context)
                }
                _ => {}
            }
            return;
        }
        self.edit(context, |form| {
            if form.row == Row::Note {
                let modifiers = if key.control {
                    KeyModifiers::CONTROL
                } else {
                    KeyModifiers::NONE
                };
                form.note.input(KeyEvent::new(key.code, modifiers));
            } else {
                form.line.edit(key);
            }
        });
    }

    pub(super) fn take_paste(&mut self, pasted: &str, context: &mut Context) {
        let is_several_lines = pasted.trim().contains(['\r', '\n']);
        let names_offender = !pasted.trim().is_empty() && Named::in_text(pasted).log.is_none();
        let is_other_subject = match self.row {
            Row::File => is_several_lines || names_offender,
            // The form opens on this row, so a paste there may well be what the report is to be about.
            Row::To => {
                names_offender
                    || (values::mailboxes(&pasted.replace(['\r', '\n'], " ")).is_err()
                        && (is_several_lines || pasted.trim().contains(' ')))
            }
            _ => false,
        };
        if is_other_subject && self.is_report() {
            return self.replace_originals(Start::FromText(with_lf_breaks(pasted)), context);
        }
        self.edit(context, |form| {
            if form.row == Row::Note {
                form.note
                    .insert_str(text::safe_lines(&with_lf_breaks(pasted)));
            } else if !form.row.is_choice() {
                form.line.paste(pasted);
            }
        });
    }

    pub(super) fn take_edited_note(&mut self, note: String, context: &mut Context) {
        self.draft.note = text::safe_lines(note.trim_end());
        self.note = text_area(&self.draft.note);
        self.save(context);
    }

    fn edit(&mut self, context: &mut Context, edit: impl FnOnce(&mut Self)) {
        let line_before = self.line.text().to_owned();
        let note_before = self.draft.note.clone();
        edit(self);
        self.store_typed(&context.app.config.dirs);
        let has_changed = self.line.text() != line_before || self.draft.note != note_before;
        if has_changed && self.row != Row::File {
            self.save(context);
        }
    }

    /// Steps one of the rows that are choices. A row that this form lacks stays as it is.
    pub(super) fn choose(&mut self, row: Row, direction: Direction, context: &mut Context) {
        if !self.rows().contains(&row) {
            return;
        }
        match row {
            Row::Type => self.choose_type(direction, context),
            Row::Category => self.choose_category(direction, context),
            Row::Format => {
                let formats = [None, Some(true), Some(false)];
                let present = formats
                    .iter()
                    .position(|format| *format == self.draft.as_xarf)
                    .unwrap_or(0);
                self.draft.as_xarf = formats[direction.from(present, formats.len())];
            }
            Row::More => return self.shows_all_rows = !self.shows_all_rows,
            Row::Stage => {
                let item = self.draft.items.get_mut(self.item);
                if let Some(notice) = item.and_then(Item::notice_mut) {
                    notice.stage =
                        Stage::ALL[direction.from(notice.stage as usize, Stage::ALL.len())];
                }
            }
            Row::TheirWords => {
                if let Some(item) = self.draft.items.first() {
                    self.draft.note = note::with_their_words_toggled(&self.draft.note, item);
                    self.note = text_area(&self.draft.note);
                }
            }
            Row::Canned => self.choose_canned_text(direction, context),
            Row::Quote => self.draft.quotes = !self.draft.quotes,
            Row::AnswerDue => self.draft.wants_answer = !self.draft.wants_answer,
            Row::Redact => self.draft.redact = !self.draft.redact,
            Row::Enclose => {
                self.draft.enclosure =
                    ENCLOSURES[direction.from(self.draft.enclosure as usize, ENCLOSURES.len())];
            }
            Row::About => return self.choose_other_original(context),
            Row::Time
            | Row::Zone
            | Row::To
            | Row::From
            | Row::Note
            | Row::Attach
            | Row::File
            | Row::Field(_) => return,
        }
        self.save(context);
    }

    /// The new text takes the last one's place, unless that has been edited.
    fn choose_canned_text(&mut self, direction: Direction, context: &Context) {
        let texts = template::canned_texts(&context.app.config.templates);
        let texts = texts.map(|(name, words)| {
            Some((
                name.clone(),
                text::safe_lines(&words.trim_end().replace("\r\n", "\n")),
            ))
        });
        let choices: Vec<_> = [None].into_iter().chain(texts).collect();
        let present = choices
            .iter()
            .position(|choice| *choice == self.canned)
            .unwrap_or(0);
        let last_text = self.canned.as_ref().map_or("", |(_, words)| words);
        let own = self
            .draft
            .note
            .strip_suffix(last_text)
            .unwrap_or(&self.draft.note)
            .trim_end()
            .to_owned();
        self.canned
            .clone_from(&choices[direction.from(present, choices.len())]);
        let new_text = self.canned.as_ref().map_or("", |(_, words)| words);
        format!("{own}\n\n{new_text}")
            .trim()
            .clone_into(&mut self.draft.note);
        self.note = text_area(&self.draft.note);
    }

    fn choose_category(&mut self, direction: Direction, context: &mut Context) {
        let categories: Vec<_> = Category::iter().collect();
        let present = categories.iter().position(|&category| {
            self.incident()
                .is_some_and(|incident| incident.category == category)
        });
        let category = categories[direction.from(present.unwrap_or(0), categories.len())];
        for item in &mut self.draft.items {
            if let Some(incident) = &mut item.incident {
                incident.category = category;
                item.subject = compose::incident_subject(incident);
            }
        }
        incidents::feedback_type(category).clone_into(&mut self.draft.feedback_type);
        self.look_up_all(self.unasked_reach(), context);
    }

    fn choose_type(&mut self, direction: Direction, context: &mut Context) {
        let present = COMPOSABLE
            .iter()
            .position(|kind| kind.name == self.draft.feedback_type)
            .unwrap_or(0);
        self.draft.feedback_type = COMPOSABLE[direction.from(present, COMPOSABLE.len())]
            .name
            .into();
        if !self.rows().contains(&self.row) {
            self.focus(Row::Type);
        }
        // The contacts table has rows for particular types.
        self.look_up_all(self.unasked_reach(), context);
    }

    fn choose_other_original(&self, context: &mut Context) {
        let about = if self.about == Some(About::Message) {
            About::Enclosed
        } else {
            About::Message
        };
        if let Some(targets) = self.targets.clone() {
            self.replace_originals(
                Start::FromMessages {
                    purpose: Purpose::Report,
                    targets,
                    about,
                },
                context,
            );
        }
    }
}
