//! The shape of a result: reports over time by type, the top sources, and those that rise against their own past.

use jiff::tz::TimeZone;

use super::{
    columns::Column,
    groups::{Group, Groups},
    ids::EventId,
    period::Period,
    table::Table,
};

/// Divisible by many chart widths.
pub const BUCKETS: usize = 240;
const DAY: i64 = 86_400;
const PAST_DAYS: i64 = 14;
const TOP: usize = 20;
/// A source rises when its last day has this many reports, and this many times its usual number.
const FEWEST_TO_RISE: usize = 5;
const RISE_FACTOR: f64 = 3.0;

#[derive(Debug, Default)]
pub struct Overview {
    pub period: Period,
    pub types: Vec<Series>,
    pub top_ips: Vec<Group>,
    pub top_domains: Vec<Group>,
    pub rising: Vec<Rising>,
}

/// The reports of one feedback type over the period.
#[derive(Debug)]
pub struct Series {
    pub label: String,
    pub counts: Vec<u32>,
}

#[derive(Debug, PartialEq)]
pub struct Rising {
    pub source_ip: String,
    /// Reports in the last day of the period.
    pub recent: usize,
    /// Reports a day in the two weeks before.
    pub usual: f64,
}

impl Overview {
    /// `at_any_time` are the events of the same kind in all folders, whatever their date. Both are newest first.
    pub fn new(
        table: &Table,
        events: &[EventId],
        at_any_time: &[EventId],
        zone: &TimeZone,
    ) -> Self {
        let period = Period::of(table, events);
        let types = Groups::new(table, events, Column::Type, zone);
        let top_of = |column: Column| {
            let groups = Groups::new(table, events, column, zone);
            labelled(table, &groups)
                .take(TOP)
                .map(|index| groups.get(table, index))
                .collect()
        };
        Self {
            period,
            types: labelled(table, &types)
                .take(TOP)
                .map(|index| series(table, &types, index, period))
                .collect(),
            top_ips: top_of(Column::SourceIp),
            top_domains: top_of(Column::Domain),
            rising: rising(table, at_any_time, period.end, zone),
        }
    }
}

/// The groups apart from the one for events that have no value.
fn labelled<'a>(table: &'a Table, groups: &'a Groups) -> impl Iterator<Item = usize> + 'a {
    (0..groups.len()).filter(|&index| !groups.label(table, index).is_empty())
}

fn series(table: &Table, groups: &Groups, index: usize, period: Period) -> Series {
    let mut counts = vec![0; BUCKETS];
    for event in table.first_of_each_message(groups.events(index)) {
        counts[period.bucket(table.event(event).reported, BUCKETS)] += 1;
    }
    Series {
        label: groups.label(table, index).to_owned(),
        counts,
    }
}

/// The sources that rise in the day before `end`, the steepest first.
fn rising(table: &Table, events: &[EventId], end: i64, zone: &TimeZone) -> Vec<Rising> {
    let last_day = Period {
        start: end - DAY,
        end,
    };
    let past = Period {
        start: last_day.start - PAST_DAYS * DAY,
        end: last_day.start,
    };
    // An archive that is younger than two weeks has a shorter past.
    let oldest = Period::of(table, events).start.max(past.start);
    let past_days = ((past.end - oldest) as f64 / DAY as f64).max(1.0);

    let both = Period {
        start: past.start,
        end,
    };
    let sources = Groups::new(table, within(table, events, both), Column::SourceIp, zone);
    let mut rising = Vec::new();
    for index in labelled(table, &sources) {
        let reports_in = |period| {
            table
                .first_of_each_message(within(table, sources.events(index), period))
                .count()
        };
        let recent = reports_in(last_day);
        let usual = reports_in(past) as f64 / past_days;
        if recent >= FEWEST_TO_RISE && recent as f64 >= RISE_FACTOR * usual {
            rising.push(Rising {
                source_ip: sources.label(table, index).to_owned(),
                recent,
                usual,
            });
        }
    }
    let excess = |source: &Rising| source.recent as f64 - source.usual;
    rising.sort_by(|one, other| excess(other).total_cmp(&excess(one)));
    rising.truncate(TOP);
    rising
}

/// Those of `events`, which are newest first, that were reported in `period`.
fn within<'a>(table: &Table, events: &'a [EventId], period: Period) -> &'a [EventId] {
    let count_since =
        |date: i64| events.partition_point(|&event| table.event(event).reported >= date);
    &events[count_since(period.end)..count_since(period.start)]
}
