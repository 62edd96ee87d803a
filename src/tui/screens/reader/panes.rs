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
    report::warning::{Code, Warning},
};

const REPORT_TITLE: &str = "2 Report";

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumCount, VariantArray)]
pub enum Pane {
    Description,
    Fields,
    Original,
}

impl Pane {
    /// With the digit that focuses it. The last two are titled for what they hold of the `shown` message.
    pub fn title(self, shown: Option<&Panes>) -> &'static str {
        match self {
            Self::Description => "1 Description",
            Self::Fields => shown.map_or(REPORT_TITLE, |panes| panes.fields_title),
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
    /// Whether it is a notice of ours, whose letter matters more than what is attached.
    pub(super) is_our_notice: bool,
    description: Document,
    fields: Document,
    fields_title: &'static str,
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
            fields_title: REPORT_TITLE,
            third: ThirdPane::of(&report, event),
            has_derived_marks: panes::has_derived_marks(&report),
            is_our_notice: false,
            event,
            report,
        }
    }

    /// A notice of ours has a letter, its attached files below `remarks`, and its samples.
    pub fn of_our_notice(report: Report, mut remarks: Document) -> Self {
        panes::add_attached_files(&report, &mut remarks);
        Self {
            description: panes::letter(&report),
            fields: remarks,
            fields_title: "2 Events",
            third: ThirdPane::of_samples(&report.message),
            has_derived_marks: false,
            is_our_notice: true,
            event: 0,
            report,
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

    /// The warnings that are listed below the panes. That a mail is not ARF is no news, since most complaints are not.
    pub fn listed_warnings(&self) -> impl Iterator<Item = &Warning> {
        self.report
            .warnings
            .iter()
            .filter(|warning| warning.code != Code::NotArf)
    }
}
