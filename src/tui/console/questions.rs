//! Keys while a prompt or a menu is open.

use crossterm::event::KeyCode;

use super::state::{Asked, Console, Question};
use crate::tui::{
    framework::{
        action::{Action, Command},
        general::General,
        key::Key,
    },
    screens,
    widgets::{menu::Typing, prompt::Typed},
};

impl Console {
    pub(super) fn answer_with_key(&mut self, key: Key, bound: Option<General>) {
        match &mut self.question {
            Some(Question::Prompt { .. }) if bound == Some(General::Suspend) => {
                self.perform(&Command::answer(General::Suspend.into(), ""));
            }
            Some(Question::Prompt { prompt, .. }) => match prompt.type_key(key) {
                Typed::Submitted => self.submit_prompt(),
                Typed::Cancelled => self.question = None,
                Typed::Edited => self.complete_prompt(),
                Typed::Cycled => {}
            },
            Some(Question::Menu(_)) => self.key_in_menu(key, bound),
            None => {}
        }
    }

    fn submit_prompt(&mut self) {
        let Some(Question::Prompt { prompt, asked }) = self.question.take() else {
            return;
        };
        let text = prompt.text().trim();
        if text.is_empty() {
            return;
        }
        let command = match asked {
            Asked::Argument { action, prefix } => Ok(Command::answer(action, &(prefix + text))),
            Asked::Command => self.parse_command(text),
            Asked::Nothing { problem } => Err(problem),
        };
        match command {
            Ok(command) => self.perform(&command),
            Err(problem) => self.with_top(|_, context| context.fail(problem)),
        }
    }

    fn parse_command(&self, text: &str) -> Result<Command, String> {
        let (name, argument) = text.split_once(' ').unwrap_or((text, ""));
        if name == "q" {
            return Ok(Command::answer(General::Quit.into(), ""));
        }
        if self.app.config.actions.contains_key(name) {
            return Ok(Command::answer(screens::run_own_action(), name));
        }
        let action = self.app.keymap.action_named(name)?;
        Ok(Command::answer(action, argument.trim()))
    }

    fn key_in_menu(&mut self, key: Key, bound: Option<General>) {
        let Some(Question::Menu(menu)) = &mut self.question else {
            return;
        };
        if let Some(character) = key.character() {
            if let Some(index) = menu.picked_by(character) {
                return self.pick(index);
            }
            let moves = matches!(bound, Some(General::Down | General::Up));
            if menu.takes_all_characters()
                || bound.is_none()
                || (menu.typing == Typing::Names && !moves)
            {
                return menu.type_character(character);
            }
        }
        if key.code == KeyCode::Backspace {
            return menu.delete_character();
        }
        match bound {
            Some(General::Open) => {
                let cursor = menu.cursor;
                self.pick(cursor);
            }
            Some(General::Back | General::Close) => self.question = None,
            Some(General::Help | General::Command) | None => {}
            Some(action) => self.perform(&Command::answer(action.into(), "")),
        }
    }

    fn pick(&mut self, index: usize) {
        let Some(Question::Menu(menu)) = self.question.take() else {
            return;
        };
        let Some(choice) = menu.shown().get(index) else {
            return;
        };
        let action: Action = menu.action;
        match menu.typing {
            _ if !choice.argument.is_empty() => {
                self.perform(&Command::answer(action, &choice.argument))
            }
            Typing::NewName(label) => self.with_top(|_, context| context.prompt(action, label)),
            Typing::UnboundKeys | Typing::Names => {}
        }
    }
}
