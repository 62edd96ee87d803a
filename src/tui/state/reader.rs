//! Reading: the three panes, full-screen pages, and scrolling and searching in either.

use std::sync::Arc;

use jiff::ZonedDateTime;
use ratatui::layout::Rect;
use regex::bytes::Regex;

use super::{
    Screen, State,
    event::{Effect, Errand, Evidence},
    prompt::Purpose,
};
use crate::{
    index::{needle, owners::Owners, summary::ContentId},
    present::{
        document::Document,
        panes::{self, Header},
    },
    report::{Report, content::Content},
    tui::{actions::Action, layout, overview, wrap::Wrapped},
};

/// One message, decoded for the screen.
#[derive(Debug)]
pub struct Panes {
    pub report: Report,
    /// Of what the third pane shows.
    pub content: Content,
    pub id: ContentId,
    description: Document,
    fields: Document,
    /// By [`Header`].
    original: [Document; 2],
}

impl Panes {
    /// `remarks` go on top of the fields.
    pub fn new(
        report: Report,
        id: ContentId,
        remarks: Document,
        owners: &Owners,
        now: &ZonedDateTime,
    ) -> Self {
        let subject = panes::shown_as_original(&report);
        let mut content = subject.map(Content::of).unwrap_or_default();
        let original =
            [Header::Main, Header::All].map(|header| panes::original(subject, &content, header));
        content.text = String::new();
        if report.facts.feedback_type.is_some() || report.original.is_some() {
            content.attachments.extend(report.attached_beside());
        }
        Self {
            description: panes::description(&report),
            fields: panes::fields(remarks, &report, &[], owners, now),
            original,
            content,
            id,
            report,
        }
    }
}

/// A place in a document.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scroll {
    pub top: usize,
    /// The match that the search last went to.
    at_match: Option<usize>,
}

#[derive(Debug)]
pub struct Reader {
    pub panes: Option<Arc<Panes>>,
    pub scroll: [Scroll; 3],
    pub pane: usize,
    pub is_focused: bool,
    pub is_zoomed: bool,
    pub header: Header,
    pub search: Option<Regex>,
}

impl Default for Reader {
    fn default() -> Self {
        Self {
            panes: None,
            scroll: Default::default(),
            pane: 1,
            is_focused: false,
            is_zoomed: false,
            header: Header::Main,
            search: None,
        }
    }
}

impl Reader {
    pub fn show(&mut self, panes: Arc<Panes>, is_same_message: bool) {
        self.panes = Some(panes);
        if !is_same_message {
            self.scroll = Default::default();
        }
    }

    pub fn unfocus(&mut self) {
        (self.is_focused, self.is_zoomed, self.search) = (false, false, None);
    }

    /// The pane to show when there is room for one. Ordinary mail has little to say in the fields pane.
    pub fn current_pane(&self) -> usize {
        let is_plain_mail = self.panes.as_ref().is_some_and(|panes| {
            panes.report.facts.feedback_type.is_none() && panes.report.original.is_none()
        });
        if is_plain_mail && !self.is_focused && self.pane == 1 {
            2
        } else {
            self.pane
        }
    }

    pub fn document(&self, pane: usize) -> Option<&Document> {
        self.panes.as_ref().map(|panes| {
            [
                &panes.description,
                &panes.fields,
                &panes.original[self.header as usize],
            ][pane]
        })
    }
}

#[derive(Debug)]
pub struct Page {
    pub title: String,
    pub document: Document,
    pub scroll: Scroll,
    pub search: Option<Regex>,
    /// Whether it is about the message in the panes, so that the keys for other such pages work from it.
    pub is_evidence: bool,
}

impl Page {
    pub fn new(title: impl Into<String>, document: Document) -> Self {
        Self {
            title: title.into(),
            document,
            scroll: Scroll::default(),
            search: None,
            is_evidence: false,
        }
    }
}

impl State {
    /// The panes on the screen or right under a page: the review's, or the list's.
    pub(super) fn reader_mut(&mut self) -> Option<&mut Reader> {
        match self
            .screens
            .iter_mut()
            .rev()
            .find(|screen| !matches!(screen, Screen::Page(_)))
        {
            Some(Screen::Review(review)) => Some(&mut review.reader),
            None => Some(&mut self.reader),
            Some(_) => None,
        }
    }

    pub fn pane_areas(&self) -> [Rect; 3] {
        let (reader, area) = match self.screens.last() {
            None => (&self.reader, self.browse_layout()[1]),
            Some(Screen::Review(review)) => (&review.reader, review.layout(self.area)[1]),
            Some(_) => return [Rect::ZERO; 3],
        };
        layout::panes(
            area,
            reader.current_pane(),
            reader.is_zoomed,
            !self.screens.is_empty(),
        )
    }

    /// Where the text that has the focus is drawn.
    pub fn text_area(&self) -> Rect {
        let pane = match self.screens.last() {
            None if self.listing.is_of_rows() => Some(self.reader.pane),
            Some(Screen::Review(review)) => Some(review.reader.pane),
            _ => None,
        };
        layout::inside(pane.map_or(layout::frame(self.area)[1], |pane| self.pane_areas()[pane]))
    }

