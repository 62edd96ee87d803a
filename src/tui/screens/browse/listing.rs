//! One view of the mail: its folders, query and shape, the latest result, and a cursor that stays on its entry.

use std::sync::Arc;

use super::group_details::GroupRef;
use crate::{
    index::{
        ids::{EventId, IdSet, MessageId},
        overview::Row,
        table::Table,
        view::{Scope, Totals},
    },
    tui::widgets::cursor::Cursor,
    workflow::queries::search::{Found, Shape},
};

#[derive(Debug)]
pub struct Listing {
    pub scope: Scope,
    pub query: String,
    pub shape: Shape,
    pub found: Found,
    pub totals: Totals,
    /// The overview has no use for its top row.
    pub cursor: Cursor<MessageId>,
    /// Whether the queue covered this listing when it was left, so that the way back leads to the queue.
    pub is_behind_queue: bool,
}

impl Listing {
    pub fn new(scope: Scope, query: String, shape: Shape) -> Self {
        Self {
            scope,
            query,
            shape,
            found: Found::default(),
            totals: Totals {
                percent_read: Some(0),
                ..Totals::default()
            },
            cursor: Cursor::default(),
            is_behind_queue: false,
        }
    }

    pub fn is_of_rows(&self) -> bool {
        self.shape == Shape::Rows
    }

    /// How many entries the cursor can be on.
    pub fn len(&self) -> usize {
        match self.shape {
            Shape::Rows => self.found.rows.len(),
            Shape::Groups(_) => self.found.groups.as_ref().map_or(0, |groups| groups.len()),
            Shape::Overview => {
                let overview = self.found.overview.as_ref();
                overview.map_or(0, |overview| overview.rows.len())
            }
        }
    }

    /// The group under the cursor.
    pub fn group(&self) -> Option<GroupRef> {
        let groups = self.found.groups.as_ref()?;
        (self.cursor.index < groups.len()).then(|| GroupRef {
            groups: Arc::clone(groups),
            index: self.cursor.index,
        })
    }

    /// The overview's row under the cursor.
    pub fn overview_row(&self) -> Option<&Row> {
        self.found.overview.as_ref()?.rows.get(self.cursor.index)
    }

    /// The event that the row under the cursor shows.
    pub fn row(&self) -> Option<EventId> {
        self.found
            .rows
            .get(self.cursor.index)
            .copied()
            .filter(|_| self.is_of_rows())
    }

    /// The row's event, or all events of the group. A row of the overview has none to act on.
    pub fn events_at(&self, index: usize) -> &[EventId] {
        match &self.found.groups {
            _ if index >= self.len() || self.shape == Shape::Overview => &[],
            Some(groups) => groups.events(index),
            None => &self.found.rows[index..=index],
        }
    }

    /// The messages that an entry stands for.
    pub fn messages_at<'a>(
        &'a self,
        table: &'a Table,
        index: usize,
    ) -> impl Iterator<Item = MessageId> + 'a {
        table.messages_of(self.events_at(index))
    }

    /// Adds the events that an entry is listed for: the group's, or those of the row's message that match.
    pub fn add_events_at(&self, table: &Table, index: usize, events: &mut IdSet<EventId>) {
        events.extend(self.events_at(index).iter().copied());
        if self.is_of_rows() {
            let siblings = self
                .messages_at(table, index)
                .flat_map(|message| table.message(message).events());
            events.extend(siblings.filter(|&event| self.found.events.contains(event)));
        }
    }

    pub fn move_to(&mut self, index: usize) {
        self.cursor.move_to(index, self.len());
    }

    /// Takes a new result. The cursor stays on its entry, or goes to the next one that is still in the folder.
    pub fn replace(&mut self, found: Found, table: &Table) {
        let old = std::mem::replace(&mut self.found, found);
        let wanted = self
            .cursor
            .go_to_when_listed
            .and_then(|message| self.position_of(table, message));
        let followed =
            (wanted.is_none() && self.cursor.is_anchored).then(|| self.follow_entry(&old, table));
        self.cursor.take_new_rows(self.len(), wanted, followed);
    }

    fn follow_entry(&self, old: &Found, table: &Table) -> usize {
        if let (Some(old), Some(new)) = (&old.groups, &self.found.groups) {
            let label =
                (self.cursor.index < old.len()).then(|| old.label(table, self.cursor.index));
            return (0..new.len())
                .find(|&index| Some(new.label(table, index)) == label)
                .unwrap_or(self.cursor.index);
        }
        if let (Some(old), Some(new)) = (&old.overview, &self.found.overview) {
            let followed = old.rows.get(self.cursor.index);
            let is_followed = |row: &Row| {
                followed.is_some_and(|old| old.section() == row.section() && old.label == row.label)
            };
            return new
                .rows
                .iter()
                .position(is_followed)
                .unwrap_or(self.cursor.index);
        }
        let folders = table.folders_in(self.scope);
        let mut onward = old
            .rows
            .iter()
            .skip(self.cursor.index)
            .map(|&row| table.message_of(row));
        match onward.find(|&message| table.lies_in(&folders, message)) {
            Some(message) => self.position_of(table, message).unwrap_or(0),
            None => self.cursor.index,
        }
    }

    /// The message's row or group. In all folders, the row may be that of an identical copy.
    pub fn position_of(&self, table: &Table, message: MessageId) -> Option<usize> {
        if !self.is_of_rows() {
            // A mail with many events is in several groups, and the one under the cursor comes first.
            let mut groups = std::iter::once(self.cursor.index).chain(0..self.len());
            return groups
                .find(|&index| self.messages_at(table, index).any(|held| held == message));
        }
        let position = |message: MessageId| {
            let record = table.message(message);
            let events = record.first_event.0..record.first_event.0 + record.event_count;
            self.found
                .rows
                .iter()
                .position(|row| events.contains(&row.0))
        };
        let folders = table.folders_in(self.scope);
        position(message).or_else(|| {
            table
                .copies_in(&folders, message)
                .filter(|&copy| copy != message)
                .find_map(position)
        })
    }
}
