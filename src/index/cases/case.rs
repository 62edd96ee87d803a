//! One case, with its figures and its state.

use std::sync::Arc;

use jiff::Timestamp;
use strum::{EnumString, IntoStaticStr, VariantArray};

use super::{
    marks::mark_of,
    settings::{Settings, is_from_wrong_clock},
};
use crate::{
    desk::cases::{
        CaseChange, CaseId, CaseKey, CaseRecord, Offender, Origin, Outcome, ReportSet, Resolution,
        measure::StandingMeasure,
    },
    index::{ids::EventId, table::Table},
    report::{Category, Ground},
};

/// The most urgent first. The names are a public interface.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "lowercase")]
pub enum State {
    Overdue,
    Answered,
    Open,
    Waiting,
    Resolved,
    Closed,
}

impl State {
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn is_settled(self) -> bool {
        matches!(self, Self::Resolved | Self::Closed)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Figures {
    /// The messages that have an event in the case.
    pub reports: usize,
    pub incidents: u64,
    /// The reports that no notice has told of.
    pub new_reports: usize,
    /// Those of the new reports that happened after the last notice: the offender has carried on.
    pub reports_since_notice: usize,
    /// The incidents that happened after the customer's last answer.
    pub incidents_since_answer: u64,
    /// Report dates, in Unix seconds.
    pub first: Option<i64>,
    pub last: Option<i64>,
}

/// A change that follows from the mail and the customers table. It is stored when somebody next acts on the case.
#[derive(Clone, Debug)]
pub struct UnstoredChange {
    pub case: CaseId,
    pub change: CaseChange,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub id: CaseId,
    pub origin: Origin,
    /// What it is about now.
    pub key: CaseKey,
    /// `None` until somebody acts on it. It has the notices of the case's parts too.
    pub record: Option<Arc<CaseRecord>>,
    /// The cases that it has taken over.
    pub parts: Vec<CaseId>,
    pub unstored: Vec<UnstoredChange>,
    /// The marks of the events that its recipients were told of, under any case.
    pub told_elsewhere: ReportSet,
    pub figures: Figures,
    /// When the first incident after its resolution happened, in Unix seconds. That has reopened it.
    pub recurred_at: Option<i64>,
    /// The case that has opened since this one closed.
    pub successor: Option<CaseId>,
    /// The offender's cases, of any category, that were resolved before this one's first report. The latest first.
    pub earlier_cases: Vec<CaseId>,
    /// How many of the offender's cases of the last year count against them, this one included.
    pub strikes: usize,
}

impl Case {
    pub fn untouched(id: CaseId, origin: Origin) -> Self {
        Self {
            id,
            key: origin.key.clone(),
            origin,
            record: None,
            parts: Vec::new(),
            unstored: Vec::new(),
            told_elsewhere: ReportSet::default(),
            figures: Figures::default(),
            recurred_at: None,
            successor: None,
            earlier_cases: Vec::new(),
            strikes: 0,
        }
    }

    /// Its own id, and those of its parts.
    pub fn ids(&self) -> impl Iterator<Item = CaseId> {
        [self.id].into_iter().chain(self.parts.iter().copied())
    }

    pub fn is_known_as(&self, id: CaseId) -> bool {
        self.ids().any(|own| own == id)
    }

    /// Whether the offender was told of an event, or is about to be.
    pub fn has_told(&self, table: &Table, event: EventId) -> bool {
        if self.record.is_none() && self.told_elsewhere.is_empty() {
            return false;
        }
        let mark = mark_of(table, event);
        let is_told_here = |record: &Arc<CaseRecord>| {
            record.told.contains(mark) || record.told_whole.contains(table.content_of(event))
        };
        self.record.as_ref().is_some_and(is_told_here) || self.told_elsewhere.contains(mark)
    }

    pub fn offender(&self) -> &Offender {
        &self.key.offender
    }

    pub fn category(&self) -> Category {
        self.key.category
    }

    pub fn confidential(&self) -> Option<Ground> {
        self.key.confidential
    }

    pub fn owner(&self) -> Option<&str> {
        self.record.as_ref()?.owner.as_deref()
    }

    /// The resolution, unless an incident has reopened the case.
    pub fn resolution(&self) -> Option<&Resolution> {
        let resolution = self.record.as_ref()?.resolution.as_ref();
        resolution.filter(|_| self.recurred_at.is_none())
    }

    /// By when the customer is to answer, until they have.
    pub fn due(&self) -> Option<Timestamp> {
        self.record
            .as_ref()
            .filter(|record| !record.is_answered)?
            .due
    }

    /// The date of its first report, in Unix seconds. A stored case remembers it when its mail has gone.
    pub fn opened_at(&self) -> Option<i64> {
        let stored = self.record.as_ref().and_then(|record| record.since);
        stored.map(Timestamp::as_second).or(self.figures.first)
    }

    /// The reporters and third parties who have written since we last wrote to them.
    pub fn waiting_for_us(&self) -> &[String] {
        self.record
            .as_ref()
            .map_or(&[], |record| &record.waiting_for_us)
    }

    pub fn outcome(&self) -> Option<Outcome> {
        self.resolution()?.outcome
    }

    pub fn standing_measures(&self) -> Vec<StandingMeasure<'_>> {
        self.record
            .as_deref()
            .map(CaseRecord::standing_measures)
            .unwrap_or_default()
    }

    pub fn snoozed_until(&self, now: Timestamp) -> Option<Timestamp> {
        self.record
            .as_ref()?
            .snoozed_until
            .filter(|&until| until >= now)
    }

    /// When a resolved case closes, unless a measure keeps it from that.
    pub fn closes_at(&self, settings: &Settings) -> Option<Timestamp> {
        let quiet_since = self.record.as_ref()?.quiet_since(self.resolution()?.at)?;
        quiet_since.checked_add(settings.close_after).ok()
    }

    pub fn state(&self, settings: &Settings, now: Timestamp) -> State {
        if self.successor.is_some() {
            return State::Closed;
        }
        if self.resolution().is_some() {
            let is_quiet = self
                .closes_at(settings)
                .is_some_and(|closes_at| closes_at < now);
            return if is_quiet {
                State::Closed
            } else {
                State::Resolved
            };
        }
        if self.snoozed_until(now).is_some() {
            return State::Waiting;
        }
        if self
            .record
            .as_ref()
            .is_some_and(|record| record.is_answered)
        {
            return State::Answered;
        }
        // A deadline from a clock that was ahead would hide the case for as long.
        let waiting_since = self.record.as_ref().and_then(|record| record.waiting_since);
        if waiting_since.is_some_and(|since| is_from_wrong_clock(since, now)) {
            return State::Open;
        }
        match self.due() {
            Some(due) if due < now => State::Overdue,
            Some(_) => State::Waiting,
            None => State::Open,
        }
    }
}
