//! What the scanning thread has to do. The other threads add to it.

use std::{
    collections::HashSet,
    path::PathBuf,
    sync::{Condvar, Mutex, MutexGuard, PoisonError},
};

use crate::index::ids::FolderId;

#[derive(Default)]
pub struct Items {
    /// The folder that the operator is looking at, if it is a single one.
    pub wanted: Option<FolderId>,
    /// The paths of the folders that may have changed.
    pub changed: HashSet<PathBuf>,
    pub is_closed: bool,
    /// Whether anything was added since the scanning thread last waited.
    has_news: bool,
}

#[derive(Default)]
pub struct Agenda {
    items: Mutex<Items>,
    added: Condvar,
}

impl Agenda {
    pub fn items(&self) -> MutexGuard<'_, Items> {
        self.items.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add(&self, add: impl FnOnce(&mut Items)) {
        let mut items = self.items();
        add(&mut items);
        items.has_news = true;
        self.added.notify_one();
    }

    pub fn wait_for_news(&self) {
        let waited = self.added.wait_while(self.items(), |items| !items.has_news);
        waited.unwrap_or_else(PoisonError::into_inner).has_news = false;
    }
}
