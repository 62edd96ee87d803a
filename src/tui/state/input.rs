//! Keys, pastes and the mouse: to the prompt, the form's fields, or an action.

use crossterm::event::{KeyCode, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::{Awaited, Screen, State, event::Input};
use crate::tui::{
    actions::{Action, Context},
    keys::Key,
    layout,
};

impl State {
    /// Input waits its turn, except to call off a search of the files, or to quit at the second asking.
    pub(super) fn hold(&mut self, input: Input) {
        let action = |input: &Input| match input {
            Input::Key(key) => self
                .keymap
                .find(*key, &[Context::Anywhere])
                .map(|binding| (binding.action, key.control)),
            _ => None,
        };
        let insists = [Some(&input), self.held.back()]
            .iter()
            .all(|input| input.and_then(action) == Some((Action::Quit, true)));
        let calls_off = matches!(
            action(&input),
            Some((Action::Back | Action::Close | Action::Quit, _))
        ) && self.awaited == Some(Awaited::Result)
            && self.listing.reads_files;
        if calls_off || insists {
            self.held.clear();
            self.awaited = None;
        }
        self.held.push_back(input);
    }

    pub(super) fn on_input(&mut self, input: Input) {
        if !matches!(
            input,
            Input::Mouse(MouseEvent {
                kind: MouseEventKind::Moved | MouseEventKind::Up(_),
                ..
            })
        ) {
            self.message = None;
        }
        if self.prompt.is_none() && self.picker.is_none() {
            self.pinned = None;
        }
        match input {
            Input::Key(key) => self.on_key(key),
            Input::Paste(text) if self.prompt.is_some() => {
                self.edit_prompt(|line| line.insert(&text))
            }
            Input::Paste(text)
                if self.picker.is_none()
                    && matches!(self.screens.last(), Some(Screen::Form(_))) =>
            {
                self.paste_in_form(&text)
            }
            Input::Paste(_) => {
                self.say("Pasted text goes only into a prompt or the form; it is never run as keys")
            }
            Input::Mouse(mouse) if self.prompt.is_none() => self.on_mouse(mouse),
            Input::Mouse(_) => {}
        }
    }

    fn on_key(&mut self, key: Key) {
        let binding = self
            .keymap
            .find(key, self.contexts())
            .map(|binding| (binding.action, binding.argument.clone()));
        if key.alt && binding.is_none() {
            // Esc and a key typed right after it arrive as one Alt key.
            self.held.push_front(Input::Key(Key { alt: false, ..key }));
            return self.on_key(Key::plain(KeyCode::Esc));
        }
        let action = binding.as_ref().map(|(action, _)| *action);
        if self.prompt.is_some() && action != Some(Action::Suspend) {
            return self.prompt_key(key);
        }
        if self.picker.is_some() {
            return self.picker_key(key, action);
        }
        if self.form_key(key, action) {
            return;
        }
        if let Some((action, argument)) = binding {
            match self.must_wait_for(action) {
                Some(awaited) => {
                    self.awaited = Some(awaited);
                    self.held.push_front(Input::Key(key));
                }
                None => self.perform(action, &argument),
            }
        }
    }

    fn must_wait_for(&self, action: Action) -> Option<Awaited> {
        let needs_panes = action.spec().context == Context::Panes
            || action.spec().context == Context::Text
            || matches!(action, Action::History | Action::Copy | Action::Command);
        let leaves = matches!(
            action,
            Action::Back | Action::Close | Action::Quit | Action::Filter
        );
        match self.screens.is_empty() {
            true if !self.is_answered && !leaves => Some(Awaited::Result),
            true if needs_panes
                && self
                    .listing
                    .row()
                    .is_some_and(|row| self.shown != Some(row)) =>
            {
                Some(Awaited::Panes)
            }
            _ => None,
        }
    }

    fn on_mouse(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let [list, ..] = self.browse_layout();
        let is_browsing = self.screens.is_empty() && self.picker.is_none();
        let wheel = match mouse.kind {
            MouseEventKind::ScrollDown => 3,
            MouseEventKind::ScrollUp => -3,
            MouseEventKind::Down(MouseButton::Left) => 0,
            _ => return,
        };
        let pane = self.pane_areas().iter().position(|area| area.contains(at));
        if let Some((pane, reader)) = pane.zip(self.reader_mut()) {
            (reader.pane, reader.is_focused) = (pane, true);
        } else if is_browsing && list.contains(at) {
            let (_, rows) = layout::split_top(list, 1);
            self.reader.is_focused = false;
            if wheel == 0 && rows.contains(at) {
                self.listing
                    .move_to(self.listing.top + usize::from(at.y - rows.y));
            }
        }
        self.move_by(wheel);
    }
}
