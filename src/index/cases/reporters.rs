//! The people who have reported a case, and what they have yet to hear. This looks at the index alone.

use hashbrown::{HashMap, HashSet};

use super::case::Case;
use crate::{
    desk::cases::MessageKind,
    index::{columns::Column, ids::EventId, records::MessageTraits, table::Table},
    mailbox::handle::Handle,
};

/// One person, with their latest report in the case.
pub struct Reporter {
    pub address: String,
    pub handle: Handle,
    /// The report's first event in the case, counted from 0.
    pub event: usize,
    /// In Unix seconds.
    pub reported: i64,
}

pub struct Reporters {
    /// The latest first.
    pub people: Vec<Reporter>,
    /// How many reports come from feedback loops, feeds and no-reply addresses, which hear nothing.
    pub by_programs: usize,
}

impl Reporters {
    pub fn of(table: &Table, events: &[EventId]) -> Self {
        let mut latest: HashMap<String, EventId> = HashMap::new();
        let mut messages = HashSet::new();
        for &id in events {
            let event = table.event(id);
            if !table
                .message(event.message)
                .traits
                .contains(MessageTraits::BY_PERSON)
                || !messages.insert(event.message)
            {
                continue;
            }
            let known = latest
                .entry(table.text(id, Column::Reporter).to_lowercase())
                .or_insert(id);
            if event.reported > table.event(*known).reported {
                *known = id;
            }
        }
        let mut people = Vec::new();
        for id in latest.into_values() {
            let event = table.event(id);
            people.push(Reporter {
                address: table.text(id, Column::Reporter).to_owned(),
                handle: table.handle(event.message),
                event: table.place_in_message(id),
                reported: event.reported,
            });
        }
        people.sort_by(|one, other| {
            (other.reported, &one.address).cmp(&(one.reported, &other.address))
        });
        Self {
            people,
            by_programs: table
                .first_of_each_message(events)
                .count()
                .saturating_sub(messages.len()),
        }
    }

    /// Those who have yet to get what [`kind_for`] names.
    pub fn untold(&self, case: &Case) -> impl Iterator<Item = &Reporter> {
        let kind = kind_for(case);
        self.people.iter().filter(move |person| {
            !case
                .record
                .as_ref()
                .is_some_and(|record| record.has_told_reporter(&person.address, kind))
        })
    }
}

/// Reporters get a receipt while their case is open, and the result once it is resolved.
pub fn kind_for(case: &Case) -> MessageKind {
    match case.resolution() {
        Some(_) => MessageKind::Result,
        None => MessageKind::Receipt,
    }
}
