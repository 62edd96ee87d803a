//! A table that several threads look at and one changes.

use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use super::table::Table;

#[derive(Clone, Debug, Default)]
pub struct SharedTable(Arc<RwLock<Table>>);

impl SharedTable {
    pub fn new(table: Table) -> Self {
        Self(Arc::new(RwLock::new(table)))
    }

    /// Never take this twice on one thread: a writer that waits in between would block the second for ever.
    pub fn read(&self) -> RwLockReadGuard<'_, Table> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// A writer that waits holds up new readers, the input thread among them. So the only thread that reads for long,
    /// the one that answers queries, is also the only one that writes.
    pub fn write(&self) -> RwLockWriteGuard<'_, Table> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}
