//! The values that most events have in a column.

use hashbrown::HashMap;

use crate::index::{
    columns::Column,
    ids::{EventId, ValueId},
    table::Table,
};

pub struct Tally<'a> {
    pub value: &'a str,
    pub count: usize,
}

/// Each value with the number of `events` that have it, the commonest first.
pub fn tally<'a>(
    table: &'a Table,
    events: impl IntoIterator<Item = EventId>,
    column: Column,
) -> Vec<Tally<'a>> {
    let mut counts_by_cell: HashMap<ValueId, usize> = HashMap::new();
    for event in events {
        *counts_by_cell
            .entry(table.value(event, column))
            .or_default() += 1;
    }
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for (cell, count) in counts_by_cell {
        for value in table.column(column).pool.get(cell).lines() {
            *counts.entry(value).or_default() += count;
        }
    }
    let mut tallies: Vec<_> = counts
        .into_iter()
        .map(|(value, count)| Tally { value, count })
        .collect();
    tallies.sort_unstable_by_key(|tally| (std::cmp::Reverse(tally.count), tally.value));
    tallies
}
