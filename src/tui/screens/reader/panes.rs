//! One message, decoded for the screen. This is done on another thread than the input's.

use jiff::ZonedDateTime;
use strum::{EnumCount, VariantArray};

use crate::{
    index::owners::Owners,
    present::{
        document::Document,
        panes::{self, Header, ThirdPane},
    },
    report::Report,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumCount, VariantArray)]
pub enum Pane {
    Description,
    Fields,
    Original,
}

impl Pane {
    /// With the digit that focuses it. The third pane is titled for what it holds of the `shown` message.
    pub fn title(self, shown: Option<&Panes>) -> &'static str {
        match self {
            Self::Description => "1 Description",
            Self::Fields => "2 Report",
            Self::Original => shown.map_or("3 Original", |panes| panes.third.title),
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
    pub third: ThirdPane,
    pub has_derived_marks: bool,
    description: Document,
    fields: Document,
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
        Self {
            description: panes::description(&report),
            fields: panes::fields(remarks, &report, matched, owners, now),
            third: ThirdPane::of(&report, event),
            has_derived_marks: panes::has_derived_marks(&report),
            event,
            report,
        }
    }

    /// The same panes for a notice of ours, which has a letter and `fields` where a report has its first two parts.
    pub fn into_letter(self, fields: Document) -> Self {
        Self {
            description: panes::letter(&self.report),
            fields,
            has_derived_marks: false,
            ..self
        }
    }

    pub fn document(&self, pane: Pane, header: Header) -> &Document {
        match pane {
            Pane::Description => &self.description,
            Pane::Fields => &self.fields,
            Pane::Original => self.third.document(header),
        }
    }

    /// A near miss is not ordinary, since the second pane says why it does not count.
    pub fn is_ordinary_mail(&self) -> bool {
        let report = &self.report;
        !report.is_complaint() && report.original.is_none() && report.explanation.reasons.is_empty()
    }
}
