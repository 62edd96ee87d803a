//! The values that most events have in a column.

use std::cmp::Reverse;

use hashbrown::HashMap;

use crate::index::{columns::Column, ids::EventId, table::Table};

pub struct Tally<'a> {
    pub value: &'a str,
    pub count: usize,
}

pub struct Tallies<'a> {
    /// The commonest first.
    pub commonest: Vec<Tally<'a>>,
    /// How many different values there are, also beyond those that are kept.
    pub distinct: usize,
}

/// The `most` commonest values, each with the number of `events` that have it.
pub fn tally<'a>(
    table: &'a Table,
    events: impl IntoIterator<Item = EventId>,
    column: Column,
    most: usize,
) -> Tallies<'a> {
    let pool = &table.column(column).pool;
    let mut cells: Vec<_> = events
        .into_iter()
        .map(|event| table.value(event, column))
        .collect();
    cells.sort_unstable();
    let counted_cells = cells.chunk_by(PartialEq::eq).map(|same| Tally {
        value: pool.get(same[0]),
        count: same.len(),
    });
    if !column.spec().is_list() {
        return Tallies::of(counted_cells.filter(|cell| !cell.value.is_empty()), most);
    }
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for cell in counted_cells {
        for value in cell.value.lines() {
            *counts.entry(value).or_default() += cell.count;
        }
    }
    let tallies = counts
        .into_iter()
        .map(|(value, count)| Tally { value, count });
    Tallies::of(tallies, most)
}

impl<'a> Tallies<'a> {
    /// A group may have a million subjects, so no more than the commonest are ever held.
    fn of(tallies: impl Iterator<Item = Tally<'a>>, most: usize) -> Self {
        let rank = |tally: &Tally<'a>| (Reverse(tally.count), tally.value);
        let mut commonest: Vec<Tally> = Vec::new();
        let mut distinct = 0;
        for tally in tallies {
            distinct += 1;
            let is_outranked = |last: &Tally<'a>| rank(last) < rank(&tally);
            if commonest.len() == most && commonest.last().is_none_or(is_outranked) {
                continue;
            }
            let place = commonest.partition_point(is_outranked);
            commonest.insert(place, tally);
            commonest.truncate(most);
        }
        Self {
            commonest,
            distinct,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_commonest_are_kept_and_all_are_counted() {
        let counts = [("e", 1), ("d", 2), ("a", 1), ("c", 7), ("b", 2), ("f", 1)];
        let tallies = Tallies::of(
            counts
                .into_iter()
                .map(|(value, count)| Tally { value, count }),
            4,
        );
        let kept: Vec<_> = tallies.commonest.iter().map(|tally| tally.value).collect();
        assert_eq!(kept, ["c", "b", "d", "a"]);
        assert_eq!(tallies.distinct, 6);
    }
}
