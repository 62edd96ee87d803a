//! Puts rows in order without comparing them anew for each query: orders are kept, and extended as the table grows.

use std::{cmp::Ordering, net::IpAddr, ops::Range};

use super::{row_set::RowSet, summary::Column, table::Table};
use crate::mailbox::name::FLAGGED;

/// A column of the list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ListColumn {
    Flags,
    #[default]
    Date,
    Type,
    SourceIp,
    Domain,
    Reporter,
    Recipient,
    Customer,
    Format,
    Incidents,
    Warnings,
    Subject,
}

impl ListColumn {
    pub const NAMED: [(&str, Self); 12] = [
        ("flags", Self::Flags),
        ("date", Self::Date),
        ("type", Self::Type),
        ("source-ip", Self::SourceIp),
        ("domain", Self::Domain),
        ("reporter", Self::Reporter),
        ("recipient", Self::Recipient),
        ("customer", Self::Customer),
        ("format", Self::Format),
        ("incidents", Self::Incidents),
        ("warnings", Self::Warnings),
        ("subject", Self::Subject),
    ];

    /// The summary column that it shows, if it shows text.
    pub fn text(self) -> Option<Column> {
        Some(match self {
            Self::Type => Column::Type,
            Self::SourceIp => Column::SourceIp,
            Self::Domain => Column::Domain,
            Self::Reporter => Column::Reporter,
            Self::Recipient => Column::Recipients,
            Self::Customer => Column::Customer,
            Self::Subject => Column::Topic,
            _ => return None,
        })
    }
}

/// Text sorts from A, and dates and counts from the largest. Ties stay newest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sort {
    pub column: ListColumn,
    pub reversed: bool,
}

#[derive(Default)]
pub struct Orders {
    by_date: Vec<u32>,
    /// For each text column, its values in order.
    values: [Vec<u32>; Column::ALL.len()],
}

impl Orders {
    pub fn newest_first(&mut self, table: &Table, rows: &RowSet) -> Vec<u32> {
        let added = self.by_date.len() as u32..table.rows.len() as u32;
        extend(&mut self.by_date, added, |a, b| {
            let (a, b) = (table.row(a), table.row(b));
            b.date
                .cmp(&a.date)
                .then_with(|| (a.id, a.version).cmp(&(b.id, b.version)))
        });
        self.by_date
            .iter()
            .copied()
            .filter(|&row| rows.contains(row))
            .collect()
    }

    pub fn sorted(&mut self, table: &Table, rows: &RowSet, sort: Sort) -> Vec<u32> {
        const MOST: u32 = u16::MAX as u32;
        let mut rows = self.newest_first(table, rows);
        let by_number = |key: &dyn Fn(u32) -> u32| {
            (
                rows.iter().map(|&row| MOST - key(row).min(MOST)).collect(),
                MOST + 1,
            )
        };
        let (mut keys, limit): (Vec<u32>, u32) = match (sort.column.text(), sort.column) {
            (Some(column), _) => {
                self.order_values(table, column, u32::MAX);
                let mut ranks = vec![0; self.values[column as usize].len()];
                self.values[column as usize]
                    .iter()
                    .zip(0..)
                    .for_each(|(&value, rank)| ranks[value as usize] = rank);
                let cells = &table.cells[column as usize];
                (
                    rows.iter()
                        .map(|&row| ranks[cells[row as usize] as usize])
                        .collect(),
                    ranks.len() as u32,
                )
            }
            (_, ListColumn::Flags) => by_number(&|row| {
                u32::from(table.flags(row).has(FLAGGED)) * 2 + u32::from(table.is_unread(row))
            }),
            (_, ListColumn::Format) => by_number(&|row| MOST - u32::from(table.row(row).format)),
            (_, ListColumn::Incidents) => by_number(&|row| table.row(row).incidents),
            (_, ListColumn::Warnings) => by_number(&|row| table.row(row).warnings.into()),
            _ => {
                if sort.reversed {
                    rows.reverse();
                }
                return rows;
            }
        };
        if sort.reversed {
            keys.iter_mut().for_each(|key| *key = limit - 1 - *key);
        }
        counting_sort(&rows, &keys, limit).0
    }

    /// Does a little of the work that a later sort would need, and says whether there was any.
    pub fn prepare(&mut self, table: &Table) -> bool {
        ListColumn::NAMED
            .iter()
            .filter_map(|(_, column)| column.text())
            .any(|column| self.order_values(table, column, 8192))
    }

    fn order_values(&mut self, table: &Table, column: Column, most: u32) -> bool {
        let (pool, sorted) = (
            &table.pools[column as usize],
            &mut self.values[column as usize],
        );
        let start = sorted.len() as u32;
        let compare = |a: u32, b: u32| match (column, pool.get(a), pool.get(b)) {
            (_, a, b) if a.is_empty() || b.is_empty() => a.is_empty().cmp(&b.is_empty()),
            (Column::SourceIp, a, b) => a.parse::<IpAddr>().ok().cmp(&b.parse().ok()),
            (_, a, b) => a
                .bytes()
                .map(|byte| byte.to_ascii_lowercase())
                .cmp(b.bytes().map(|byte| byte.to_ascii_lowercase()))
                .then(a.cmp(b)),
        };
        extend(
            sorted,
            start..pool.len().min(start.saturating_add(most)),
            compare,
        );
        start < pool.len()
    }
}

/// Merges `added` into `sorted`, from the back and in place.
fn extend(sorted: &mut Vec<u32>, added: Range<u32>, compare: impl Fn(u32, u32) -> Ordering) {
    let mut added: Vec<u32> = added.collect();
    added.sort_by(|&a, &b| compare(a, b));
    let mut end = sorted.len();
    sorted.resize(end + added.len(), 0);
    for (before, &item) in added.iter().enumerate().rev() {
        let goes_last = end == 0 || compare(sorted[end - 1], item).is_le();
        let at = if goes_last {
            end
        } else {
            sorted[..end].partition_point(|&other| compare(other, item).is_le())
        };
        sorted.copy_within(at..end, at + before + 1);
        sorted[at + before] = item;
        end = at;
    }
}

/// A stable sort by keys below `limit`. Also gives where each key's run ends.
pub(super) fn counting_sort(items: &[u32], keys: &[u32], limit: u32) -> (Vec<u32>, Vec<u32>) {
    let mut next = vec![0_u32; limit as usize];
    keys.iter().for_each(|&key| next[key as usize] += 1);
    next.iter_mut()
        .fold(0, |start, slot| start + std::mem::replace(slot, start));
    let mut sorted = vec![0; items.len()];
    for (&item, &key) in items.iter().zip(keys) {
        sorted[next[key as usize] as usize] = item;
        next[key as usize] += 1;
    }
    (sorted, next)
}
