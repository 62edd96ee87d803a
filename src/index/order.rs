//! Puts events in order without comparing them anew for each query: orders are kept, and extended as the table grows.

use std::{
    cmp::{Ordering, Reverse},
    net::IpAddr,
    ops::Range,
};

use strum::EnumCount;

use super::{
    column_spec::Source,
    columns::{Column, listed_reporter},
    counting_sort::counting_sort,
    ids::{EventId, Id, IdSet, MessageId, ValueId},
    table::Table,
};
use crate::mailbox::flags::Flag;

/// Numbers above this sort as equal.
const LARGEST_NUMBER: u32 = u16::MAX as u32;

/// Text sorts from A, and dates and counts from the largest. Ties stay newest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sort {
    pub column: Column,
    pub is_reversed: bool,
}

/// For each row a number to sort by, which is below `limit`.
struct SortKeys {
    keys: Vec<u32>,
    limit: u32,
}

pub struct Orders {
    by_date: Vec<EventId>,
    /// By [`Column`], the values of a text column in order.
    values: Vec<Vec<ValueId>>,
}

impl Default for Orders {
    fn default() -> Self {
        Self {
            by_date: Vec::new(),
            values: vec![Vec::new(); Column::COUNT],
        }
    }
}

impl Orders {
    /// The events of one message stand together, in their own order.
    pub fn newest_first(&mut self, table: &Table, events: &IdSet<EventId>) -> Vec<EventId> {
        let added = sorted_by_date(table, self.by_date.len()..table.events.len());
        // Growing by steps would leave holes in the heap.
        self.by_date
            .reserve(table.events.capacity().saturating_sub(self.by_date.len()));
        merge_into(&mut self.by_date, &added, |one, other| {
            compare_dates(table, one, other)
        });
        let mut ordered = Vec::with_capacity(events.len());
        ordered.extend(self.by_date.iter().filter(|&&event| events.contains(event)));
        ordered
    }

    /// One row for each message: the first of its events that is among `events`.
    pub fn rows(&mut self, table: &Table, events: &IdSet<EventId>, sort: Sort) -> Vec<EventId> {
        let mut rows = self.newest_first(table, events);
        rows.dedup_by(|event, earlier| table.are_siblings(*event, *earlier));
        let Some(SortKeys { mut keys, limit }) = self.sort_keys(table, &rows, sort.column) else {
            if sort.is_reversed {
                rows.reverse();
            }
            return rows;
        };
        if sort.is_reversed {
            for key in &mut keys {
                *key = limit - 1 - *key;
            }
        }
        counting_sort(&rows, &keys, limit).items
    }

    /// Does a little of the work that a later sort would need, and says whether there was any.
    pub fn prepare(&mut self, table: &Table) -> bool {
        const AT_ONCE: u32 = 8192;
        Column::listable()
            .into_iter()
            .any(|column| self.order_values(table, column, AT_ONCE))
    }

    /// `None` for a column that goes by the date, as the rows do already.
    fn sort_keys(&mut self, table: &Table, rows: &[EventId], column: Column) -> Option<SortKeys> {
        let largest_first = |number_of: &dyn Fn(MessageId) -> u64| {
            let key = |&row: &EventId| {
                let number = number_of(table.message_of(row)).min(LARGEST_NUMBER.into());
                LARGEST_NUMBER - number as u32
            };
            SortKeys {
                keys: rows.iter().map(key).collect(),
                limit: LARGEST_NUMBER + 1,
            }
        };
        Some(match column.spec().source {
            Source::Text(_) | Source::List(_) => self.text_keys(table, rows, column),
            Source::Folder => folder_keys(table, rows),
            Source::Marks => largest_first(&|message| {
                u64::from(table.flags(message).has(Flag::Flagged)) * 2
                    + u64::from(table.is_unread(message))
            }),
            Source::Format => {
                largest_first(&|message| u64::from(u8::MAX - table.message(message).format as u8))
            }
            Source::Incidents => largest_first(&|message| table.incidents(message)),
            Source::WarningCount => {
                largest_first(&|message| table.message(message).warning_count.into())
            }
            _ => return None,
        })
    }

    fn text_keys(&mut self, table: &Table, rows: &[EventId], column: Column) -> SortKeys {
        self.order_values(table, column, u32::MAX);
        let ordered = &self.values[column as usize];
        let mut ranks = vec![0; ordered.len()];
        for (rank, value) in ordered.iter().enumerate() {
            ranks[value.index()] = rank as u32;
        }
        let cells = &table.column(column).cells;
        let keys = rows
            .iter()
            .map(|&row| ranks[cells.get(row).index()])
            .collect();
        SortKeys {
            keys,
            limit: ranks.len() as u32,
        }
    }

