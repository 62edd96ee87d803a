//! Events grouped by a column, the group with the most messages first.

use hashbrown::{HashMap, HashSet};
use jiff::{civil::Date, tz::TimeZone};
use rayon::prelude::*;

use super::{
    columns::Column,
    counting_sort::counting_sort,
    group_keys::{Keyed, Labels},
    ids::EventId,
    period::Period,
    pool::EMPTY,
    query::Query,
    rate_basis::Basis,
    rates::{Rate, Rater},
    table::Table,
    volumes::Volumes,
};

pub const TREND_BUCKETS: usize = 16;
/// A group with more events than this is totalled beforehand, since doing it for a frame would show.
const LARGE: usize = 2000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Group {
    /// Empty for the events that have no value.
    pub label: String,
    /// The messages that have an event in the group.
    pub count: usize,
    /// The incidents of those events alone.
    pub incidents: u64,
    pub unread: usize,
    /// Report dates, in Unix seconds.
    pub first: i64,
    pub last: i64,
    /// Messages over the time that all the groups span.
    pub trend: [u32; TREND_BUCKETS],
    /// The customer of the newest event that has one, if groups of this kind belong to customers.
    pub customer: String,
    /// How many different customers the events have.
    pub customer_count: usize,
}

/// A million groups cost little: only the large ones are totalled before they are asked for.
#[derive(Debug)]
pub struct Groups {
    pub column: Column,
    labels: Labels,
    /// For each group, its key among the labels.
    keys: Vec<u32>,
    /// The events, group after group, and where each group's end.
    members: Vec<EventId>,
    ends: Vec<u32>,
    period: Period,
    totalled: HashMap<usize, Group>,
    /// By group. `None` if these groups have no rates at all.
    rates: Option<Vec<Option<Rate>>>,
}

impl Groups {
    /// Groups `events`, which are newest first. Groups of one size keep that order.
    pub fn new(table: &Table, events: &[EventId], column: Column, zone: &TimeZone) -> Self {
        let mut keyed = Keyed::new(table, events, column, zone);
        let keys = keys_by_size(table, &keyed);
        replace_keys_by_ranks(&mut keyed, &keys);
        let members = counting_sort(&keyed.events, &keyed.keys, keys.len() as u32);
        let mut groups = Self {
            column,
            labels: keyed.labels,
            keys,
            members: members.items,
            ends: members.ends,
            period: Period::of(table, events),
            totalled: HashMap::new(),
            rates: None,
        };
        let large: Vec<_> = (0..groups.len())
            .filter(|&index| groups.events(index).len() > LARGE)
            .collect();
        if !large.is_empty() {
            let total = |index: usize| (index, groups.total(table, index));
            let totalled: Vec<_> = large.into_iter().par_bridge().map(total).collect();
            groups.totalled.extend(totalled);
        }
        groups
    }

    /// Works out each group's rate, if there are volumes and they say how much mail such a group was.
    pub fn with_rates(mut self, table: &Table, volumes: Option<&Volumes>, query: &Query) -> Self {
        let (Some(volumes), Some(basis)) = (volumes, Basis::of_groups(self.column)) else {
            return self;
        };
        let Some(basis) = basis.narrowed_by(query) else {
            self.rates = Some(vec![None; self.len()]);
            return self;
        };
        let mut rater = Rater::new(table, volumes, basis);
        let indexes = 0..self.len();
        let rates = if self.column == Column::Day {
            let by_day = rater.rates_by_day(&self.members);
            let of_day = |index| {
                by_day
                    .get(&self.label(table, index).parse::<Date>().ok()?)
                    .copied()
            };
            indexes.map(of_day).collect()
        } else {
            indexes
                .map(|index| rater.rate(self.events(index)))
                .collect()
        };
        self.rates = Some(rates);
        self
    }

    /// Whether a group is something that a customer can hold.
    pub fn have_customers(&self) -> bool {
        matches!(
            self.column,
            Column::SourceIp | Column::Network | Column::Domain | Column::UrlHost
        )
    }

    pub fn has_rates(&self) -> bool {
        self.rates.is_some()
    }

    pub fn rate(&self, index: usize) -> Option<Rate> {
        self.rates.as_ref()?[index]
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// Newest first.
    pub fn events(&self, index: usize) -> &[EventId] {
        let start = index
            .checked_sub(1)
            .map_or(0, |previous| self.ends[previous]);
        &self.members[start as usize..self.ends[index] as usize]
    }

    pub fn label<'a>(&'a self, table: &'a Table, index: usize) -> &'a str {
        self.labels.get(table, self.keys[index])
    }

    pub fn get(&self, table: &Table, index: usize) -> Group {
        self.totalled
            .get(&index)
            .cloned()
            .unwrap_or_else(|| self.total(table, index))
    }

    fn total(&self, table: &Table, index: usize) -> Group {
        let label = self.label(table, index).to_owned();
        let mut group = Group {
            label,
            first: i64::MAX,
            last: i64::MIN,
            ..Group::default()
        };
        let mut previous_message = None;
        for &event in self.events(index) {
            let event = table.event(event);
            group.incidents += u64::from(event.incidents);
            if previous_message.replace(event.message) == Some(event.message) {
                continue;
            }
            group.count += 1;
            group.unread += usize::from(table.is_unread(event.message));
            group.first = group.first.min(event.reported);
            group.last = group.last.max(event.reported);
            group.trend[self.period.bucket(event.reported, TREND_BUCKETS)] += 1;
        }
        if self.have_customers() {
            add_customers(table, self.events(index), &mut group);
        }
        group
    }
}

fn add_customers(table: &Table, events: &[EventId], group: &mut Group) {
    let customers = table.column(Column::Customer);
    let mut seen = HashSet::new();
    let mut previous = EMPTY;
    for &event in events {
        let customer = customers.cells.get(event);
        if customer == EMPTY || customer == previous {
            continue;
        }
        if seen.is_empty() {
            group.customer = customers.pool.get(customer).to_owned();
        }
        seen.insert(customer);
        previous = customer;
    }
    group.customer_count = seen.len();
}

fn replace_keys_by_ranks(keyed: &mut Keyed, ranked_keys: &[u32]) {
    let mut ranks = vec![0; keyed.labels.len()];
    for (rank, &key) in ranked_keys.iter().enumerate() {
        ranks[key as usize] = rank as u32;
    }
    for key in &mut keyed.keys {
        *key = ranks[*key as usize];
    }
}

/// The keys that occur, the one with the most messages first.
fn keys_by_size(table: &Table, keyed: &Keyed) -> Vec<u32> {
    let mut message_counts = vec![0_u32; keyed.labels.len()];
    let mut occurring = Vec::with_capacity(message_counts.len());
    let mut last_message_by_key = HashMap::new();
    for (&event, &key) in keyed.events.iter().zip(&keyed.keys) {
        if table.has_siblings(event) {
            let message = table.message_of(event);
            if last_message_by_key.insert(key, message) == Some(message) {
                continue;
            }
        }
        let count = &mut message_counts[key as usize];
        if *count == 0 {
            occurring.push(key);
        }
        *count += 1;
    }
    let most = message_counts.iter().copied().max().unwrap_or(0);
    let shortfalls: Vec<_> = occurring
        .iter()
        .map(|&key| most - message_counts[key as usize])
        .collect();
    // The sort can then use this memory.
    drop(message_counts);
    counting_sort(&occurring, &shortfalls, most + 1).items
}
