//! A period's numbers for a manager. Reports are counted by the same groups as in `stats`.

use std::ops::Range;

use jiff::{Timestamp, ToSpan, ZonedDateTime};

use super::{
    case_figures::CaseFigures,
    search::{Searcher, Sources},
};
use crate::{
    desk::forgetting::Removals,
    index::{
        cases::OFFENDER_COLUMNS,
        columns::Column,
        groups::{Group, Groups},
        ids::EventId,
        query::Query,
        remnants,
        tray::{self, Tray},
        view::Scope,
    },
    report::Ground,
    sorting::Sorting,
    workflow::cases::casework::Casework,
};

const DEFAULT_DAYS: i64 = 30;
const MOST_OFFENDERS: usize = 10;

/// Report dates, in Unix seconds. An open end is `None`.
#[derive(Clone, Copy, Default)]
pub struct Period {
    pub after: Option<i64>,
    pub before: Option<i64>,
}

/// A query, taken apart into its period and everything else.
pub struct Question {
    pub period: Period,
    terms: Vec<Query>,
}

pub struct CategoryCount {
    /// Empty for the reports that accuse nobody.
    pub category: String,
    pub reports: usize,
    pub previous_reports: usize,
}

pub struct Summary {
    pub period: Period,
    /// As long as the period, and just before it. A period without a start has none.
    pub previous_period: Option<Period>,
    pub reports: usize,
    pub previous_reports: usize,
    pub categories: Vec<CategoryCount>,
    pub top_offenders: Vec<Group>,
    pub cases: CaseFigures,
    /// The mails that came as legal process, whether or not they count as reports.
    pub authority_orders: usize,
    /// What the tray has now, of any date.
    pub unsorted: tray::Counts,
    /// How many mails, of any date, were known only by their remnants.
    pub removed_mails: usize,
}

impl Period {
    fn seconds(self) -> Range<i64> {
        self.after.unwrap_or(i64::MIN)..self.before.unwrap_or(i64::MAX)
    }

    fn previous(self, now: Timestamp) -> Option<Self> {
        let start = self.after?;
        let length = self.before.unwrap_or(now.as_second()) - start;
        Some(Self {
            after: Some((start - length).max(Timestamp::MIN.as_second())),
            before: Some(start),
        })
    }
}

impl Question {
    pub fn of(query: Query, now: &ZonedDateTime) -> Result<Self, &'static str> {
        let mut question = Self {
            period: Period::default(),
            terms: Vec::new(),
        };
        question.take(query)?;
        let period = &mut question.period;
        if period.after.is_none() && period.before.is_none() {
            let start = now
                .checked_sub(DEFAULT_DAYS.days())
                .map_err(|_| "the clock is out of range")?;
            period.after = Some(start.timestamp().as_second());
        }
        if period.seconds().start >= period.before.unwrap_or(now.timestamp().as_second()) {
            return Err("the period ends before it begins");
        }
        Ok(question)
    }

    fn take(&mut self, query: Query) -> Result<(), &'static str> {
        match query {
            Query::All(terms) => {
                for term in terms {
                    self.take(term)?;
                }
            }
            Query::Any(mut terms) if terms.len() == 1 => self.take(terms.remove(0))?,
            Query::Dates(dates) => {
                let known = self.period.seconds();
                self.period = Period {
                    after: Some(known.start.max(dates.start)).filter(|&start| start != i64::MIN),
                    before: Some(known.end.min(dates.end)).filter(|&end| end != i64::MAX),
                };
            }
            term if term.has_term(&|inner| matches!(inner, Query::Dates(_))) => {
                return Err(
                    "a summary has one period, so a date cannot be negated or be one of several choices",
                );
            }
            term => self.terms.push(term),
        }
        Ok(())
    }

    fn at_any_time(&self) -> Query {
        Query::All(self.terms.clone())
    }

    pub fn has_terms(&self) -> bool {
        !self.terms.is_empty()
    }

    /// Afterwards the table also has the remnants of `removals`.
    pub fn answer(&self, casework: Casework, removals: &Removals, now: &ZonedDateTime) -> Summary {
        let removed_mails = remnants::add_to(&mut casework.table.write(), removals);
        let table = &casework.table.read_at_length();
        let sources = Sources {
            table,
            decisions: &casework.desk.decisions(),
            options: &casework.config.index,
            zone: now.time_zone(),
            is_cancelled: &|| false,
        };
        let mut searcher = Searcher::default();
        let queue = searcher.queue(sources, &self.at_any_time().in_any_state(), now.timestamp());
        let cases = CaseFigures::of(&queue, sources, &self.period.seconds(), now.timestamp());
        let tray = Tray::new(
            table,
            sources.decisions.cases(),
            sources.options,
            now.timestamp(),
        );
        let matching = searcher.matching(sources, Scope::ALL_FOLDERS, &self.at_any_time());
        let unsorted = tray.counts_among(&matching);
        let during = |period: Period| self.at_any_time().and(Query::Dates(period.seconds()));
        let mut events_of = |query: Query| searcher.events(sources, Scope::ALL_FOLDERS, &query);
        let previous_period = self.period.previous(now.timestamp());
        let events = events_of(during(self.period).for_counting());
        let previous_events = previous_period
            .map(|period| events_of(during(period).for_counting()))
            .unwrap_or_default();
        let mut orders = events_of(during(self.period));
        orders.retain(|&event| table.text(event, Column::Confidential) == Ground::Authority.name());
        Summary {
            authority_orders: table.first_of_each_message(&orders).count(),
            unsorted,
            period: self.period,
            previous_period,
            reports: table.first_of_each_message(&events).count(),
            previous_reports: table.first_of_each_message(&previous_events).count(),
            categories: categories(sources, &events, &previous_events),
            top_offenders: top_offenders(sources, events),
            cases,
            removed_mails,
        }
    }
}

/// The largest first.
fn groups(sources: Sources, events: &[EventId], column: Column, most: usize) -> Vec<Group> {
    let groups = Groups::new(sources.table, events, column, sources.zone);
    (0..groups.len().min(most))
        .map(|index| groups.get(sources.table, index))
        .collect()
}

fn categories(
    sources: Sources,
    events: &[EventId],
    previous_events: &[EventId],
) -> Vec<CategoryCount> {
    let mut counts = Vec::new();
    for group in groups(sources, events, Column::Category, usize::MAX) {
        counts.push(CategoryCount {
            category: group.label,
            reports: group.count,
            previous_reports: 0,
        });
    }
    for group in groups(sources, previous_events, Column::Category, usize::MAX) {
        match counts
            .iter_mut()
            .find(|count| count.category == group.label)
        {
            Some(count) => count.previous_reports = group.count,
            None => counts.push(CategoryCount {
                category: group.label,
                reports: 0,
                previous_reports: group.count,
            }),
        }
    }
    counts
}

fn top_offenders(sources: Sources, mut events: Vec<EventId>) -> Vec<Group> {
    let mut offenders = Vec::new();
    for column in OFFENDER_COLUMNS {
        let has_value = |event: &mut EventId| !sources.table.text(*event, column).is_empty();
        let named: Vec<_> = events.extract_if(.., has_value).collect();
        offenders.extend(groups(sources, &named, column, MOST_OFFENDERS));
    }
    offenders.order_by(|offender| std::cmp::Reverse(offender.count));
    offenders.truncate(MOST_OFFENDERS);
    offenders
}
