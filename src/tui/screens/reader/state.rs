//! Which pane has the focus, how far each is scrolled, and where each stands.

use std::sync::Arc;

use ratatui::layout::{Position, Rect};
use regex::bytes::Regex;
use strum::{EnumCount, VariantArray};

use super::panes::{Pane, Panes};
use crate::{
    present::panes::Header,
    tui::{
        framework::general::Motion,
        widgets::{layout, text_view::TextView},
    },
};

/// From this width all three panes are shown.
const WIDE: u16 = 120;
/// An empty pane keeps room for its title, and for the sentence that says why it is empty.
const EMPTY_PANE_WIDTH: u16 = 19;
const EMPTY_PANE_HEIGHT: u16 = 4;
/// Text that a template has wrapped for mail fits in this, borders and all, and is not wrapped again.
const LETTER_WIDTH: u16 = 82;

/// Who wrote the message. A description of our own repeats the facts, and gets more room than a reporter's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Author {
    Reporter,
    Us,
}

#[derive(Debug)]
pub struct Reader {
    pub panes: Option<Arc<Panes>>,
    pub pane: Pane,
    pub is_focused: bool,
    pub is_zoomed: bool,
    pub header: Header,
    pub(super) views: [TextView; Pane::COUNT],
    pub(super) pattern: Option<Regex>,
    author: Author,
}

impl Reader {
    pub fn new(author: Author) -> Self {
        Self {
            panes: None,
            pane: Pane::Fields,
            is_focused: false,
            is_zoomed: false,
            header: Header::Main,
            views: Default::default(),
            pattern: None,
            author,
        }
    }

    /// Shows another message, from its top.
    pub fn show(&mut self, panes: Arc<Panes>) {
        self.panes = Some(panes);
        self.views = Default::default();
    }

    pub fn focus(&mut self) {
        self.pane = self.current_pane();
        self.is_focused = true;
    }

    pub fn unfocus(&mut self) {
        self.is_focused = false;
        self.is_zoomed = false;
        self.pattern = None;
    }

    /// The pane to show when there is room for one. Ordinary mail has little to say in the fields pane.
    pub fn current_pane(&self) -> Pane {
        let is_ordinary_mail = self
            .panes
            .as_ref()
            .is_some_and(|panes| panes.is_ordinary_mail());
        if is_ordinary_mail && !self.is_focused && self.pane == Pane::Fields {
            Pane::Original
        } else {
            self.pane
        }
    }

    pub fn shows_all_panes(&self, area: Rect) -> bool {
        !self.is_zoomed && area.width >= WIDE
    }

    /// A pane's place within the reader's `area`. It is empty for a pane that has no room.
    pub fn area_of(&self, pane: Pane, area: Rect) -> Rect {
        if !self.shows_all_panes(area) {
            return if pane == self.current_pane() {
                area
            } else {
                Rect::ZERO
            };
        }
        let is_our_notice = self.panes.as_ref().is_some_and(|panes| panes.is_our_notice);
        let areas = if is_our_notice {
            self.areas_of_notice(area)
        } else {
            self.areas_side_by_side(area)
        };
        areas[pane as usize]
    }

    /// The events and the samples stand one above the other, beside the letter.
    fn areas_of_notice(&self, area: Rect) -> [Rect; Pane::COUNT] {
        let (letter, rest) = layout::split_left(area, LETTER_WIDTH);
        let samples_height = if self.is_empty(Pane::Original) {
            EMPTY_PANE_HEIGHT.min(rest.height / 2)
        } else {
            rest.height / 2
        };
        let (events, samples) = layout::split_bottom(rest, samples_height);
        [letter, events, samples]
    }

    fn areas_side_by_side(&self, area: Rect) -> [Rect; Pane::COUNT] {
        let has_no_original = self.is_empty(Pane::Original);
        let description_width = match self.author {
            _ if self.is_empty(Pane::Description) => EMPTY_PANE_WIDTH,
            _ if has_no_original => (area.width - EMPTY_PANE_WIDTH) / 2,
            Author::Reporter => area.width / 4 + 2,
            Author::Us => area.width / 3 + 2,
        };
        let (description, rest) = layout::split_left(area, description_width);
        let fields_width = if has_no_original {
            rest.width - EMPTY_PANE_WIDTH
        } else {
            rest.width / 2
        };
        let (fields, original) = layout::split_left(rest, fields_width);
        [description, fields, original]
    }

    fn is_empty(&self, pane: Pane) -> bool {
        let panes = self.panes.as_ref();
        panes.is_some_and(|panes| panes.document(pane, self.header).has_no_content())
    }

    /// Where the text of the pane with the focus is drawn.
    pub(super) fn text_area(&self, area: Rect) -> Rect {
        layout::inside(self.area_of(self.pane, area))
    }

    pub fn scroll(&mut self, motion: Motion, area: Rect) {
        let text_area = self.text_area(area);
        if let Some(panes) = &self.panes {
            let document = panes.document(self.pane, self.header);
            self.views[self.pane as usize].scroll(
                document,
                text_area,
                motion.rows(text_area.height),
            );
        }
    }

    /// Gives the focus to the pane at `position`, and says whether there is one.
    pub fn focus_at(&mut self, position: Position, area: Rect) -> bool {
        let Some(&pane) = Pane::VARIANTS
            .iter()
            .find(|&&pane| self.area_of(pane, area).contains(position))
        else {
            return false;
        };
        self.pane = pane;
        self.is_focused = true;
        true
    }
}
