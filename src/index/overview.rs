//! The shape of a result: reports over time by type, the top sources, and those that rise against their own past.

use jiff::tz::TimeZone;

use super::{columns::Column, groups::Groups, ids::EventId, period::Period, table::Table};

/// Divisible by many chart widths.
pub const BUCKETS: usize = 240;
const DAY: i64 = 86_400;
const PAST_DAYS: i64 = 14;
const TOP: usize = 25;
/// A source rises when its last day has this many reports, and this many times its usual number.
const FEWEST_TO_RISE: usize = 5;
const RISE_FACTOR: f64 = 3.0;

#[derive(Debug, Default)]
pub struct Overview {
    pub period: Period,
    /// Section after section. Without any report there are none.
    pub rows: Vec<Row>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Types,
    Rising,
    Sources,
    Domains,
}

#[derive(Debug)]
pub struct Row {
    pub label: String,
    pub counts: Counts,
    pub reports: usize,
    /// Reports in each of the period's [`BUCKETS`].
    pub over_time: Vec<u32>,
}

/// Which reports a row counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Counts {
    Everything,
    /// Those that have the row's label in this column.
    Group(Column),
    /// Those from the row's source in the last day of the period, in any folder.
    LastDay {
        /// Reports a day in the two weeks before.
        usual: f64,
    },
}

impl Row {
    fn new(table: &Table, label: &str, counts: Counts, events: &[EventId], period: Period) -> Self {
        let mut over_time = vec![0; BUCKETS];
        let mut reports = 0;
        for event in table.first_of_each_message(events) {
            over_time[period.bucket(table.event(event).reported, BUCKETS)] += 1;
            reports += 1;
        }
        Self {
            label: label.to_owned(),
            counts,
            reports,
            over_time,
        }
    }

    pub fn section(&self) -> Section {
        match self.counts {
            Counts::LastDay { .. } => Section::Rising,
            Counts::Group(Column::SourceIp) => Section::Sources,
            Counts::Group(Column::Domain) => Section::Domains,
            Counts::Everything | Counts::Group(_) => Section::Types,
        }
    }
}

/// A source that rises, by its place among the sources.
struct Rising {
    index: usize,
    recent: usize,
    usual: f64,
}

impl Overview {
    /// `at_any_time` are the events of the same kind in all folders, whatever their date. Both are newest first.
    pub fn new(
        table: &Table,
        events: &[EventId],
        at_any_time: &[EventId],
        zone: &TimeZone,
    ) -> Self {
        if events.is_empty() {
            return Self::default();
        }
        let period = Period::of(table, events);
        let top_of = |column: Column| -> Vec<Row> {
            let groups = Groups::new(table, events, column, zone);
            let row = |index| {
                let label = groups.label(table, index);
                Row::new(
                    table,
                    label,
                    Counts::Group(column),
                    groups.events(index),
                    period,
                )
            };
            labelled(table, &groups).take(TOP).map(row).collect()
        };
        let mut rows = vec![Row::new(
            table,
            "All reports",
            Counts::Everything,
            events,
            period,
        )];
        rows.extend(top_of(Column::Type));
        rows.extend(rising(table, at_any_time, period, zone));
        rows.extend(top_of(Column::SourceIp));
        rows.extend(top_of(Column::Domain));
        Self { period, rows }
    }

    /// The time in which a source must rise.
    pub fn last_day(&self) -> Period {
        last_day_of(self.period)
    }

    #[cfg(test)]
    pub fn section(&self, section: Section) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(move |row| row.section() == section)
    }
}

fn last_day_of(period: Period) -> Period {
    Period {
        start: period.end - DAY,
        end: period.end,
    }
}

/// The groups apart from the one for events that have no value.
fn labelled<'a>(table: &'a Table, groups: &'a Groups) -> impl Iterator<Item = usize> + 'a {
    (0..groups.len()).filter(|&index| !groups.label(table, index).is_empty())
}

/// The sources that rise in the last day of `period`, the steepest first.
fn rising(table: &Table, events: &[EventId], period: Period, zone: &TimeZone) -> Vec<Row> {
    let last_day = last_day_of(period);
    let past = Period {
        start: last_day.start - PAST_DAYS * DAY,
        end: last_day.start,
    };
    // An archive that is younger than two weeks has a shorter past.
    let oldest = Period::of(table, events).start.max(past.start);
    let past_days = ((past.end - oldest) as f64 / DAY as f64).max(1.0);

    let both = Period {
        start: past.start,
        end: period.end,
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
                index,
                recent,
                usual,
            });
        }
    }
    let excess = |source: &Rising| source.recent as f64 - source.usual;
    rising.sort_by(|one, other| excess(other).total_cmp(&excess(one)));
    rising.truncate(TOP);

    // A chart may reach further back than the two weeks that are compared.
    let mut rows = Vec::new();
    for source in rising {
        let label = sources.label(table, source.index);
        let address = table.value(sources.events(source.index)[0], Column::SourceIp);
        let mut charted = within(table, events, period).to_vec();
        charted.retain(|&event| table.value(event, Column::SourceIp) == address);
        let counts = Counts::LastDay {
            usual: source.usual,
        };
        rows.push(Row {
            reports: source.recent,
            ..Row::new(table, label, counts, &charted, period)
        });
    }
    rows
}

/// Those of `events`, which are newest first, that were reported in `period`.
fn within<'a>(table: &Table, events: &'a [EventId], period: Period) -> &'a [EventId] {
    let count_since =
        |date: i64| events.partition_point(|&event| table.event(event).reported >= date);
    &events[count_since(period.end)..count_since(period.start)]
}
