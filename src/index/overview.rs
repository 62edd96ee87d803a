//! The shape of a result: reports over time by type, the top sources, and those rising against their own past.

use std::ops::Range;

use jiff::tz::TimeZone;

use super::{
    groups::{self, Group, Groups, Key},
    table::Table,
};

/// Divisible by many chart widths.
pub const BUCKETS: usize = 240;
const DAY: i64 = 86_400;
const PAST_DAYS: i64 = 14;
const TOP: usize = 10;

#[derive(Debug, Default)]
pub struct Overview {
    pub period: Range<i64>,
    /// Each type with its counts over the period.
    pub types: Vec<(String, Vec<u32>)>,
    pub top_ips: Vec<Group>,
    pub top_domains: Vec<Group>,
    pub rising: Vec<Rising>,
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
    /// `rows` are newest first.
    pub fn new(table: &Table, rows: &[u32], zone: &TimeZone) -> Self {
        let period = groups::period(table, rows);
        let [types, ips, domains] =
            [Key::Type, Key::SourceIp, Key::Domain].map(|key| Groups::new(table, rows, key, zone));
        let named = |groups: &Groups| -> Vec<usize> {
            (0..groups.len())
                .filter(|&index| !groups.label(table, index).is_empty())
                .collect()
        };
        let top = |groups: &Groups| {
            named(groups)
                .into_iter()
                .take(TOP)
                .map(|index| groups.get(table, index))
                .collect()
        };
        let series = |index: usize| {
            let mut counts = vec![0; BUCKETS];
            types.rows(index).iter().for_each(|&row| {
                counts[groups::bucket(&period, table.row(row).date, BUCKETS)] += 1
            });
            (types.label(table, index).to_owned(), counts)
        };
        // A mailbox that is younger than two weeks has a shorter past.
        let past_days =
            ((period.end - DAY - period.start) as f64 / DAY as f64).clamp(1.0, PAST_DAYS as f64);
        let rise = |index: usize| {
            let since = |start: i64| {
                ips.rows(index)
                    .partition_point(|&row| table.row(row).date >= start)
            };
            let recent = since(period.end - DAY) - since(period.end);
            let usual = (since(period.end - DAY - PAST_DAYS * DAY) - since(period.end - DAY))
                as f64
                / past_days;
            (recent >= 5 && recent as f64 >= 3.0 * usual).then(|| Rising {
                source_ip: ips.label(table, index).to_owned(),
                recent,
                usual,
            })
        };
        let mut rising: Vec<_> = named(&ips).into_iter().filter_map(rise).collect();
        rising.sort_by(|a, b| (b.recent as f64 - b.usual).total_cmp(&(a.recent as f64 - a.usual)));
        rising.truncate(TOP);
        Self {
            types: named(&types).into_iter().take(TOP).map(series).collect(),
            top_ips: top(&ips),
            top_domains: top(&domains),
            rising,
            period,
        }
    }
}
