//! Keeping the draft: every change is saved, and leaving waits until the last is known to be on disk.

use std::sync::{Arc, atomic::Ordering};

use super::state::{Form, Saving};
use crate::{
    disk,
    tui::{
        framework::{
            action::Command,
            effect::{Effect, Lane, Services},
            general::General,
            screen::{Context, Step, Then},
        },
        widgets::menu::Choice,
    },
    workflow::status_message::StatusMessage,
};

/// The argument with which `back` and `quit` do not wait for the draft.
const WITHOUT_SAVING: &str = "without-saving";
/// The outbox opens this form, so its action is known here by name only.
const SHOW_DRAFTS: &str = "outbox";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leaving {
    Form,
    Console,
}

impl Form {
    pub(super) fn save(&mut self, context: &mut Context) {
        self.saving = Saving::Pending;
        let (number, save) = self.next_save();
        let note_outcome = move |form: &mut Self,
                                 outcome: disk::Result<()>,
                                 context: &mut Context| match outcome {
            Err(error) => context.step(Step::Say(StatusMessage::error(format!(
                "The draft is not saved: {error}"
            )))),
            Ok(())
                if form.saving == Saving::Pending
                    && form.latest_save.load(Ordering::Relaxed) == number =>
            {
                form.saving = Saving::Saved;
            }
            Ok(()) => {}
        };
        context.start(Lane::Drafts, save, Then::on(note_outcome));
    }

    /// The number of a new save, and the work that does it unless a later one has come meanwhile.
    fn next_save(
        &self,
    ) -> (
        u64,
        impl FnOnce(&Services) -> disk::Result<()> + Send + use<>,
    ) {
        let latest = Arc::clone(&self.latest_save);
        let number = latest.fetch_add(1, Ordering::Relaxed) + 1;
        let id = self.id.clone();
        let draft = self.draft.clone();
        let save = move |services: &Services| {
            if latest.load(Ordering::Relaxed) != number {
                return Ok(());
            }
            services.config.drafts().save(&id, &draft)
        };
        (number, save)
    }

    /// Says whether the operator may leave at once. If not, the form leaves by itself when the draft is on disk.
    pub(super) fn may_leave(
        &mut self,
        leaving: Leaving,
        command: &Command,
        context: &mut Context,
    ) -> bool {
        // Input is held while the answer is awaited, so a second request comes only from an analyst who insists on
        // quitting while the disk hangs.
        let insists = self.saving == Saving::Leaving || command.argument == WITHOUT_SAVING;
        match self.saving {
            Saving::Untouched => true,
            Saving::Saved => {
                say_draft_is_kept(context);
                true
            }
            Saving::Leaving | Saving::Pending if insists => {
                context.say("Left without saving the latest changes");
                true
            }
            Saving::Leaving | Saving::Pending => {
                self.saving = Saving::Leaving;
                let (_, save) = self.next_save();
                let finish = move |form: &mut Self, outcome, context: &mut Context| {
                    form.finish_leaving(leaving, outcome, context);
                };
                context.wait_for(
                    Lane::Drafts,
                    |services| Ok(save(services)),
                    Then::on(finish),
                );
                false
            }
        }
    }

    fn finish_leaving(
        &mut self,
        leaving: Leaving,
        outcome: disk::Result<()>,
        context: &mut Context,
    ) {
        let Err(error) = outcome else {
            self.saving = Saving::Saved;
            say_draft_is_kept(context);
            return match leaving {
                Leaving::Form => context.close(),
                Leaving::Console => context.effect(Effect::Quit),
            };
        };
        self.saving = Saving::Pending;
        context.step(Step::CloseThoseAbove);
        context.fail(format!("The draft is not saved: {error}"));
        let (action, label) = match leaving {
            Leaving::Form => (General::Back, "Close without saving"),
            Leaving::Console => (General::Quit, "Quit without saving"),
        };
        let choices = vec![
            Choice::labelled("Stay in the form", "", "make room, then leave again"),
            Choice::labelled(label, WITHOUT_SAVING, "the latest changes are lost"),
        ];
        context.menu(action, "The draft is not saved", choices);
    }
}

fn say_draft_is_kept(context: &mut Context) {
    let key = context
        .app
        .keymap
        .action_named(SHOW_DRAFTS)
        .map(|action| context.key_for(action));
    context.say(format!(
        "The draft is kept; {} shows it",
        key.unwrap_or_default()
    ));
}
