//! Look-ups for a subcommand, which waits for them.

use super::asker::Asker;
use crate::{
    index::{
        attributing::{Attributor, question_about},
        owners::{Doubt, Owners, Question},
        shared::SharedTable,
    },
    report::Report,
    text::counted,
};

/// Gives every event in the table its customer. What went wrong comes back in sentences.
pub fn ask_about_table(
    table: &SharedTable,
    owners: &Owners,
    mut show_events_left: impl FnMut(usize),
) -> Vec<String> {
    let Some(command) = &owners.command else {
        return Vec::new();
    };
    let mut asker = Asker::new(command);
    let mut attributor = Attributor::default();
    asker.add(attributor.catch_up(table, owners));
    while asker.left() > 0 {
        show_events_left(asker.left());
        asker.ask_one_batch(|item| question_about(&table.read(), item.event));
    }
    attributor.catch_up(table, owners);
    problems(asker, attributor.waiting())
}

/// Look-ups for reports that are in no table.
pub struct ReportLookups<'a> {
    owners: &'a Owners,
    /// Once the command has run out of time, the rest of an mbox does not wait for it again.
    has_given_up: bool,
}

impl<'a> ReportLookups<'a> {
    pub fn new(owners: &'a Owners) -> Self {
        Self {
            owners,
            has_given_up: false,
        }
    }

    /// Afterwards the owners know the customers of the report's events. What went wrong comes back in sentences.
    pub fn ask_about(&mut self, report: &Report) -> Vec<String> {
        let owners = self.owners;
        let Some(command) = owners.command.as_ref().filter(|_| !self.has_given_up) else {
            return Vec::new();
        };
        let mut asker = Asker::new(command);
        let unanswered = || {
            let events = report.events.iter();
            events.filter(|event| owners.ownership(event).doubt == Some(Doubt::Unanswered))
        };
        let questions: Vec<_> = unanswered().filter_map(Question::about).collect();
        asker.add(0..questions.len());
        while asker.left() > 0 {
            asker.ask_one_batch(|&index| questions[index].clone());
        }
        self.has_given_up = asker.has_given_up();
        problems(asker, unanswered().count())
    }
}

fn problems<Item>(asker: Asker<Item>, unknown_events: usize) -> Vec<String> {
    let mut problems = Vec::from_iter(asker.keeping_failure);
    if let Some(failure) = asker.failure.filter(|_| unknown_events > 0) {
        let events = counted(unknown_events, "event");
        problems.push(format!("the customer of {events} is unknown: {failure}"));
    }
    problems
}
