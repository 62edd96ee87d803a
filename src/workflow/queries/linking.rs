//! What the other reports in all folders say about a report: the same original, and the same source before.

use std::collections::BTreeMap;

use jiff::Timestamp;

use crate::index::{
    columns::Column,
    ids::{EventId, IdSet},
    table::Table,
    view::View,
};

/// How a not-spam and a complaint about one original stand to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opposition {
    /// The same person has since said the opposite.
    CountermandedBy,
    Countermands,
    /// Another recipient says the opposite.
    Disagrees,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Opposed {
    pub opposition: Opposition,
    pub feedback_type: String,
    pub date: Timestamp,
}

/// The other reports about the same original.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Links {
    pub opposed: Option<Opposed>,
    /// Those of the same type, from the same reporter, for the same recipients.
    pub duplicates: usize,
    pub others: usize,
}

pub fn links(table: &Table, view: &View, event: EventId) -> Links {
    let original = table.event(event).original;
    if original == 0 {
        return Links::default();
    }
    let same_original = view
        .events
        .filtered(|other| table.event(other).original == original);
    let related = in_other_messages(table, &same_original, event);

    let same =
        |other: EventId, column: Column| table.value(other, column) == table.value(event, column);
    let is_retraction = |event: EventId| table.text(event, Column::Type) == "not-spam";
    let is_complaint =
        |event: EventId| matches!(table.text(event, Column::Type), "abuse" | "fraud" | "virus");
    let opposes = |&other: &EventId| {
        (is_retraction(event) && is_complaint(other))
            || (is_complaint(event) && is_retraction(other))
    };
    let closeness =
        |&other: &EventId| (same(other, Column::Recipient), table.event(other).reported);
    let opposed = related
        .iter()
        .copied()
        .filter(opposes)
        .max_by_key(closeness)
        .map(|other| {
            let opposition = if !same(other, Column::Recipient) {
                Opposition::Disagrees
            } else if table.event(other).reported > table.event(event).reported {
                Opposition::CountermandedBy
            } else {
                Opposition::Countermands
            };
            Opposed {
                opposition,
                feedback_type: table.text(other, Column::Type).to_owned(),
                date: table.event(other).report_date(),
            }
        });
    let is_duplicate = |other: EventId| {
        [Column::Type, Column::Recipient, Column::Reporter]
            .into_iter()
            .all(|column| same(other, column))
    };
    let duplicates = related.iter().filter(|&&other| is_duplicate(other)).count();
    let others = related.len() - duplicates - usize::from(opposed.is_some());
    Links {
        opposed,
        duplicates,
        others,
    }
}

/// The reports about the same source that came before a given report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Past {
    /// The source IP, or for an event without one its domain.
    pub column: Column,
    pub source: String,
    /// One event for each earlier message.
    pub earlier: Vec<EventId>,
    pub last: Option<Timestamp>,
    /// Whether every folder has been read.
    pub is_complete: bool,
}

impl Past {
    /// `None` for an event that accuses no source.
    pub fn of(table: &Table, view: &View, event: EventId) -> Option<Self> {
        if !table.complaints().contains(event) {
            return None;
        }
        let has_value = |column: &Column| !table.text(event, *column).is_empty();
        let column = [Column::SourceIp, Column::Domain]
            .into_iter()
            .find(has_value)?;
        let source = table.value(event, column);
        let mut same_source = table
            .column(column)
            .cells
            .select(&view.events, |value| value == source);
        same_source.keep_only(table.complaints());

        // Of two reports in one second, the earlier is the one that stands lower in the list.
        let content = |event: EventId| table.message(table.message_of(event)).content;
        let date = table.event(event).reported;
        let before = same_source.filtered(|other| {
            let other_date = table.event(other).reported;
            other_date < date || (other_date == date && content(other) > content(event))
        });
        let before: Vec<_> = before.iter().collect();
        let earlier: Vec<_> = table.first_of_each_message(&before).collect();
        let latest = earlier
            .iter()
            .max_by_key(|&&other| table.event(other).reported);
        Some(Self {
            column,
            source: table.text(event, column).to_owned(),
            last: latest.map(|&latest| table.event(latest).report_date()),
            earlier,
            is_complete: view.totals.is_complete(),
        })
    }

    /// How many of the earlier reports lie in each folder.
    pub fn by_folder(&self, table: &Table) -> BTreeMap<String, usize> {
        let mut counts = BTreeMap::new();
        for &event in &self.earlier {
            *counts
                .entry(table.folder_name_of(table.message_of(event)))
                .or_default() += 1;
        }
        counts
            .into_iter()
            .map(|(folder, count)| (folder.to_owned(), count))
            .collect()
    }
}

/// One event for each message but that of `event` and its identical copies.
fn in_other_messages(table: &Table, events: &IdSet<EventId>, event: EventId) -> Vec<EventId> {
    let content = |event: EventId| table.message(table.message_of(event)).content;
    let others: Vec<_> = events
        .iter()
        .filter(|&other| content(other) != content(event))
        .collect();
    table.first_of_each_message(&others).collect()
}