    /// Orders up to `most` more of a column's values, and says whether there were any.
    fn order_values(&mut self, table: &Table, column: Column, most: u32) -> bool {
        let pool = &table.column(column).pool;
        let ordered = &mut self.values[column as usize];
        let start = ordered.len() as u32;
        ordered.reserve(pool.len().saturating_sub(start) as usize);
        let compare = |one, other| compare_values(column, pool.get(one), pool.get(other));
        let end = pool.len().min(start.saturating_add(most));
        let mut added: Vec<_> = (start..end).map(ValueId).collect();
        added.sort_unstable_by(|&one, &other| compare(one, other));
        merge_into(ordered, &added, compare);
        start < pool.len()
    }
}

/// The events of one folder are nearly in order as they are read, but those of many folders are not.
fn sorted_by_date(table: &Table, indexes: Range<usize>) -> Vec<EventId> {
    let date_of = |event: EventId| Reverse(table.event(event).reported);
    let mut events: Vec<_> = indexes.map(EventId::at).collect();
    if !events.is_sorted_by_key(|&event| date_of(event)) {
        // Sorting by a copy of the dates spares a look into the table for each comparison.
        events.sort_by_cached_key(|&event| date_of(event));
    }
    for same_date in events.chunk_by_mut(|&one, &next| date_of(one) == date_of(next)) {
        same_date.sort_unstable_by(|&one, &other| compare_dates(table, one, other));
    }
    events
}

fn compare_dates(table: &Table, one: EventId, other: EventId) -> Ordering {
    // Ties go by content, so that the order does not depend on which file was read first.
    let identity = |event: EventId| {
        let message = table.message(table.message_of(event));
        (message.content, message.version, event)
    };
    let by_date = table.event(other).reported.cmp(&table.event(one).reported);
    by_date.then_with(|| identity(one).cmp(&identity(other)))
}

/// The empty value goes last.
fn compare_values(column: Column, one: &str, other: &str) -> Ordering {
    if one.is_empty() || other.is_empty() {
        return one.is_empty().cmp(&other.is_empty());
    }
    if column == Column::SourceIp {
        return one.parse::<IpAddr>().ok().cmp(&other.parse().ok());
    }
    if column == Column::Reporter {
        let by_domain = compare_text(listed_reporter(one), listed_reporter(other));
        return by_domain.then_with(|| compare_text(one, other));
    }
    compare_text(one, other)
}

fn compare_text(one: &str, other: &str) -> Ordering {
    let lower = |byte: u8| byte.to_ascii_lowercase();
    one.bytes()
        .map(lower)
        .cmp(other.bytes().map(lower))
        .then(one.cmp(other))
}

fn folder_keys(table: &Table, rows: &[EventId]) -> SortKeys {
    let mut folders: Vec<_> = table.folders().collect();
    folders.sort_by_cached_key(|(_, folder)| folder.source.name.to_lowercase());
    let ranks: hashbrown::HashMap<_, _> = folders.iter().map(|(id, _)| *id).zip(0..).collect();
    let key = |&row: &EventId| {
        ranks
            .get(&table.folder_of(table.message_of(row)))
            .copied()
            .unwrap_or(0)
    };
    SortKeys {
        keys: rows.iter().map(key).collect(),
        limit: ranks.len() as u32 + 1,
    }
}

/// Merges `added`, which is sorted too, into `sorted`, from the back and in place.
fn merge_into<T: Copy + Default>(
    sorted: &mut Vec<T>,
    added: &[T],
    compare: impl Fn(T, T) -> Ordering,
) {
    let mut unmoved = sorted.len();
    sorted.resize(unmoved + added.len(), T::default());
    for (added_before, &item) in added.iter().enumerate().rev() {
        let goes_last = unmoved == 0 || compare(sorted[unmoved - 1], item).is_le();
        let place = if goes_last {
            unmoved
        } else {
            sorted[..unmoved].partition_point(|&other| compare(other, item).is_le())
        };
        sorted.copy_within(place..unmoved, place + added_before + 1);
        sorted[place + added_before] = item;
        unmoved = place;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reporters_are_ordered_by_the_domain_that_the_list_shows() {
        let mut reporters = ["", "abuse@z.example", "zed@a.example", "fbl@a.example"];
        reporters.sort_by(|one, other| compare_values(Column::Reporter, one, other));
        assert_eq!(
            reporters,
            ["fbl@a.example", "zed@a.example", "abuse@z.example", ""]
        );
    }
}
