//! One line of typed text, with the usual editing keys.

use crossterm::event::KeyCode;
use tui_input::{Input, InputRequest};

use crate::tui::framework::key::Key;

#[derive(Clone, Debug, Default)]
pub struct Line(Input);

impl Line {
    pub fn new(text: &str) -> Self {
        Self(Input::new(text.to_owned()))
    }

    pub fn text(&self) -> &str {
        self.0.value()
    }

    /// The cursor, as a byte offset in the text.
    pub fn cursor(&self) -> usize {
        let text = self.text();
        text.char_indices()
            .nth(self.0.cursor())
            .map_or(text.len(), |(offset, _)| offset)
    }

    /// Line breaks in pasted text become spaces.
    pub fn paste(&mut self, pasted: &str) {
        let flat = pasted
            .trim_end_matches(['\r', '\n'])
            .replace("\r\n", " ")
            .replace(['\r', '\n', '\t'], " ");
        let (before, after) = self.text().split_at(self.cursor());
        let cursor = self.0.cursor() + flat.chars().count();
        self.0 = Input::new(format!("{before}{flat}{after}")).with_cursor(cursor);
    }

    /// A key that is no editing key does nothing.
    pub fn edit(&mut self, key: Key) {
        let request = match (key.code, key.control) {
            (KeyCode::Char(character), false) => InputRequest::InsertChar(character),
            (KeyCode::Left, false) => InputRequest::GoToPrevChar,
            (KeyCode::Left, true) => InputRequest::GoToPrevWord,
            (KeyCode::Right, false) => InputRequest::GoToNextChar,
            (KeyCode::Right, true) => InputRequest::GoToNextWord,
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => InputRequest::GoToStart,
            (KeyCode::End, _) | (KeyCode::Char('e'), true) => InputRequest::GoToEnd,
            (KeyCode::Backspace, _) => InputRequest::DeletePrevChar,
            (KeyCode::Delete, _) | (KeyCode::Char('d'), true) => InputRequest::DeleteNextChar,
            (KeyCode::Char('u'), true) => InputRequest::DeleteFromStart,
            (KeyCode::Char('k'), true) => InputRequest::DeleteTillEnd,
            (KeyCode::Char('w'), true) => return self.delete_back_to_space(),
            _ => return,
        };
        self.0.handle(request);
    }

    /// As in a shell, Ctrl-W takes a whole term such as `ip:192.0.2.1`, and not only its last word.
    fn delete_back_to_space(&mut self) {
        let (before, after) = self.text().split_at(self.cursor());
        let kept = &before[..before.trim_end().rfind(' ').map_or(0, |space| space + 1)];
        self.0 = Input::new(format!("{kept}{after}")).with_cursor(kept.chars().count());
    }
}

/// Terminals send the line breaks of a paste as CR, LF or both.
pub fn with_lf_breaks(pasted: &str) -> String {
    pasted.replace("\r\n", "\n").replace('\r', "\n")
}
