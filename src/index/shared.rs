//! A table that several threads look at and one changes.

use std::{
    ops::Deref,
    sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard},
};

use super::table::Table;

#[derive(Clone, Debug, Default)]
pub struct SharedTable {
    table: Arc<RwLock<Table>>,
    /// A writer that waits for the table holds up new readers, the input thread among them. So it waits for long
    /// readers here, where it is in no short reader's way.
    long_reads: Arc<RwLock<()>>,
}

pub struct LongRead<'a> {
    table: RwLockReadGuard<'a, Table>,
    _turn: RwLockReadGuard<'a, ()>,
}

impl Deref for LongRead<'_> {
    type Target = Table;

    fn deref(&self) -> &Table {
        &self.table
    }
}

impl SharedTable {
    pub fn new(table: Table) -> Self {
        Self {
            table: Arc::new(RwLock::new(table)),
            long_reads: Arc::default(),
        }
    }

    /// Never take this twice on one thread: a writer that waits in between would block the second for ever.
    pub fn read(&self) -> RwLockReadGuard<'_, Table> {
        self.table.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Like [`Self::read`], for work that goes through the whole table on a thread other than the writer's.
    pub fn read_at_length(&self) -> LongRead<'_> {
        let turn = self
            .long_reads
            .read()
            .unwrap_or_else(PoisonError::into_inner);
        LongRead {
            table: self.read(),
            _turn: turn,
        }
    }

    /// Only one thread writes: the one that answers queries.
    pub fn write(&self) -> RwLockWriteGuard<'_, Table> {
        let _turn = self
            .long_reads
            .write()
            .unwrap_or_else(PoisonError::into_inner);
        self.table.write().unwrap_or_else(PoisonError::into_inner)
    }
}
