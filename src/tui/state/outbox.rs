//! The outbox screen: entries that have not left, and drafts.

use jiff::Timestamp;

use super::{
    Screen, State,
    event::{Effect, Writing},
    picker::{Choice, Picker},
};
use crate::{send::outbox, tui::actions::Action};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Draft,
    Entry(outbox::State),
    /// The file cannot be read, and is left alone.
    Unreadable,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pending {
    pub id: String,
    pub stage: Stage,
    pub to: String,
    pub subject: String,
    /// The server's words, or the note of a draft.
    pub words: String,
    pub attempts: u32,
    pub next_attempt: Option<Timestamp>,
}

impl State {
    pub(super) fn in_outbox(&mut self, action: Action, argument: &str) {
        let Some(Screen::Outbox { cursor }) = self.screens.last() else {
            return;
        };
        let Some(Pending {
            id, stage, subject, ..
        }) = self.outbox.get(*cursor).or(self.outbox.last()).cloned()
        else {
            return;
        };
        match (action, stage) {
            (Action::Discard, _) if !argument.is_empty() => self
                .effects
                .push(Effect::Writing(Writing::Discard(argument.into()))),
            (_, Stage::Unreadable) => {}
            (Action::Discard, _) => {
                let choices = vec![
                    Choice {
                        label: "Keep it".into(),
                        ..Choice::new("", "")
                    },
                    Choice {
                        label: "Discard it".into(),
                        ..Choice::new(id, "this cannot be undone")
                    },
                ];
                self.picker = Some(Picker::new(format!("Discard {subject}?"), action, choices));
            }
            (_, Stage::Draft) => self.await_screen(Effect::Writing(Writing::Resume(id))),
            (Action::Edit, _) => self.await_screen(Effect::Writing(Writing::EditEntry(id))),
            _ => self.await_screen(Effect::Writing(Writing::ReviewEntry(id))),
        }
    }
}
