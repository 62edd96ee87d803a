//! What keys and answers from the workers do to the form.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::{Form, Row, text_area};
use crate::{
    compose::{Draft, Enclosure, Purpose},
    present::document::Tone,
    report::fields::COMPOSABLE,
    text,
    tui::{
        actions::{Action, Context},
        keys::Key,
        state::{
            Awaited, Screen, State,
            event::{Effect, Opened, Originals, Writing},
        },
    },
    workflow::{composing::About, recipients::Reach},
};

fn cycled(index: usize, step: isize, count: usize) -> usize {
    (index + count).saturating_add_signed(step) % count
}

impl State {
    pub(super) fn form(&mut self) -> Option<&mut Form> {
        self.screens.iter_mut().rev().find_map(|screen| {
            if let Screen::Form(form) = screen {
                Some(form.as_mut())
            } else {
                None
            }
        })
    }

    /// Opens the form, or gives the open one other originals and keeps what was typed.
    pub(in crate::tui::state) fn open_form(&mut self, mut opened: Opened) {
        let mut replaces_saved_originals = false;
        let mut form = match self
            .screens
            .pop_if(|screen| matches!(screen, Screen::Form(_)))
        {
            Some(Screen::Form(old)) => {
                if opened.about.is_some() && opened.about == old.about {
                    self.say("The selected message is not a report with an original in it");
                    return self.push_screen(Screen::Form(old));
                }
                self.say("The report's fields are filled in anew, from this original");
                replaces_saved_originals = old.has_draft;
                opened.draft = Draft {
                    items: opened.draft.items,
                    ..old.draft
                };
                let mut form = Form {
                    id: old.id,
                    has_draft: old.has_draft,
                    file: old.file,
                    ..Form::new(opened, old.targets)
                };
                form.focus(if old.row == Row::File {
                    Row::To
                } else {
                    old.row
                });
                form
            }
            _ => {
                let targets = opened.about.and_then(|_| self.targets());
                Form::new(opened, targets)
            }
        };
        if form.draft.to.is_empty()
            && form.draft.purpose != Purpose::Report
            && let [item] = form.draft.items.as_slice()
        {
            form.draft.to = item.to.clone();
            form.focus(if form.draft.to.is_empty() {
                Row::To
            } else {
                Row::Note
            });
        }
        let is_report = form.draft.purpose == Purpose::Report;
        if self.config.send.transport.is_none() {
            self.message = Some((
                Tone::Warning,
                "Sending is not set up. `arfdesk init` writes a config; a draft is kept until then"
                    .into(),
            ));
        }
        self.push_screen(Screen::Form(Box::new(form)));
        if replaces_saved_originals {
            self.save_draft();
        }
        if is_report && self.config.contact.automatic {
            self.look_up(Reach::Network);
        }
    }

    pub(in crate::tui::state) fn take_note(&mut self, note: &str) {
        if let Some(form) = self.form() {
            form.draft.note = text::safe_lines(note.trim_end());
            form.note = text_area(&form.draft.note);
            self.save_draft();
        }
        self.arrived(Awaited::Screen);
    }

    pub(in crate::tui::state) fn refuse_item(&mut self, item: usize, problem: String) {
        let prefix = self.form().filter(|form| form.is_batch()).map(|form| {
            form.item = item;
            form.focus(form.row);
            format!("Message {}: ", item + 1)
        });
        self.fail(prefix.unwrap_or_default() + &problem);
    }

    pub(super) fn save_draft(&mut self) {
        if let Some(form) = self.form() {
            form.has_draft = true;
            let save = Writing::Save(form.id.clone(), form.draft.clone());
            self.effects.push(Effect::Writing(save));
        }
    }

    fn edit_form(&mut self, edit: impl FnOnce(&mut Form)) {
        let Some(form) = self.form() else { return };
        let before = (form.line.text.clone(), form.draft.note.clone());
        edit(form);
        form.store();
        if form.row != Row::File && before != (form.line.text.clone(), form.draft.note.clone()) {
            self.save_draft();
        }
    }

    pub(in crate::tui::state) fn paste_in_form(&mut self, pasted: &str) {
        self.edit_form(|form| match form.row {
            Row::Note => {
                _ = form.note.insert_str(text::safe_lines(
                    &pasted.replace("\r\n", "\n").replace('\r', "\n"),
                ))
            }
            row if Form::is_choice(row) => {}
            _ => form.line.insert(pasted),
        });
    }

    /// Takes the key if the form is on top and the key is for typing, not for an action.
    pub(in crate::tui::state) fn form_key(&mut self, key: Key, action: Option<Action>) -> bool {
        let Some(Screen::Form(form)) = self.screens.last_mut() else {
            return false;
        };
        let (row, line) = (form.row, form.note.cursor().0);
        let stays_in_note = row == Row::Note
            && (key.code == KeyCode::Enter
                || (key.code == KeyCode::Up && line > 0)
                || (key.code == KeyCode::Down && line + 1 < form.note.lines().len()));
        let leaves = matches!(
            action,
            Some(Action::Back | Action::Quit | Action::Help | Action::Suspend)
        ) && (key.character().is_none() || Form::is_choice(row));
        if leaves
            || (action.is_some_and(|action| action.spec().context == Context::Form)
                && !stays_in_note)
        {
            return false;
        }
        match (row, key.code) {
            (Row::Note, code) => self.edit_form(|form| {
                _ = form.note.input(KeyEvent::new(
                    code,
                    if key.control {
                        KeyModifiers::CONTROL
                    } else {
                        KeyModifiers::NONE
                    },
                ))
            }),
            (_, KeyCode::Left) if Form::is_choice(row) => self.choose(row, -1),
            (_, KeyCode::Right | KeyCode::Char(' ')) if Form::is_choice(row) => self.choose(row, 1),
            _ if Form::is_choice(row) => {}
            _ => self.edit_form(|form| _ = form.line.edit(key)),
        }
        true
    }

