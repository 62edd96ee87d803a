//! A menu of the arguments that an action can take. A digit picks at once, and other characters narrow it.

use ratatui::{
    layout::{Margin, Rect},
    style::Style,
};

use super::{
    canvas::{Canvas, row},
    layout, wrap,
};
use crate::sorting::Sorting;

#[derive(Clone, Debug)]
pub struct Choice {
    /// What the action gets. With an empty one, choosing only closes the menu.
    pub argument: String,
    pub label: String,
    pub detail: String,
}

impl Choice {
    pub fn new(argument: impl Into<String>, detail: impl Into<String>) -> Self {
        let argument = argument.into();
        Self {
            label: argument.clone(),
            argument,
            detail: detail.into(),
        }
    }

    pub fn labelled(
        label: impl Into<String>,
        argument: impl Into<String>,
        detail: impl Into<String>,
    ) -> Self {
        Self {
            label: label.into(),
            ..Self::new(argument, detail)
        }
    }
}

/// How much of the keyboard types into the menu.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Typing {
    /// Only characters that are no key of an action, until one has been typed.
    UnboundKeys,
    /// Every character but the keys for up and down, since the choices are names that users made.
    Names,
    /// Every character. What is typed is offered as a new choice under this label, as in "A new folder".
    NewName(&'static str),
}

/// `A` is what the menu is for.
#[derive(Debug)]
pub struct Menu<A> {
    pub action: A,
    pub typing: Typing,
    pub cursor: usize,
    title: String,
    all: Vec<Choice>,
    typed: String,
    /// Those that have `typed` in their label.
    shown: Vec<Choice>,
}

impl<A> Menu<A> {
    pub fn new(action: A, title: String, all: Vec<Choice>) -> Self {
        Self {
            action,
            typing: Typing::UnboundKeys,
            cursor: 0,
            title,
            shown: all.clone(),
            all,
            typed: String::new(),
        }
    }

    pub fn with_typing(mut self, typing: Typing) -> Self {
        self.typing = typing;
        self.narrow();
        self
    }

    pub fn refill(&mut self, all: Vec<Choice>) {
        self.all = all;
        self.narrow();
    }

    pub fn shown(&self) -> &[Choice] {
        &self.shown
    }

    /// Whether every character is typed, and none is a shortcut.
    pub fn takes_all_characters(&self) -> bool {
        !self.typed.is_empty() || matches!(self.typing, Typing::NewName(_))
    }

    /// A name such as `2025` must be typeable, so digits pick only while no name has one.
    pub fn has_digit_shortcuts(&self) -> bool {
        let has_digit = |choice: &Choice| choice.label.contains(|c: char| c.is_ascii_digit());
        !self.takes_all_characters()
            && (self.typing == Typing::UnboundKeys || !self.all.iter().any(has_digit))
    }

    /// The choice that a character picks at once.
    pub fn picked_by(&self, character: char) -> Option<usize> {
        let index = character.to_digit(10)?.checked_sub(1)? as usize;
        (self.has_digit_shortcuts() && index < self.shown.len()).then_some(index)
    }

    pub fn type_character(&mut self, character: char) {
        self.typed.push(character);
        self.cursor = 0;
        self.narrow();
    }

    pub fn delete_character(&mut self) {
        self.typed.pop();
        self.cursor = 0;
        self.narrow();
    }

    fn narrow(&mut self) {
        let typed = self.typed.to_lowercase();
        let label_of = |choice: &Choice| choice.label.to_lowercase();
        self.shown = self
            .all
            .iter()
            .filter(|choice| label_of(choice).contains(&typed))
            .cloned()
            .collect();
        self.shown
            .order_by(|choice| !label_of(choice).starts_with(&typed));
        if let Typing::NewName(what) = self.typing
            && !self.all.iter().any(|choice| label_of(choice) == typed)
        {
            let label = if typed.is_empty() {
                format!("{what}…")
            } else {
                format!("{what}: {}", self.typed)
            };
            self.shown.push(Choice::labelled(label, &self.typed, ""));
        }
    }

    pub fn draw(&self, body: Rect, canvas: &mut Canvas) {
        const WIDEST_TEXT: usize = 50;
        let widest = |text_of: fn(&Choice) -> &str| {
            let widths = self.shown.iter().map(|choice| wrap::width(text_of(choice)));
            widths.max().unwrap_or(0).min(WIDEST_TEXT) as u16
        };
        let label_width = widest(|choice| &choice.label) + 2;
        let title_width = wrap::width(&self.title).min(60) as u16 + 6;
        let width = (label_width + widest(|choice| &choice.detail) + 9)
            .max(title_width)
            .max(36)
            .min(body.width);
        let height = (self.shown.len().clamp(1, 200) as u16 + 2).min(body.height);
        let area = Rect::new(
            body.x + (body.width - width) / 2,
            body.y + (body.height - height) / 3,
            width,
            height,
        );

        let theme = canvas.theme;
        canvas.fill(area, Style::new());
        let title = canvas.frame(area, true);
        let typed = if self.typed.is_empty() {
            String::new()
        } else {
            format!(": {}", self.typed)
        };
        canvas.put(title, &format!(" {}{typed} ", self.title), theme.focus);

        let inside = area.inner(Margin::new(1, 1));
        let has_digits = self.has_digit_shortcuts();
        let top = layout::follow(0, self.cursor, inside.height.into(), self.shown.len());
        for (index, choice) in self
            .shown
            .iter()
            .enumerate()
            .skip(top)
            .take(inside.height.into())
        {
            let line = row(inside, index - top);
            let is_current = index == self.cursor;
            let style = |style: Style| if is_current { theme.selection } else { style };
            canvas.fill(line, style(Style::new()));
            let pointer = if is_current { "▸" } else { " " };
            let digit = if index < 9 && has_digits {
                (index + 1).to_string()
            } else {
                " ".into()
            };
            let rest = canvas.put(line, &format!("{pointer} {digit}  "), style(theme.key));
            let (label, detail) = layout::split_left(rest, label_width);
            canvas.put(label, &choice.label, style(Style::new()));
            canvas.put(detail, &choice.detail, style(theme.dim));
        }
        canvas.cursor = None;
    }
}
