//! Takes events in. Input waits its turn, so that a key typed ahead acts on what the operator expects to see.

use crossterm::event::{KeyCode, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Rect;

use super::state::{Asked, Console, Question};
use crate::{
    tui::{
        framework::{
            action::{ActionSet, Command},
            effect::{Effect, Event, Input},
            general::{General, Motion},
            key::Key,
        },
        screens,
        widgets::line::with_lf_breaks,
    },
    workflow::status_message::StatusMessage,
};

const WHEEL_ROWS: isize = 3;

impl Console {
    pub fn update(&mut self, event: Event) -> Vec<Effect> {
        match event {
            Event::Input(input) => self.queue(input),
            Event::Resize { width, height } => self.app.area = Rect::new(0, 0, width, height),
            Event::News(news) => self.hear(news),
            Event::WorkDone { id, result } => self.finish_work(id, result),
        }
        self.settle();
        while let Some(input) = self.next_ready_input() {
            self.take_input(input);
            self.settle();
        }
        let is_idle = (self.covering.is_empty() || self.top().screen.may_be_interrupted())
            && self.question.is_none()
            && self.awaited.is_none()
            && !self.top().screen.takes_text();
        if is_idle && let Some(screen) = self.late_screens.pop() {
            self.push(screen);
        }
        std::mem::take(&mut self.effects)
    }

    fn settle(&mut self) {
        while let Some(command) = self.requested.pop_front() {
            self.perform(&command);
        }
        self.with_each_screen(|screen, context| screen.settle(context));
    }

    /// Two keys jump the queue: Esc calls off a long wait, and a second Ctrl-C quits whatever is awaited.
    fn queue(&mut self, input: Input) {
        let general_action = |input: &Input| match input {
            Input::Key(key) => self.general_action_of(*key),
            Input::Paste(_) | Input::Mouse(_) => None,
        };
        let is_control_quit = |input: &Input| {
            matches!(input, Input::Key(key) if key.control)
                && general_action(input) == Some(General::Quit)
        };
        let insists =
            is_control_quit(&input) && self.typed_ahead.back().is_some_and(is_control_quit);
        let leaves = matches!(
            general_action(&input),
            Some(General::Back | General::Close | General::Quit)
        );
        if insists {
            self.awaited = None;
        }
        if insists
            || (leaves && self.top().screen.is_in_long_wait() && !self.top().screen.takes_text())
        {
            self.typed_ahead.clear();
        }
        self.typed_ahead.push_back(input);
    }

    fn general_action_of(&self, key: Key) -> Option<General> {
        self.app.keymap.find(key, &[General::group()])?.action.of()
    }

    fn command_of(&self, key: Key) -> Option<Command> {
        let is_offered = |action| self.top().screen.offers(action);
        self.app
            .keymap
            .find_among(key, &self.key_groups(), is_offered)
            .cloned()
    }

    fn next_ready_input(&mut self) -> Option<Input> {
        if self.awaited.is_some() {
            return None;
        }
        let screen = &self.top().screen;
        if let Input::Key(key) = self.typed_ahead.front()?
            && self.question.is_none()
            && self
                .command_of(*key)
                .is_some_and(|command| !screen.is_ready_for(command.action))
        {
            return None;
        }
        self.typed_ahead.pop_front()
    }

    fn take_input(&mut self, input: Input) {
        // Nothing may be done to what cannot be seen, so only the key that quits works then.
        let quits =
            matches!(input, Input::Key(key) if self.general_action_of(key) == Some(General::Quit));
        if self.is_too_small() && !quits {
            return;
        }
        let is_mere_movement = matches!(
            input,
            Input::Mouse(MouseEvent {
                kind: MouseEventKind::Moved | MouseEventKind::Up(_),
                ..
            })
        );
        if !is_mere_movement {
            self.status_message = None;
        }
        match input {
            Input::Key(key) => self.take_key(key),
            Input::Paste(text) => self.take_paste(&text),
            Input::Mouse(mouse) => self.take_mouse(mouse),
        }
    }

    fn take_key(&mut self, key: Key) {
        let command = self.command_of(key);
        if key.alt && command.is_none() {
            // Esc and a key typed right after it arrive as one Alt key.
            self.typed_ahead
                .push_front(Input::Key(Key { alt: false, ..key }));
            self.typed_ahead
                .push_front(Input::Key(Key::plain(KeyCode::Esc)));
            return;
        }
        if self.question.is_some() {
            return self.answer_with_key(key, self.general_action_of(key));
        }
        let bound = command.as_ref().map(|command| command.action);
        let is_typed = self.with_top(|screen, context| screen.type_key(key, bound, context));
        if !is_typed && let Some(command) = command {
            self.perform(&command);
        }
    }

    fn is_asking_what_to_report(&self) -> bool {
        match &self.question {
            Some(Question::Prompt {
                asked: Asked::Argument { action, .. },
                ..
            }) => *action == screens::compose(),
            Some(Question::Prompt {
                asked: Asked::Command,
                prompt,
            }) => prompt.text().trim() == screens::compose().spec.name,
            Some(
                Question::Prompt {
                    asked: Asked::Nothing { .. },
                    ..
                }
                | Question::Menu(_),
            )
            | None => false,
        }
    }

    fn take_paste(&mut self, text: &str) {
        if text.trim().contains(['\r', '\n']) && self.is_asking_what_to_report() {
            self.question = None;
            return self.perform(&Command::answer(screens::compose(), &with_lf_breaks(text)));
        }
        let is_taken = match &mut self.question {
            Some(Question::Prompt { prompt, .. }) => {
                prompt.line.paste(text);
                self.complete_prompt();
                true
            }
            Some(Question::Menu(_)) => false,
            None => self.with_top(|screen, context| screen.paste(text, context)),
        };
        if !is_taken {
            self.status_message = Some(StatusMessage::plain(
                "Pasted text goes only into a prompt or the form; it is never run as keys",
            ));
        }
    }

    fn take_mouse(&mut self, mouse: MouseEvent) {
        let rows = match mouse.kind {
            MouseEventKind::ScrollDown => WHEEL_ROWS,
            MouseEventKind::ScrollUp => -WHEEL_ROWS,
            MouseEventKind::Down(MouseButton::Left) => 0,
            _ => return,
        };
        if self.question.is_none() {
            self.with_top(|screen, context| screen.point_at(mouse, context));
        }
        self.move_by(Motion::Rows(rows));
    }
}
