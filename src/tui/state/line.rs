//! One line of typed text, with the usual editing keys.

use crossterm::event::KeyCode;
use unicode_segmentation::UnicodeSegmentation;

use crate::tui::keys::Key;

#[derive(Clone, Debug, Default)]
pub struct Line {
    pub text: String,
    /// A byte offset in `text`.
    pub cursor: usize,
}

impl Line {
    pub fn new(text: &str) -> Self {
        Self {
            text: text.to_owned(),
            cursor: text.len(),
        }
    }

    /// Line breaks in pasted text become spaces.
    pub fn insert(&mut self, text: &str) {
        let flat = text
            .trim_end_matches(['\r', '\n'])
            .replace("\r\n", " ")
            .replace(['\r', '\n', '\t'], " ");
        self.text.insert_str(self.cursor, &flat);
        self.cursor += flat.len();
    }

    /// Says whether the key is an editing key.
    pub fn edit(&mut self, key: Key) -> bool {
        let (before, after) = self.text.split_at(self.cursor);
        let left = self.cursor - before.graphemes(true).next_back().map_or(0, str::len);
        let right = self.cursor + after.graphemes(true).next().map_or(0, str::len);
        let word = before.trim_end().rfind(' ').map_or(0, |at| at + 1);
        let (cursor, removed) = match (key.code, key.control) {
            (KeyCode::Char(c), false) => {
                self.insert(c.encode_utf8(&mut [0; 4]));
                return true;
            }
            (KeyCode::Left, false) => (left, left),
            (KeyCode::Left, true) => (word, word),
            (KeyCode::Right, _) => (right, right),
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => (0, 0),
            (KeyCode::End, _) | (KeyCode::Char('e'), true) => (self.text.len(), self.text.len()),
            (KeyCode::Backspace, _) => (left, self.cursor),
            (KeyCode::Delete, _) | (KeyCode::Char('d'), true) => (self.cursor, right),
            (KeyCode::Char('w'), true) => (word, self.cursor),
            (KeyCode::Char('u'), true) => (0, self.cursor),
            (KeyCode::Char('k'), true) => (self.cursor, self.text.len()),
            _ => return false,
        };
        self.text.replace_range(cursor..removed, "");
        self.cursor = cursor;
        true
    }
}
