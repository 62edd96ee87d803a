//! The queue as the console shows it: a standing question to the index, and its answer.

use jiff::{SignedDuration, Timestamp};

use crate::{
    desk::cases::CaseId,
    index::{
        cases::{Case, Cases, Settings, State},
        ids::EventId,
        query::Query,
        table::Table,
        tray::{self, Tray},
        view::{Scope, Totals},
    },
    workflow::search::{Queue, Searcher, Sources},
};

pub const TREND_DAYS: usize = 14;
const DAY: i64 = 86_400;

#[derive(Clone, Debug)]
pub struct QueueRequest {
    /// Counts up. A request is given up when one with a higher ticket comes.
    pub ticket: u64,
    pub query: Query,
}

/// What the list of cases shows beyond the case itself.
#[derive(Clone, Debug)]
pub struct QueueRow {
    pub id: CaseId,
    pub state: State,
    /// The reports of each 24 hours up to now, the oldest first.
    pub trend: [u32; TREND_DAYS],
}

/// Of all cases, whether or not the query lists them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StateCounts {
    /// Those that are open or answered, or in which somebody waits for us.
    pub need_an_analyst: usize,
    pub waiting: usize,
    pub overdue: usize,
    pub resolved: usize,
    pub closed: usize,
    /// Those of the unsettled cases whose offender has carried on after our notice.
    pub carried_on: usize,
    /// Those of the unsettled cases that are confidential.
    pub confidential: usize,
}

#[derive(Debug)]
pub struct QueueAnswer {
    pub ticket: u64,
    pub queue: Queue,
    /// One for each case of `queue`, in its order.
    pub rows: Vec<QueueRow>,
    pub counts: StateCounts,
    pub unsorted: tray::Counts,
    /// Of all folders.
    pub totals: Totals,
    /// When the clock alone will next change a case's state.
    pub next_change: Option<Timestamp>,
}

impl QueueAnswer {
    /// `None` if the search was cancelled.
    pub fn to(
        request: &QueueRequest,
        searcher: &mut Searcher,
        sources: Sources,
        now: Timestamp,
    ) -> Option<Self> {
        let queue = searcher.queue(sources, &request.query, now);
        if (sources.is_cancelled)() {
            return None;
        }
        let settings = &sources.options.cases;
        let mut rows = Vec::with_capacity(queue.iter().len());
        for (case, events) in queue.iter() {
            rows.push(QueueRow {
                id: case.id,
                state: case.state(settings, now),
                trend: trend(sources.table, events, now),
            });
        }
        let changes = queue.cases.iter();
        let changes = changes.filter_map(|(case, _)| next_change(case, settings, now));
        Some(Self {
            ticket: request.ticket,
            rows,
            unsorted: Tray::new(
                sources.table,
                sources.decisions.cases(),
                sources.options,
                now,
            )
            .counts(),
            counts: StateCounts::of(&queue.cases, settings, now),
            totals: sources.table.view(Scope::ALL_FOLDERS).totals,
            next_change: changes.min(),
            queue,
        })
    }

    pub fn position_of(&self, id: CaseId) -> Option<usize> {
        self.rows.iter().position(|row| row.id == id)
    }
}

impl StateCounts {
    fn of(cases: &Cases, settings: &Settings, now: Timestamp) -> Self {
        let mut counts = Self::default();
        for (case, _) in cases.iter() {
            let state = case.state(settings, now);
            if case.figures.reports_since_notice > 0 && !state.is_settled() {
                counts.carried_on += 1;
            }
            if case.confidential().is_some() && !state.is_settled() {
                counts.confidential += 1;
            }
            match state {
                State::Waiting | State::Resolved | State::Closed
                    if !case.waiting_for_us().is_empty() =>
                {
                    counts.need_an_analyst += 1
                }
                State::Open | State::Answered => counts.need_an_analyst += 1,
                State::Waiting => counts.waiting += 1,
                State::Overdue => counts.overdue += 1,
                State::Resolved => counts.resolved += 1,
                State::Closed => counts.closed += 1,
            }
        }
        counts
    }

    pub fn all(&self) -> usize {
        self.need_an_analyst + self.waiting + self.overdue + self.resolved + self.closed
    }
}

fn trend(table: &Table, events: &[EventId], now: Timestamp) -> [u32; TREND_DAYS] {
    let mut trend = [0; TREND_DAYS];
    for event in table.first_of_each_message(events) {
        // A report that a wrong clock has dated in the future counts as today's.
        let days_ago = (now.as_second() - table.event(event).reported).max(0) / DAY;
        if let Some(count) = trend.iter_mut().nth_back(days_ago as usize) {
            *count += 1;
        }
    }
    trend
}

fn next_change(case: &Case, settings: &Settings, now: Timestamp) -> Option<Timestamp> {
    let limit = match case.state(settings, now) {
        State::Waiting => case.due()?,
        State::Resolved => {
            let resolved_at = case.resolution()?.at;
            resolved_at.checked_add(settings.close_after).ok()?
        }
        State::Open | State::Answered | State::Overdue | State::Closed => return None,
    };
    // The state changes once the limit has passed, and not on it.
    limit.checked_add(SignedDuration::from_millis(1)).ok()
}
