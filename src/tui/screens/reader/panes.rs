//! One message, decoded for the screen. This is done on another thread than the input's.

use jiff::ZonedDateTime;
use strum::{EnumCount, VariantArray};

use crate::{
    index::owners::Owners,
    present::{
        document::Document,
        panes::{self, Header},
    },
    report::{Report, content::Content},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumCount, VariantArray)]
pub enum Pane {
    Description,
    Fields,
    Original,
}

impl Pane {
    /// With the digit that focuses it.
    pub fn title(self) -> &'static str {
        match self {
            Self::Description => "1 Description",
            Self::Fields => "2 Report",
            Self::Original => "3 Original",
        }
    }

    pub fn next(self) -> Self {
        match self {
            Self::Description => Self::Fields,
            Self::Fields => Self::Original,
            Self::Original => Self::Description,
        }
    }

    pub fn previous(self) -> Self {
        self.next().next()
    }
}

#[derive(Debug)]
pub struct Panes {
    pub report: Report,
    /// Which of the report's events is shown, counted from 0.
    pub event: usize,
    /// The links and attachments of the part that the third pane shows.
    pub content: Content,
    description: Document,
    fields: Document,
    original: Document,
    original_with_all_headers: Document,
}

impl Panes {
    /// `matched` are the events that the query found, counted from 0. `remarks` go on top of the fields.
    pub fn new(
        report: Report,
        matched: &[usize],
        remarks: Document,
        owners: &Owners,
        now: &ZonedDateTime,
    ) -> Self {
        let event = matched.first().copied().unwrap_or(0);
        let shown_part = report.evidence_of(event);
        let mut content = shown_part.map(Content::of).unwrap_or_default();
        let original = panes::original(shown_part, &content, Header::Main);
        let original_with_all_headers = panes::original(shown_part, &content, Header::All);
        // The documents have the text now, and it may be large.
        content.text = String::new();
        if report.facts.feedback_type.is_some() || report.original.is_some() {
            content.attachments.extend(report.attached_beside());
        }
        Self {
            description: panes::description(&report),
            fields: panes::fields(remarks, &report, matched, owners, now),
            original,
            original_with_all_headers,
            content,
            event,
            report,
        }
    }

    pub fn document(&self, pane: Pane, header: Header) -> &Document {
        match (pane, header) {
            (Pane::Description, _) => &self.description,
            (Pane::Fields, _) => &self.fields,
            (Pane::Original, Header::Main) => &self.original,
            (Pane::Original, Header::All) => &self.original_with_all_headers,
        }
    }

    pub fn is_ordinary_mail(&self) -> bool {
        self.report.facts.feedback_type.is_none() && self.report.original.is_none()
    }
}
