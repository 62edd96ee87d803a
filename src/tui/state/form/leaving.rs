//! Closing the form or the console, which waits until the draft is known to be on disk.

use crate::tui::{
    actions::Action,
    state::{
        Awaited, Screen, State,
        event::{Effect, Leaving, Writing},
        picker::{Choice, Picker},
    },
};

/// The argument with which `back` and `quit` do not wait for the draft.
const WITHOUT_SAVING: &str = "without-saving";

impl State {
    /// Closes the form, or quits with or without one open.
    pub(in crate::tui::state) fn leave(&mut self, leaving: Leaving, argument: &str) {
        let Some(form) = self.form().filter(|form| form.has_draft) else {
            return self.finish_leaving(leaving);
        };
        // Input is held while the answer is awaited, so a second request comes only from an
        // analyst who insists on quitting while the disk hangs.
        if argument == WITHOUT_SAVING || form.is_leaving {
            self.finish_leaving(leaving);
            return self.say("Left without saving the latest changes");
        }
        form.is_leaving = true;
        let job = Writing::ConfirmSaved {
            id: form.id.clone(),
            leaving,
        };
        self.await_screen(Effect::Writing(job));
    }

    pub(in crate::tui::state) fn leave_with_draft_kept(&mut self, leaving: Leaving) {
        self.finish_leaving(leaving);
        self.arrived(Awaited::Screen);
        let key = self.key_for(Action::Outbox);
        self.say(format!("The draft is kept; {key} shows it"));
    }

    /// Brings the form to the front, and asks whether to leave all the same.
    pub(in crate::tui::state) fn stay_with_draft_unsaved(&mut self, leaving: Leaving) {
        let is_form = |screen: &Screen| matches!(screen, Screen::Form(_));
        let Some(position) = self.screens.iter().rposition(is_form) else {
            return;
        };
        self.screens.truncate(position + 1);
        if let Some(form) = self.form() {
            form.is_leaving = false;
        }
        let (action, label) = match leaving {
            Leaving::Form => (Action::Back, "Close without saving"),
            Leaving::Console => (Action::Quit, "Quit without saving"),
        };
        let choices = vec![
            Choice {
                label: "Stay in the form".into(),
                ..Choice::new("", "make room, then leave again")
            },
            Choice {
                label: label.into(),
                ..Choice::new(WITHOUT_SAVING, "the latest changes are lost")
            },
        ];
        self.prompt = None;
        self.picker = Some(Picker::new("The draft is not saved", action, choices));
    }

    fn finish_leaving(&mut self, leaving: Leaving) {
        match leaving {
            Leaving::Form => {
                self.screens
                    .pop_if(|screen| matches!(screen, Screen::Form(_)));
            }
            Leaving::Console => self.effects.push(Effect::Quit),
        }
    }
}
