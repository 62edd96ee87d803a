//! Rows grouped by a key, the largest group first.

use std::{
    net::IpAddr,
    ops::Range,
    sync::atomic::{AtomicUsize, Ordering},
};

use hashbrown::HashMap;
use ipnet::IpNet;
use jiff::tz::TimeZone;

use super::{order::counting_sort, query, summary::Column, table::Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Key {
    Type,
    SourceIp,
    Network,
    Domain,
    Reporter,
    Recipient,
    Subject,
    Customer,
    Day,
}

impl Key {
    pub const NAMED: [(&str, Self); 9] = [
        ("source-ip", Self::SourceIp),
        ("domain", Self::Domain),
        ("network", Self::Network),
        ("type", Self::Type),
        ("reporter", Self::Reporter),
        ("recipient", Self::Recipient),
        ("subject", Self::Subject),
        ("customer", Self::Customer),
        ("day", Self::Day),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMED
            .iter()
            .find(|(_, key)| *key == self)
            .map_or("", |(name, _)| name)
    }

    fn column(self) -> (Column, &'static str) {
        match self {
            Self::Type | Self::Day => (Column::Type, "type"),
            Self::SourceIp | Self::Network => (Column::SourceIp, "ip"),
            Self::Domain => (Column::Domain, "domain"),
            Self::Reporter => (Column::Reporter, "reporter"),
            Self::Recipient => (Column::Recipients, "rcpt"),
            Self::Subject => (Column::Topic, "subject"),
            Self::Customer => (Column::Customer, "customer"),
        }
    }

    /// The query term that selects the group with this label.
    pub fn term(self, label: &str) -> String {
        match self {
            Self::Day => format!("day:{label}"),
            Self::SourceIp | Self::Network if !label.is_empty() => format!("ip:{label}"),
            _ => query::exact(self.column().1, label),
        }
    }
}

/// The network that one sender usually has to itself: a /24 or a /48.
pub fn network_of(ip: &str) -> Option<IpNet> {
    let ip: IpAddr = ip.parse().ok()?;
    Some(
        IpNet::new(ip, if ip.is_ipv4() { 24 } else { 48 })
            .ok()?
            .trunc(),
    )
}

pub const SPARK_BUCKETS: usize = 16;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Group {
    /// Empty for the rows that have no value.
    pub label: String,
    pub count: usize,
    pub incidents: u64,
    pub unread: usize,
    pub first: i64,
    pub last: i64,
    /// Counts over the time that all the groups span.
    pub spark: [u32; SPARK_BUCKETS],
}

/// A million groups cost little: only the largest are totalled before they are asked for.
#[derive(Debug)]
pub struct Groups {
    pub key: Key,
    /// For each group a value of the key's column, or from `first_label` on an entry of `labels`.
    values: Vec<u32>,
    first_label: u32,
    labels: Vec<String>,
    members: Vec<u32>,
    ends: Vec<u32>,
    period: Range<i64>,
    largest: Vec<Group>,
}

/// The time that rows in newest-first order span, without the few whose dates are far off.
pub fn period(table: &Table, rows: &[u32]) -> Range<i64> {
    let date = |at: usize| rows.get(at).map_or(0, |&row| table.row(row).date);
    let outliers = rows.len() / 100;
    let (oldest, newest) = (
        date(rows.len().saturating_sub(outliers + 1)),
        date(outliers),
    );
    let margin = (newest - oldest) / 4 + 3600;
    let inside = rows.partition_point(|&row| table.row(row).date > newest + margin)
        ..rows.partition_point(|&row| table.row(row).date >= oldest - margin);
    date(inside.end.saturating_sub(1))..date(inside.start) + 1
}

/// Which of `buckets` equal shares of `period` a date falls in, or is nearest to.
pub fn bucket(period: &Range<i64>, date: i64, buckets: usize) -> usize {
    ((date - period.start).max(0) * buckets as i64 / (period.end - period.start).max(1))
        .min(buckets as i64 - 1) as usize
}

impl Groups {
    /// Groups `rows`, which are newest first. Groups of one size keep that order.
    pub fn new(table: &Table, rows: &[u32], key: Key, zone: &TimeZone) -> Self {
        let mut keys = Keys {
            first_label: table.pools[key.column().0 as usize].len(),
            labels: Vec::new(),
            ids: HashMap::new(),
        };
        let (items, mut values) = keys.of(table, rows, key, zone);

        let mut counts = vec![0_u32; keys.first_label as usize + keys.labels.len()];
        let mut distinct = Vec::new();
        for &value in &values {
            distinct.extend((counts[value as usize] == 0).then_some(value));
            counts[value as usize] += 1;
        }
        let most = counts.iter().copied().max().unwrap_or(0);
        let smallness: Vec<_> = distinct
            .iter()
            .map(|&value| most - counts[value as usize])
            .collect();
        let (distinct, _) = counting_sort(&distinct, &smallness, most + 1);
        let mut ranks = counts;
        distinct
            .iter()
            .zip(0..)
            .for_each(|(&value, rank)| ranks[value as usize] = rank);
        values
            .iter_mut()
            .for_each(|value| *value = ranks[*value as usize]);
        let (members, ends) = counting_sort(&items, &values, distinct.len() as u32);

        let Keys {
            first_label,
            labels,
            ..
        } = keys;
        let mut groups = Self {
            key,
            values: distinct,
            first_label,
            labels,
            members,
            ends,
            period: period(table, rows),
            largest: Vec::new(),
        };
        let large = (0..groups.len())
            .take_while(|&index| groups.rows(index).len() > 2000)
            .count();
        let next = AtomicUsize::new(0);
        let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < large);
        let mut largest = super::on_all_cores(|_, _| {
            std::iter::from_fn(take)
                .map(|index| (index, groups.get(table, index)))
                .collect::<Vec<_>>()
        })
        .concat();
        largest.sort_by_key(|(index, _)| *index);
        groups.largest = largest.into_iter().map(|(_, group)| group).collect();
        groups
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn rows(&self, index: usize) -> &[u32] {
        &self.members[index
            .checked_sub(1)
            .map_or(0, |previous| self.ends[previous] as usize)
            ..self.ends[index] as usize]
    }

    pub fn label<'a>(&'a self, table: &'a Table, index: usize) -> &'a str {
        match self.values[index].checked_sub(self.first_label) {
            Some(label) => &self.labels[label as usize],
            None => table.pools[self.key.column().0 as usize].get(self.values[index]),
        }
    }

    pub fn get(&self, table: &Table, index: usize) -> Group {
        if let Some(group) = self.largest.get(index) {
            return group.clone();
        }
        let rows = self.rows(index);
        let mut group = Group {
            label: self.label(table, index).to_owned(),
            count: rows.len(),
            first: i64::MAX,
            last: i64::MIN,
            ..Group::default()
        };
        for &number in rows {
            let row = table.row(number);
            group.incidents += u64::from(row.incidents);
            group.unread += usize::from(table.is_unread(number));
            (group.first, group.last) = (group.first.min(row.date), group.last.max(row.date));
            group.spark[bucket(&self.period, row.date, SPARK_BUCKETS)] += 1;
        }
        group
    }
}

/// Numbers the keys that are not values of a column: networks, days, and single recipients out of a list.
struct Keys {
    first_label: u32,
    labels: Vec<String>,
    ids: HashMap<String, u32>,
}

impl Keys {
    fn id(&mut self, label: &str) -> u32 {
        *self.ids.entry_ref(label).or_insert_with(|| {
            self.labels.push(label.to_owned());
            self.first_label + self.labels.len() as u32 - 1
        })
    }

    /// Rows and their keys, pair by pair. A row with several recipients is in several pairs.
    fn of(
        &mut self,
        table: &Table,
        rows: &[u32],
        key: Key,
        zone: &TimeZone,
    ) -> (Vec<u32>, Vec<u32>) {
        let column = key.column().0 as usize;
        let (pool, cells) = (&table.pools[column], &table.cells[column]);
        let values = rows.iter().map(|&row| cells[row as usize]);
        let keys = match key {
            Key::Network => {
                let mut id = |value| {
                    network_of(pool.get(value)).map_or(0, |network| self.id(&network.to_string()))
                };
                let mut networks = vec![None; pool.len() as usize];
                values
                    .map(|value| *networks[value as usize].get_or_insert_with(|| id(value)))
                    .collect()
            }
            Key::Day => {
                let (mut day_start, mut id) = (i64::MAX, 0);
                let day = |&row: &u32| {
                    if table.row(row).date < day_start {
                        let time = table.row(row).timestamp().to_zoned_datetime(zone.clone());
                        day_start = time
                            .start_of_day()
                            .map_or(i64::MAX, |start| start.timestamp().as_second());
                        id = self.id(&time.date().to_string());
                    }
                    id
                };
                rows.iter().map(day).collect()
            }
            Key::Recipient if pool.text.contains('\n') => {
                let lists = pool.matching(|value| value.contains('\n'));
                lists
                    .iter()
                    .flat_map(|list| pool.get(list).split('\n'))
                    .for_each(|recipient| _ = self.id(recipient));
                let mut pairs = (Vec::new(), Vec::new());
                for (&row, value) in rows.iter().zip(values) {
                    let mut ids: Vec<_> = pool
                        .get(value)
                        .split('\n')
                        .map(|one| self.ids.get(one).copied().unwrap_or(value))
                        .collect();
                    ids.sort_unstable();
                    ids.dedup();
                    pairs.extend(ids.into_iter().map(|id| (row, id)));
                }
                return pairs;
            }
            _ => values.collect(),
        };
        (rows.to_vec(), keys)
    }
}
