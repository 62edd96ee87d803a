//! A place in a document, and scrolling and searching from there.

use ratatui::layout::Rect;
use regex::bytes::Regex;

use super::wrap::Wrapped;
use crate::present::document::Document;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct TextView {
    /// The byte that the first row starts with.
    pub top: usize,
    /// The match that the search last went to.
    at_match: Option<usize>,
}

impl TextView {
    /// `area` is where the text is drawn.
    pub fn scroll(&mut self, document: &Document, area: Rect, rows: isize) {
        let wrapped = Wrapped {
            document,
            width: area.width.into(),
        };
        self.top = wrapped.scrolled(self.top, rows, area.height.into());
        self.at_match = None;
    }

    /// A new search starts from the top of what is on the screen.
    pub fn forget_match(&mut self) {
        self.at_match = None;
    }

    /// Goes to the next match, around the end if need be. Says whether there is one.
    pub fn find(
        &mut self,
        document: &Document,
        area: Rect,
        pattern: &Regex,
        direction: Direction,
    ) -> bool {
        let text = document.text().as_bytes();
        let last_before = |end: usize| pattern.find_iter(&text[..end.min(text.len())]).last();
        let hit = match direction {
            Direction::Backward => {
                last_before(self.at_match.unwrap_or(self.top)).or_else(|| last_before(text.len()))
            }
            Direction::Forward => {
                let start = self.at_match.map_or(self.top, |at| at + 1);
                pattern
                    .find_at(text, start.min(text.len()))
                    .or_else(|| pattern.find(text))
            }
        };
        let Some(hit) = hit else {
            return false;
        };
        let wrapped = Wrapped {
            document,
            width: area.width.into(),
        };
        self.top = wrapped.scrolled(hit.start(), 0, area.height.into());
        self.at_match = Some(hit.start());
        true
    }
}