    /// Gives `change` the text that has the focus, its place and its search.
    fn with_text<T>(
        &mut self,
        change: impl FnOnce(Wrapped, &mut Scroll, &mut Option<Regex>) -> T,
    ) -> Option<T> {
        let width = usize::from(self.text_area().width);
        if let Some(Screen::Page(page)) = self.screens.last_mut() {
            return Some(change(
                Wrapped {
                    document: &page.document,
                    width,
                },
                &mut page.scroll,
                &mut page.search,
            ));
        }
        let reader = self.reader_mut()?;
        let (mut scroll, mut search) = (reader.scroll[reader.pane], reader.search.take());
        let outcome = reader
            .document(reader.pane)
            .map(|document| change(Wrapped { document, width }, &mut scroll, &mut search));
        (reader.scroll[reader.pane], reader.search) = (scroll, search);
        outcome
    }

    pub(super) fn scroll(&mut self, rows: isize) {
        let area = self.text_area();
        let (width, height) = (usize::from(area.width), usize::from(area.height));
        if let Some(found) = self
            .listing
            .found
            .overview
            .as_ref()
            .filter(|_| self.screens.is_empty())
        {
            self.listing.top = Wrapped {
                document: &overview::page(found, width, &self.now),
                width,
            }
            .scrolled(self.listing.top, rows, height);
            return;
        }
        self.with_text(|wrapped, scroll, _| {
            *scroll = Scroll {
                top: wrapped.scrolled(scroll.top, rows, height),
                at_match: None,
            }
        });
    }

    pub(super) fn in_text(&mut self, action: Action, argument: &str) {
        if action == Action::Search && argument.is_empty() {
            return self.open_prompt(Purpose::Argument(action, "Search"), "");
        }
        let height = usize::from(self.text_area().height);
        let found = self.with_text(|wrapped, scroll, search| {
            if action == Action::Search {
                (*search, scroll.at_match) = (needle::literal(argument), None);
            }
            let (pattern, text) = (search.as_ref()?, wrapped.document.text().as_bytes());
            let last_before = |end: usize| pattern.find_iter(&text[..end.min(text.len())]).last();
            let hit = match action {
                Action::PreviousMatch => last_before(scroll.at_match.unwrap_or(scroll.top))
                    .or_else(|| last_before(text.len())),
                _ => pattern
                    .find_at(
                        text,
                        scroll
                            .at_match
                            .map_or(scroll.top, |at| at + 1)
                            .min(text.len()),
                    )
                    .or_else(|| pattern.find(text)),
            }?;
            *scroll = Scroll {
                top: wrapped.scrolled(hit.start(), 0, height),
                at_match: Some(hit.start()),
            };
            Some(())
        });
        if found.flatten().is_none() {
            self.say("No match");
        }
    }

    pub(super) fn show_evidence(&mut self, evidence: Evidence) {
        match self.reader_mut().and_then(|reader| reader.panes.clone()) {
            Some(panes) => self.await_screen(Effect::Errand(Errand::Evidence(evidence, panes))),
            None => self.fail("No message is selected"),
        }
    }

    pub(super) fn in_panes(&mut self, action: Action, argument: &str) {
        if action == Action::SaveAttachment {
            let index = argument
                .parse::<usize>()
                .ok()
                .and_then(|number| number.checked_sub(1));
            return match self.reader_mut().and_then(|reader| {
                reader
                    .panes
                    .as_ref()?
                    .content
                    .attachments
                    .get(index?)
                    .cloned()
            }) {
                Some(attachment) => self
                    .effects
                    .push(Effect::Errand(Errand::SaveAttachment(attachment))),
                None => self.fail(format!("There is no attachment {argument}")),
            };
        }
        let left_page = self
            .screens
            .pop_if(|screen| matches!(screen, Screen::Page(_)));
        let evidence = match action {
            Action::Raw => Evidence::Raw,
            Action::Warnings => Evidence::Warnings,
            Action::Hops => Evidence::Hops,
            Action::Links => Evidence::Links,
            Action::Attachments => Evidence::Attachments,
            _ => return self.arrange_panes(action),
        };
        // The key that opened a page closes it.
        if !matches!(left_page, Some(Screen::Page(page)) if page.title == evidence.title()) {
            self.show_evidence(evidence);
        }
    }

    fn arrange_panes(&mut self, action: Action) {
        let is_wide = self.pane_areas().iter().all(|area| !area.is_empty());
        let Some(reader) = self.reader_mut().filter(|reader| reader.panes.is_some()) else {
            return;
        };
        let enters = is_wide && !reader.is_focused;
        reader.pane = match action {
            Action::Pane1 => 0,
            Action::Pane2 => 1,
            Action::Pane3 | Action::Headers => 2,
            Action::NextPane if enters => 0,
            Action::NextPane => (reader.current_pane() + 1) % 3,
            Action::PreviousPane if enters => 2,
            Action::PreviousPane => (reader.current_pane() + 2) % 3,
            _ => reader.current_pane(),
        };
        reader.is_focused |= action != Action::Headers;
        reader.is_zoomed ^= action == Action::Zoom;
        if action == Action::Headers {
            reader.header = if reader.header == Header::Main {
                Header::All
            } else {
                Header::Main
            };
            reader.scroll[2] = Scroll::default();
        }
    }
}

impl Evidence {
    pub fn title(self) -> &'static str {
        [
            "Raw source",
            "Warnings",
            "Hops",
            "Links",
            "Attachments",
            "Notes and history",
        ][self as usize]
    }
}
