//! Performs a command: a general action here, and any other on the screen that is on top.

use super::{
    help,
    state::{Asked, Console, Question},
};
use crate::tui::{
    framework::{
        action::Command,
        app_state::News,
        effect::{Effect, Lane},
        general::{General, Motion},
        screen::{Context, Step, Then},
    },
    screens::page::Page,
    widgets::{
        menu::Choice,
        prompt::Prompt,
        theme::{self, Theme},
    },
};

impl Console {
    pub(super) fn perform(&mut self, command: &Command) {
        let action = command.action;
        if !self.allows(action) {
            let problem = format!("{} does not apply on this screen", action.spec.name);
            return self.with_top(|_, context| context.fail(problem));
        }
        if let Some(general) = action.of::<General>() {
            self.perform_general(general, command);
        } else if self.top().screen.named_groups().contains(&action.group) {
            self.with_top(|screen, context| screen.perform(command, context));
        } else if let Some(perform) = self.global_action(action).map(|global| global.perform) {
            self.with_top(|_, context| perform(command, context));
        }
        // An answer that leads to a further question keeps the selection of the first.
        if self.question.is_some() && !command.is_answer {
            self.with_top(|screen, context| screen.pin_selection(context.app));
        }
    }

    fn perform_general(&mut self, action: General, command: &Command) {
        match action {
            General::Down
            | General::Up
            | General::PageDown
            | General::PageUp
            | General::Top
            | General::Bottom => {
                if let Some(motion) = Motion::of(action) {
                    self.move_by(motion);
                }
            }
            General::Open => self.with_top(|screen, context| screen.open(context)),
            General::Back | General::Close => {
                self.with_top(|screen, context| screen.go_back(command, context))
            }
            General::Quit => self.quit(command),
            General::Help => {
                let document = help::page(
                    &self.app,
                    &self.top().screen.hints(&self.app),
                    &self.key_groups(),
                );
                self.push(Box::new(Page::new("Help", document)));
            }
            General::Command => {
                let prompt = Prompt::new(" :".into(), &command.argument);
                self.question = Some(Question::Prompt {
                    prompt,
                    asked: Asked::Command,
                });
                self.complete_prompt();
            }
            General::Theme => self.with_top(|_, context| change_theme(&command.argument, context)),
            General::Suspend => self.effects.push(Effect::Suspend),
            General::Redraw => self.effects.push(Effect::Redraw),
        }
    }

    pub(super) fn move_by(&mut self, motion: Motion) {
        let height = self.app.body().height.saturating_sub(2);
        match &mut self.question {
            Some(Question::Menu(menu)) => {
                menu.cursor = motion.applied_to(menu.cursor, menu.shown().len(), height)
            }
            Some(Question::Prompt { .. }) => {}
            None => self.with_top(|screen, context| screen.move_by(motion, context)),
        }
    }

    fn quit(&mut self, command: &Command) {
        let from_the_top: Vec<_> = self.stack().rev().map(|open| open.id).collect();
        for id in from_the_top {
            if self.with_screen(id, |screen, context| screen.may_quit(command, context))
                == Some(false)
            {
                return;
            }
        }
        self.effects.push(Effect::Quit);
    }
}

fn change_theme(name: &str, context: &mut Context) {
    if name.is_empty() {
        let choices = theme::BUILT_IN
            .iter()
            .map(|(name, _)| Choice::new(*name, ""))
            .collect();
        return context.menu(General::Theme, "Theme", choices);
    }
    let name = name.to_owned();
    context.wait_for(
        Lane::Own,
        move |services| Theme::load(&name, &services.config.dirs),
        Then::always(|theme, context| context.step(Step::Tell(News::Theme(Box::new(theme))))),
    );
}
