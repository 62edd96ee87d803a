//! Searching the text of a page or a pane.

use ratatui::layout::Rect;
use regex::bytes::Regex;

use crate::{
    index::needle,
    present::document::Document,
    tui::{
        framework::{action::actions, screen::Context},
        widgets::text_view::{Direction, TextView},
    },
};

actions! {
    pub enum TextAction: "In a pane or a page", Own {
        Search "search" "/" "Search the text";
        NextMatch "next-match" "n" "Go to the next match";
        PreviousMatch "previous-match" "p" "Go to the previous match";
    }
}

/// The text that has the focus.
pub struct Searchable<'a> {
    pub document: &'a Document,
    pub area: Rect,
    pub view: &'a mut TextView,
    pub pattern: &'a mut Option<Regex>,
}

impl Searchable<'_> {
    pub fn perform(self, action: TextAction, argument: &str, context: &mut Context) {
        let direction = match action {
            TextAction::Search if argument.is_empty() => return context.prompt(action, "Search"),
            TextAction::Search => {
                *self.pattern = needle::literal(argument);
                self.view.forget_match();
                Direction::Forward
            }
            TextAction::NextMatch => Direction::Forward,
            TextAction::PreviousMatch => Direction::Backward,
        };
        let find = |pattern: &Regex| self.view.find(self.document, self.area, pattern, direction);
        if !self.pattern.as_ref().is_some_and(find) {
            context.say("No match");
        }
    }
}
