//! Gives each event the number of its group, or of each of its groups.

use std::borrow::Cow;

use hashbrown::HashMap;
use ipnet::IpNet;
use jiff::tz::TimeZone;

use super::{
    column_spec::Source,
    columns::Column,
    ids::{EventId, Id, ValueId},
    pool::EMPTY,
    table::Table,
};
use crate::report::address;

fn network_of(ip: &str) -> Option<IpNet> {
    ip.parse().ok().map(address::site_network)
}

/// What the keys stand for. The first ones are the values of the column. The labels that are no such value follow:
/// networks, days, and single values out of a list.
#[derive(Debug)]
pub struct Labels {
    column: Column,
    value_count: u32,
    others: Vec<String>,
}

impl Labels {
    pub fn len(&self) -> usize {
        self.value_count as usize + self.others.len()
    }

    pub fn get<'a>(&'a self, table: &'a Table, key: u32) -> &'a str {
        match key.checked_sub(self.value_count) {
            Some(other) => &self.others[other as usize],
            None => table.column(self.column).pool.get(ValueId(key)),
        }
    }
}

/// Events and their keys, pair by pair. An event with several values is in several pairs.
pub struct Keyed<'a> {
    pub events: Cow<'a, [EventId]>,
    pub keys: Vec<u32>,
    pub labels: Labels,
    keys_by_label: HashMap<String, u32>,
}

impl<'a> Keyed<'a> {
    /// `events` are newest first, and stay so.
    pub fn new(table: &Table, events: &'a [EventId], column: Column, zone: &TimeZone) -> Self {
        let text = table.column(column);
        let mut keyed = Self {
            events: Cow::Borrowed(events),
            keys: Vec::with_capacity(events.len()),
            labels: Labels {
                column,
                value_count: text.pool.len(),
                others: Vec::new(),
            },
            keys_by_label: HashMap::new(),
        };
        match column.spec().source {
            Source::Network => keyed.by_network(table, events),
            Source::Day => keyed.by_day(table, events, zone),
            Source::List(_) if text.pool.text.contains('\n') => {
                keyed.by_each_value(table, events, column)
            }
            _ => keyed
                .keys
                .extend(events.iter().map(|&event| text.cells.get(event).0)),
        }
        keyed
    }

    fn key_for(&mut self, label: &str) -> u32 {
        *self.keys_by_label.entry_ref(label).or_insert_with(|| {
            self.labels.others.push(label.to_owned());
            self.labels.len() as u32 - 1
        })
    }

    fn by_network(&mut self, table: &Table, events: &[EventId]) {
        let addresses = table.column(Column::SourceIp);
        let mut keys_by_address = vec![None; addresses.pool.len() as usize];
        for &event in events {
            let address = addresses.cells.get(event);
            let key = *keys_by_address[address.index()].get_or_insert_with(|| {
                match network_of(addresses.pool.get(address)) {
                    Some(network) => self.key_for(&network.to_string()),
                    None => EMPTY.0,
                }
            });
            self.keys.push(key);
        }
    }

    /// The dates only fall, so the calendar is asked once a day.
    fn by_day(&mut self, table: &Table, events: &[EventId], zone: &TimeZone) {
        let mut day_start = i64::MAX;
        let mut key = EMPTY.0;
        for &event in events {
            let event = table.event(event);
            if event.reported < day_start {
                let time = event.report_date().to_zoned_datetime(zone.clone());
                day_start = time
                    .start_of_day()
                    .map_or(i64::MAX, |start| start.timestamp().as_second());
                key = self.key_for(&time.date().to_string());
            }
            self.keys.push(key);
        }
    }

    fn by_each_value(&mut self, table: &Table, events: &[EventId], column: Column) {
        let text = table.column(column);
        for list in text.pool.matching(|cell| cell.contains('\n')).iter() {
            for value in text.pool.get(list).split('\n') {
                self.key_for(value);
            }
        }
        let mut repeated = Vec::with_capacity(events.len());
        let mut keys = Vec::new();
        for &event in events {
            // A value that is in no list keeps the number that it has as a whole cell.
            let cell = text.cells.get(event);
            let key_of = |value: &str| self.keys_by_label.get(value).copied().unwrap_or(cell.0);
            keys.clear();
            keys.extend(text.pool.get(cell).split('\n').map(key_of));
            keys.sort_unstable();
            keys.dedup();
            repeated.extend(std::iter::repeat_n(event, keys.len()));
            self.keys.extend(&keys);
        }
        self.events = Cow::Owned(repeated);
    }
}
