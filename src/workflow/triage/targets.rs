//! The messages that an action applies to.

use std::sync::Arc;

use crate::{
    content_id::ContentId,
    index::{
        ids::{EventId, IdSet, MessageId},
        shared::SharedTable,
        table::Table,
        view::Scope,
    },
};

/// The table is held for this many messages at a time, so that its writer never waits long.
const MESSAGES_AT_ONCE: usize = 1024;

#[derive(Clone, Debug)]
pub struct Targets {
    pub table: SharedTable,
    /// Where they were chosen. In all folders, a message stands for its copies too.
    pub scope: Scope,
    pub messages: Arc<Vec<MessageId>>,
    /// The events that they were chosen for: those that matched the query, or the group's.
    pub events: Arc<IdSet<EventId>>,
}

impl Targets {
    pub fn len(&self) -> usize {
        self.messages.len()
    }

    /// Messages of any folder, each with all its events.
    pub fn of_messages(table: &SharedTable, messages: Vec<MessageId>) -> Self {
        Self {
            table: table.clone(),
            scope: Scope::ALL_FOLDERS,
            messages: Arc::new(messages),
            events: Arc::default(),
        }
    }

    /// Those of the messages that pass a test.
    pub fn narrowed(&self, keeps: impl Fn(&Table, MessageId) -> bool) -> Self {
        let kept = self.gather(|table, message| keeps(table, message).then_some(message));
        Self {
            messages: Arc::new(kept.into_iter().flatten().collect()),
            ..self.clone()
        }
    }

    /// Takes what is needed of each message.
    pub fn gather<T>(&self, mut take: impl FnMut(&Table, MessageId) -> T) -> Vec<T> {
        let mut gathered = Vec::with_capacity(self.len());
        for chunk in self.messages.chunks(MESSAGES_AT_ONCE) {
            let table = self.table.read();
            gathered.extend(chunk.iter().map(|&message| take(&table, message)));
        }
        gathered
    }

    /// Each content once, since identical copies share their notes and tags.
    pub fn contents(&self) -> Vec<ContentId> {
        let mut contents = self.gather(|table, message| table.message(message).content);
        contents.sort_unstable();
        contents.dedup();
        contents
    }

    /// The events that they were chosen for, each in the copy of its message that counts among all folders.
    pub fn counted_events(&self) -> IdSet<EventId> {
        let table = self.table.read();
        let counted = &table.view(Scope::ALL_FOLDERS).events;
        let folders = table.folders_in(Scope::ALL_FOLDERS);
        let mut events = IdSet::default();
        for &message in self.messages.iter() {
            for place in self.chosen_events(&table, message) {
                let copies = table.copies_in(&folders, message);
                let mut same = copies.filter_map(|copy| table.message(copy).events().nth(place));
                if let Some(event) = same.find(|&event| counted.contains(event)) {
                    events.insert(event);
                }
            }
        }
        events
    }

    /// Which of a message's events it was chosen for, counted from 0. With none in particular, it is all of them.
    pub fn chosen_events(&self, table: &Table, message: MessageId) -> Vec<usize> {
        let events = table.message(message).events().enumerate();
        let chosen: Vec<_> = events
            .clone()
            .filter(|(_, event)| self.events.contains(*event))
            .map(|(at, _)| at)
            .collect();
        if chosen.is_empty() {
            events.map(|(at, _)| at).collect()
        } else {
            chosen
        }
    }
}
