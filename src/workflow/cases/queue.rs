//! The queue as the console shows it: a standing question to the index, and its answer.

use std::cmp::Reverse;

use jiff::{SignedDuration, Timestamp};
use strum::{IntoStaticStr, VariantArray};

use crate::{
    desk::cases::CaseId,
    index::{
        cases::{Case, Cases, NextStep, Priority, Settings, State},
        ids::EventId,
        query::Query,
        table::Table,
        tray::{self, Tray},
        view::{Scope, Totals},
    },
    workflow::{
        measures,
        queries::search::{Queue, Searcher, Sources},
    },
};

pub const TREND_DAYS: usize = 14;
const DAY: i64 = 86_400;

#[derive(Clone, Debug)]
pub struct QueueRequest {
    /// Counts up. A request is given up when one with a higher ticket comes.
    pub ticket: u64,
    pub query: Query,
    pub sort: QueueSort,
}

/// What the queue can be sorted by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum SortKey {
    #[default]
    Urgency,
    Priority,
    State,
    Offender,
    Category,
    Reports,
    Age,
    Due,
    Owner,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct QueueSort {
    pub key: SortKey,
    pub is_reversed: bool,
}

impl QueueSort {
    /// `queue` has the most urgent first, and that order settles ties.
    fn apply(self, queue: &mut Queue, settings: &Settings, now: Timestamp) {
        match self.key {
            SortKey::Urgency => {}
            SortKey::Priority => queue.sort_by_key(|case| case.priority(settings)),
            SortKey::State => queue.sort_by_key(|case| case.state(settings, now)),
            SortKey::Offender => queue.sort_by_key(|case| case.offender().name().to_lowercase()),
            SortKey::Category => queue.sort_by_key(|case| case.category().name()),
            SortKey::Reports => queue.sort_by_key(|case| Reverse(case.figures.reports)),
            SortKey::Age => queue.sort_by_key(Case::opened_at),
            SortKey::Due => queue.sort_by_key(|case| case.due().unwrap_or(Timestamp::MAX)),
            SortKey::Owner => queue
                .sort_by_key(|case| (case.owner().is_none(), case.owner().map(str::to_lowercase))),
        }
        if self.is_reversed {
            queue.reverse();
        }
    }
}

/// What the list of cases shows beyond the case itself.
#[derive(Clone, Debug)]
pub struct QueueRow {
    pub id: CaseId,
    pub state: State,
    pub priority: Priority,
    pub next_step: NextStep,
    /// Those of a measure that waits for approval.
    pub targets: Vec<String>,
    /// The reports of each 24 hours up to now, the oldest first.
    pub trend: [u32; TREND_DAYS],
}

/// Of all cases, whether or not the query lists them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StateCounts {
    pub all: usize,
    /// Those whose next step is an analyst's, apart from the low in priority.
    pub need_an_analyst: usize,
    /// Those that need an analyst too, and are low in priority.
    pub low_priority: usize,
    pub waiting: usize,
    /// Those that only a query for closed cases lists.
    pub closed: usize,
    pub measures_in_force: usize,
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
        let mut queue = searcher.queue(sources, &request.query, now);
        if (sources.is_cancelled)() {
            return None;
        }
        let settings = &sources.options.cases;
        request.sort.apply(&mut queue, settings, now);
        let mut rows = Vec::with_capacity(queue.iter().len());
        for (case, events) in queue.iter() {
            let next_step = case.next_step(settings, now);
            let targets = match next_step {
                NextStep::Approve(_) => {
                    measures::default_targets(sources.table, case, events, &sources.options.owners)
                }
                _ => Vec::new(),
            };
            rows.push(QueueRow {
                priority: case.priority(settings),
                next_step,
                targets,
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

    /// How many cases the query has chosen from. Closed ones count only if it lists any.
    pub fn searched(&self) -> usize {
        let mut listed = self.queue.iter().zip(&self.rows);
        if listed.any(|((case, _), row)| is_put_away(case, row.state)) {
            self.counts.all
        } else {
            self.counts.all - self.counts.closed
        }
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
            counts.all += 1;
            counts.closed += usize::from(is_put_away(case, state));
            counts.measures_in_force += case.standing_measures().len();
            match (case.next_step(settings, now).needs_analyst(), state) {
                (true, _) if case.priority(settings) == Priority::Low => counts.low_priority += 1,
                (true, _) => counts.need_an_analyst += 1,
                (false, State::Waiting) => counts.waiting += 1,
                (false, _) => {}
            }
        }
        counts
    }
}

/// A closed case stays in the queue while somebody waits for our answer.
fn is_put_away(case: &Case, state: State) -> bool {
    state == State::Closed && case.waiting_for_us().is_empty()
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
        State::Waiting => case.snoozed_until(now).or(case.due())?,
        State::Resolved => case.closes_at(settings)?,
        State::Open | State::Answered | State::Overdue | State::Closed => return None,
    };
    // The state changes once the limit has passed, and not on it.
    limit.checked_add(SignedDuration::from_millis(1)).ok()
}
