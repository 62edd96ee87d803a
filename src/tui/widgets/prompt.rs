//! The line at the bottom that asks for a filter, a command or an argument, with its completions.

use std::ops::Range;

use crossterm::event::KeyCode;
use ratatui::{
    layout::{Margin, Rect},
    style::Style,
};

use super::{
    canvas::Canvas,
    layout::{self, Frame},
    line::Line,
    wrap::Wrapped,
};
use crate::{
    present::document::{Document, Tone},
    text,
    tui::framework::key::Key,
};

/// What a key did to a prompt.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Typed {
    Submitted,
    Cancelled,
    /// The text has changed, and needs new completions.
    Edited,
    /// The text is now one of the completions, and Tab goes on to the next.
    Cycled,
}

/// A part of the line that is wrong, and why.
pub struct Mistake<'a> {
    pub span: &'a Range<usize>,
    pub message: &'a str,
}

#[derive(Debug, Default)]
pub struct Prompt {
    label: String,
    pub line: Line,
    /// Whole lines that the typed one could become.
    completions: Vec<String>,
    /// Which of them Tab has got to.
    cycled_to: Option<usize>,
}

impl Prompt {
    pub fn new(label: String, text: &str) -> Self {
        Self {
            label,
            line: Line::new(text),
            ..Self::default()
        }
    }

    pub fn text(&self) -> &str {
        self.line.text()
    }

    /// Offers those of `words` that start like what is typed from the byte `word_start` on.
    pub fn complete_from(&mut self, word_start: usize, words: impl IntoIterator<Item = String>) {
        let (head, typed) = self.line.text().split_at(word_start);
        let fitting = words
            .into_iter()
            .filter(|word| text::strip_word(word, typed).is_some());
        self.completions = fitting.map(|word| format!("{head}{word}")).collect();
        self.cycled_to = None;
    }

    pub fn type_key(&mut self, key: Key) -> Typed {
        match key.code {
            KeyCode::Enter => Typed::Submitted,
            KeyCode::Esc => Typed::Cancelled,
            KeyCode::Char('c' | 'g') if key.control => Typed::Cancelled,
            KeyCode::Tab if self.completions.len() == 1 => {
                self.line = Line::new(&self.completions[0]);
                Typed::Edited
            }
            KeyCode::Tab | KeyCode::BackTab if !self.completions.is_empty() => {
                let count = self.completions.len();
                let step = if key.code == KeyCode::Tab {
                    1
                } else {
                    count - 1
                };
                let next = self.cycled_to.map_or(0, |index| (index + step) % count);
                self.line = Line::new(&self.completions[next]);
                self.cycled_to = Some(next);
                Typed::Cycled
            }
            _ => {
                self.line.edit(key);
                Typed::Edited
            }
        }
    }

    pub fn draw(&self, frame: &Frame, mistake: Option<Mistake>, canvas: &mut Canvas) {
        let theme = canvas.theme;
        let rest = canvas.put(frame.hints, &self.label, theme.key);
        let pointed = canvas.input(
            rest,
            &self.line,
            mistake.as_ref().map(|mistake| mistake.span),
        );
        let (upper, above) = layout::split_bottom(frame.body, 1);
        if let Some(mistake) = mistake {
            draw_explanation(mistake.message, upper, canvas);
            canvas.fill(above, Style::new());
            canvas.put(
                Rect {
                    y: above.y,
                    ..pointed
                },
                &"↓".repeat(pointed.width.into()),
                theme.error,
            );
        } else if !self.completions.is_empty() {
            self.draw_completions(above, canvas);
        }
    }

    fn draw_completions(&self, line: Rect, canvas: &mut Canvas) {
        let theme = canvas.theme;
        canvas.fill(line, Style::new());
        let skipped = self.cycled_to.map_or(0, |index| index.saturating_sub(2));
        let word_start = self.completions[0]
            .rfind([' ', '('])
            .map_or(0, |space| space + 1);
        let mut rest = canvas.put(line, " Tab ", theme.key);
        for (index, completion) in self.completions.iter().enumerate().skip(skipped) {
            let word = completion.get(word_start..).unwrap_or(completion);
            let style = if self.cycled_to == Some(index) {
                theme.selection
            } else {
                theme.dim
            };
            rest = canvas.put(rest, &format!(" {word} "), style);
        }
    }
}

/// Takes as many rows from the bottom of `room` as the words need, up to half of them.
fn draw_explanation(words: &str, room: Rect, canvas: &mut Canvas) {
    let mut document = Document::default();
    document.line(Tone::Error, words);
    let margin = Margin::new(1, 0);
    let wrapped = Wrapped {
        document: &document,
        width: room.inner(margin).width.into(),
    };
    let height = wrapped.rows(0).take(usize::from(room.height / 2)).count();
    let (_, area) = layout::split_bottom(room, height as u16);
    canvas.fill(area, Style::new());
    canvas.document(area.inner(margin), &document, 0, &[]);
}
