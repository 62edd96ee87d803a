//! Puts the customer command's answers into the table, without reading any file again.
//!
//! What the cache says about such an event is only shown until it is checked here, so the kept answers alone decide.

use super::{
    columns::Column,
    ids::{EventId, IdSet},
    owners::{CustomerCommand, Owners, Question},
    records::{EventTraits, instant},
    shared::SharedTable,
    table::Table,
    updates::{Attribution, Update},
};

/// The table is locked for this many changes at a time, so that drawing is not held up.
const CHANGES_AT_ONCE: usize = 10_000;

/// An event that the command has not answered about. The newest is the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unanswered {
    reported: i64,
    pub event: EventId,
}

/// Remembers what it has checked, so that a delivery costs one look and not one for each event.
#[derive(Default)]
pub struct Attributor {
    checked: IdSet<EventId>,
    waiting: IdSet<EventId>,
    answer_count: usize,
    renamings: usize,
}

impl Attributor {
    /// Gives the events that have no answer, each only once. Only the table's one writer may call this.
    pub fn catch_up(&mut self, shared: &SharedTable, owners: &Owners) -> Vec<Unanswered> {
        let Some(command) = &owners.command else {
            return Vec::new();
        };
        let Some(answer_count) = command.answer_count() else {
            return Vec::new();
        };
        let table = shared.read();
        // A customer's new name also holds for the events that were answered under the old one.
        if std::mem::replace(&mut self.renamings, command.renamings()) != self.renamings {
            self.checked = IdSet::default();
        }
        let mut due = self.take_unchecked(&table);
        if std::mem::replace(&mut self.answer_count, answer_count) != answer_count {
            due.add_all(&self.waiting);
        }
        let mut changes = Vec::new();
        let mut unanswered = Vec::new();
        for event in due.iter() {
            let attribution = attribution(&table, event, owners, command);
            let is_waiting = attribution.traits.contains(EventTraits::UNKNOWN_CUSTOMER);
            if is_waiting && !self.waiting.contains(event) {
                let reported = table.event(event).reported;
                unanswered.push(Unanswered { reported, event });
            }
            self.waiting.set(event, is_waiting);
            if attribution.traits != table.event(event).traits
                || attribution.customer != table.text(event, Column::Customer)
            {
                changes.push(attribution);
            }
        }
        drop(table);
        while !changes.is_empty() {
            let some = changes.split_off(changes.len().saturating_sub(CHANGES_AT_ONCE));
            shared.write().apply(Update::Attributed(some));
        }
        unanswered
    }

    /// How many events still have no answer.
    pub fn waiting(&self) -> usize {
        self.waiting.len()
    }

    fn take_unchecked(&mut self, table: &Table) -> IdSet<EventId> {
        let mut unchecked = IdSet::default();
        for message in table.live().iter() {
            for event in table.message(message).events() {
                if !self.checked.contains(event) {
                    self.checked.insert(event);
                    unchecked.set(event, table.event(event).is(EventTraits::FOR_COMMAND));
                }
            }
        }
        unchecked
    }
}

fn attribution(
    table: &Table,
    event: EventId,
    owners: &Owners,
    command: &CustomerCommand,
) -> Attribution {
    let answer = command.answer_to(&question_about(table, event));
    let owner = answer.as_ref().and_then(|answer| owners.by_answer(answer));
    let mut traits = table.event(event).traits;
    let is_ours = owner.is_some() || traits.contains(EventTraits::OURS_WITHOUT_COMMAND);
    traits.set(EventTraits::OURS, is_ours);
    traits.set(EventTraits::UNKNOWN_CUSTOMER, answer.is_none());
    Attribution {
        event,
        customer: owner.and_then(|owner| owner.customer).unwrap_or_default(),
        traits,
    }
}

/// The same question as [`Question::about`] makes of the report itself.
pub fn question_about(table: &Table, id: EventId) -> Question {
    let event = table.event(id);
    let ip = table.text(id, Column::SourceIp).parse().ok();
    let mut domain = table.text(id, Column::Domain);
    if domain.is_empty() && table.text(id, Column::SourceIp).is_empty() {
        let mut hosts = table.text(id, Column::UrlHost).lines();
        domain = hosts.next().unwrap_or_default();
    }
    Question {
        ip,
        port: event.is(EventTraits::HAS_PORT).then_some(event.source_port),
        time: event
            .is(EventTraits::HAS_TIME)
            .then(|| instant(event.happened)),
        domain: Question::domain(domain),
    }
}