    fn choose(&mut self, row: Row, step: isize) {
        const ENCLOSURES: [Enclosure; 3] = [
            Enclosure::Whole,
            Enclosure::HeadersOnly,
            Enclosure::SevenBit,
        ];
        let Some(form) = self.form().filter(|form| form.rows().contains(&row)) else {
            return;
        };
        let draft = &mut form.draft;
        match row {
            Row::Type => {
                let index = COMPOSABLE
                    .iter()
                    .position(|kind| kind.name == draft.feedback_type)
                    .unwrap_or(0);
                draft.feedback_type = COMPOSABLE[cycled(index, step, COMPOSABLE.len())]
                    .name
                    .into();
                if !form.rows().contains(&form.row) {
                    form.focus(Row::Type);
                }
                // The contacts table has rows for particular types.
                let reach = form.unasked_reach();
                self.look_up(reach);
            }
            Row::Redact => draft.redact ^= true,
            Row::Enclose => {
                draft.enclosure =
                    ENCLOSURES[cycled(draft.enclosure as usize, step, ENCLOSURES.len())]
            }
            _ => {
                let about = if form.about == Some(About::Message) {
                    About::Enclosed
                } else {
                    About::Message
                };
                let Some(targets) = form.targets.clone() else {
                    return;
                };
                return self.await_screen(Effect::Writing(Writing::Start(
                    Purpose::Report,
                    Originals::Rows(targets, about),
                )));
            }
        }
        self.save_draft();
    }

    pub(in crate::tui::state) fn in_form(&mut self, action: Action) {
        let Some(form) = self.form() else { return };
        let step = if matches!(
            action,
            Action::PreviousField | Action::PreviousOriginal | Action::PreviousSuggestion
        ) {
            -1
        } else {
            1
        };
        let has_suggestion = form
            .findings
            .get(form.item)
            .is_some_and(|findings| !findings.suggestions.is_empty());
        match action {
            Action::NextField | Action::PreviousField => {
                let rows = form.rows();
                form.focus(
                    rows[cycled(
                        rows.iter().position(|row| *row == form.row).unwrap_or(0),
                        step,
                        rows.len(),
                    )],
                );
            }
            Action::NextOriginal | Action::PreviousOriginal => {
                form.item = cycled(form.item, step, form.draft.items.len().max(1));
                form.focus(form.row);
            }
            Action::NextSuggestion | Action::PreviousSuggestion => self.suggest(step),
            Action::Accept
                if form.draft.to.is_empty()
                    && has_suggestion
                    && !form.is_batch()
                    && form.row != Row::File =>
            {
                self.suggest(1)
            }
            Action::Accept if form.row == Row::File && !form.file.trim().is_empty() => {
                let typed = std::path::PathBuf::from(form.file.trim());
                self.await_screen(Effect::Writing(Writing::Start(
                    Purpose::Report,
                    Originals::File(self.config.dirs.expand(&typed)),
                )));
            }
            Action::LookUp => self.look_up(Reach::NetworkAndLinks),
            Action::NextHop => self.step_to_next_hop(),
            Action::OurRelay => self.remember_relay(),
            Action::NextType => self.choose(Row::Type, 1),
            Action::Redact => self.choose(Row::Redact, 1),
            Action::Editor => {
                let note = form.draft.note.clone();
                self.await_screen(Effect::Edit(note));
            }
            _ => self.ask_for_review(),
        }
    }

    fn suggest(&mut self, step: isize) {
        let Some(form) = self.form() else { return };
        let Some(suggestions) = form
            .findings
            .get(form.item)
            .map(|findings| &findings.suggestions)
            .filter(|found| !found.is_empty())
        else {
            return;
        };
        let to = if form.draft.items.len() > 1 {
            &mut form.draft.items[form.item].to
        } else {
            &mut form.draft.to
        };
        let next = suggestions
            .iter()
            .position(|one| one.address == *to)
            .map_or(0, |index| cycled(index, step, suggestions.len()));
        to.clone_from(&suggestions[next].address);
        form.focus(Row::To);
        self.save_draft();
    }

    fn ask_for_review(&mut self) {
        let Some(form) = self.form() else { return };
        let lacks_recipient = (form.draft.to.trim().is_empty() && !form.is_batch())
            .then(|| (Row::To, "needs an address".to_owned()));
        if let Some((row, problem)) = lacks_recipient.or_else(|| {
            form.rows()
                .into_iter()
                .find_map(|row| Some((row, form.problem(row)?)))
        }) {
            form.focus(row);
            return self.fail(format!("{}: {problem}", Form::label(row)));
        }
        let draft = form.draft.clone();
        self.await_screen(Effect::Writing(Writing::Review(draft)));
    }
}
