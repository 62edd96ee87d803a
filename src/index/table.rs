//! The summaries of one mailbox, by column. A row keeps its number for as long as the table lives.

use hashbrown::HashTable;

use super::{
    pool::Pool,
    row_set::RowSet,
    summary::{Column, Row, Summary},
};
use crate::mailbox::name::{Flags, Names, SEEN};

#[derive(Debug, Default)]
pub struct Table {
    pub(super) rows: Vec<Row>,
    pub(super) pools: [Pool; Column::ALL.len()],
    pub(super) cells: [Vec<u32>; Column::ALL.len()],
    /// The rows whose message is in the mailbox now. The others are from the cache, or have left.
    live: RowSet,
    /// Counted after every change, so kept as sets.
    reports: RowSet,
    unread: RowSet,
    /// For each row, its place in `names`, and its flags.
    places: Vec<(u32, Flags)>,
    names: Names,
    by_version: HashTable<(u64, u32)>,
    /// How many rows were added that the cache lacks.
    pub unsaved: usize,
}

/// What a scan found.
#[derive(Debug, Default)]
pub struct Batch {
    pub names: Names,
    /// For each name its file's version, and its summary unless the table has that version already.
    pub found: Vec<(u64, Option<Box<Summary>>)>,
    /// The versions that no file has any more.
    pub lost: Vec<u64>,
    /// Why some entries are not messages.
    pub skipped: Vec<String>,
}

impl Table {
    pub(super) fn from_parts(
        rows: Vec<Row>,
        pools: [Pool; Column::ALL.len()],
        cells: [Vec<u32>; Column::ALL.len()],
    ) -> Self {
        let mut by_version = HashTable::with_capacity(rows.len());
        for (row, number) in rows.iter().zip(0..).filter(|(row, _)| !row.is_volatile()) {
            by_version.insert_unique(row.version, (row.version, number), |&(version, _)| version);
        }
        let reports = (0..rows.len() as u32)
            .filter(|&row| rows[row as usize].is(Row::REPORT))
            .collect();
        Self {
            reports,
            places: vec![Default::default(); rows.len()],
            rows,
            pools,
            cells,
            by_version,
            ..Self::default()
        }
    }

    /// `total` is the number of entries in the whole scan.
    pub fn apply(&mut self, batch: &Batch, total: usize) {
        if self.rows.is_empty() {
            self.reserve(total + total / 16);
        }
        let known: Vec<_> = batch
            .found
            .iter()
            .map(|(version, _)| self.find(*version))
            .collect();
        for ((name, (version, summary)), known) in batch.names.iter().zip(&batch.found).zip(known) {
            // Two links to one file can be in the same batch.
            let row = known
                .or_else(|| self.find(*version))
                .or_else(|| Some(self.push(*version, summary.as_ref()?)));
            if let Some(row) = row {
                self.place(row, Some(name));
            }
        }
        for row in batch
            .lost
            .iter()
            .filter_map(|&version| self.find(version))
            .collect::<Vec<_>>()
        {
            self.place(row, None);
        }
    }

    /// Growing by steps would leave holes in the heap, and hold the table's lock while everything is copied.
    fn reserve(&mut self, rows: usize) {
        self.rows.reserve(rows);
        self.places.reserve(rows);
        self.cells.iter_mut().for_each(|cells| cells.reserve(rows));
        self.by_version.reserve(rows, |&(version, _)| version);
        for column in [Column::Topic, Column::Recipients] {
            self.pools[column as usize].reserve(rows);
        }
    }

    pub fn find(&self, version: u64) -> Option<u32> {
        self.by_version
            .find(version, |&(other, _)| other == version)
            .map(|&(_, row)| row)
    }

    pub(super) fn versions(&self) -> impl ExactSizeIterator<Item = u64> {
        self.by_version.iter().map(|&(version, _)| version)
    }

    fn push(&mut self, version: u64, summary: &Summary) -> u32 {
        self.unsaved += usize::from(!summary.row.is_volatile());
        self.push_row(
            Row {
                version,
                ..summary.row
            },
            |column| summary.cell(column),
        )
    }

    fn push_row<'a>(&mut self, row: Row, cell: impl Fn(Column) -> &'a str) -> u32 {
        let number = self.rows.len() as u32;
        for column in Column::ALL {
            self.cells[column as usize].push(self.pools[column as usize].intern(cell(column)));
        }
        self.rows.push(row);
        if row.is(Row::REPORT) {
            self.reports.insert(number);
        }
        self.places.push(Default::default());
        self.by_version
            .insert_unique(row.version, (row.version, number), |&(version, _)| version);
        number
    }

    /// A copy without the rows that have left.
    pub(super) fn compacted(&self) -> Self {
        let mut copy = Self::default();
        for row in self.live.iter() {
            copy.push_row(*self.row(row), |column| self.cell(row, column));
        }
        copy
    }

    /// Notes a row's new name, or that it has left the mailbox.
    pub fn place(&mut self, row: u32, name: Option<&[u8]>) {
        let Some(name) = name else {
            return self.live.remove(row);
        };
        if !self.live.contains(row) || self.name(row) != name {
            self.places[row as usize] = (self.names.len() as u32, Flags::of(name));
            self.names.push(&[name]);
            self.live.insert(row);
            if self.flags(row).has(SEEN) {
                self.unread.remove(row)
            } else {
                self.unread.insert(row)
            }
        }
    }

    pub fn live(&self) -> &RowSet {
        &self.live
    }

    pub fn row(&self, row: u32) -> &Row {
        &self.rows[row as usize]
    }

    /// The last known name of a row that is or was live.
    pub fn name(&self, row: u32) -> &[u8] {
        self.names.get(self.places[row as usize].0 as usize)
    }

    pub fn flags(&self, row: u32) -> Flags {
        self.places[row as usize].1
    }

    pub fn with_trait(&self, rows: &RowSet, which: u8) -> RowSet {
        if which == Row::REPORT {
            rows.common(&self.reports)
        } else {
            rows.filtered(|row| self.row(row).is(which))
        }
    }

    pub fn unread(&self) -> RowSet {
        self.live.common(&self.unread)
    }

    pub fn subject(&self, row: u32) -> String {
        let topic = if self.row(row).is(Row::SUBJECT_ENDS_IN_TOPIC) {
            self.cell(row, Column::Topic)
        } else {
            ""
        };
        [self.cell(row, Column::Subject), topic].concat()
    }

    /// Does a little of the work that the first new message after a cached start would need, if there is any.
    pub fn prepare(&mut self) -> bool {
        self.pools.iter_mut().any(|pool| pool.index(8192))
    }

    pub fn is_unread(&self, row: u32) -> bool {
        self.unread.contains(row)
    }

    pub fn cell(&self, row: u32, column: Column) -> &str {
        self.pools[column as usize].get(self.cells[column as usize][row as usize])
    }

    /// The other reports about the same original.
    pub fn related(&self, row: u32) -> RowSet {
        match self.row(row).original {
            0 => RowSet::default(),
            key => self
                .live
                .filtered(|other| self.row(other).original == key && other != row),
        }
    }
}
