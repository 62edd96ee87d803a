//! One view of the folder: a query, its shape, the latest result, and a cursor that stays on its message or group.

use std::sync::Arc;

use jiff::tz::TimeZone;

use super::event::Request;
use crate::index::{
    groups::{Groups, Key},
    order::{Orders, Sort},
    overview::Overview,
    row_set::RowSet,
    table::Table,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    #[default]
    Rows,
    Groups(Key),
    Overview,
}

#[derive(Clone, Debug, Default)]
pub struct Found {
    /// The rows that match, in order.
    pub rows: Arc<Vec<u32>>,
    pub groups: Option<Arc<Groups>>,
    pub overview: Option<Arc<Overview>>,
}

impl Found {
    /// Puts the matching rows in the shape that was asked for. This is the work of another thread than the input's.
    pub fn new(
        table: &Table,
        rows: &RowSet,
        request: &Request,
        orders: &mut Orders,
        zone: &TimeZone,
    ) -> Self {
        let rows = Arc::new(orders.sorted(
            table,
            rows,
            if request.shape == Shape::Rows {
                request.sort
            } else {
                Sort::default()
            },
        ));
        match request.shape {
            Shape::Rows => Self {
                rows,
                ..Self::default()
            },
            Shape::Groups(key) => Self {
                groups: Some(Arc::new(Groups::new(table, &rows, key, zone))),
                rows,
                overview: None,
            },
            Shape::Overview => Self {
                overview: Some(Arc::new(Overview::new(table, &rows, zone))),
                rows,
                groups: None,
            },
        }
    }
}

#[derive(Debug, Default)]
pub struct Listing {
    pub query: String,
    pub reads_files: bool,
    pub shape: Shape,
    pub found: Found,
    pub cursor: usize,
    /// The first row on the screen; for the overview, the first byte.
    pub top: usize,
    /// Until the operator moves or the folder is read, the cursor stays on the top row, whichever message that is.
    pub is_anchored: bool,
    pub go_to_when_listed: Option<u32>,
}

impl Listing {
    pub fn is_of_rows(&self) -> bool {
        self.shape == Shape::Rows
    }

    pub fn is_overview(&self) -> bool {
        self.shape == Shape::Overview
    }

    pub fn len(&self) -> usize {
        match self.shape {
            Shape::Rows => self.found.rows.len(),
            _ => self.found.groups.as_ref().map_or(0, |groups| groups.len()),
        }
    }

    /// The message under the cursor.
    pub fn row(&self) -> Option<u32> {
        self.found
            .rows
            .get(self.cursor)
            .copied()
            .filter(|_| self.is_of_rows())
    }

    /// The messages that an entry stands for: itself, or its group's.
    pub fn rows_at(&self, index: usize) -> &[u32] {
        match &self.found.groups {
            _ if index >= self.len() => &[],
            Some(groups) => groups.rows(index),
            None => &self.found.rows[index..=index],
        }
    }

    pub fn move_to(&mut self, index: usize) {
        self.cursor = index.min(self.len().saturating_sub(1));
        (self.is_anchored, self.go_to_when_listed) = (true, None);
    }

    /// Takes a new result. The cursor stays on its entry, or goes to the next one that is still in the folder.
    pub fn replace(&mut self, found: Found, table: &Table) {
        let old = std::mem::replace(&mut self.found, found);
        let position = |row: u32| self.found.rows.iter().position(|&other| other == row);
        let restored = self
            .go_to_when_listed
            .and_then(position)
            .filter(|_| self.is_of_rows());
        let cursor = match (&old.groups, &self.found.groups) {
            _ if restored.is_some() => restored,
            _ if !self.is_anchored => Some(0),
            (Some(old), Some(new)) if self.cursor < old.len() => {
                let label = old.label(table, self.cursor);
                (0..new.len())
                    .find(|&index| new.label(table, index) == label)
                    .or(Some(self.cursor))
            }
            _ => match old
                .rows
                .iter()
                .skip(self.cursor)
                .find(|&&row| table.live().contains(row))
            {
                Some(&row) => position(row),
                None => Some(self.cursor),
            },
        };
        let cursor = cursor.unwrap_or(0).min(self.len().saturating_sub(1));
        if self.top > 0 && !self.is_overview() {
            self.top = (self.top + cursor).saturating_sub(self.cursor);
        }
        self.cursor = cursor;
        self.go_to_when_listed = self.go_to_when_listed.filter(|_| restored.is_none());
    }
}
