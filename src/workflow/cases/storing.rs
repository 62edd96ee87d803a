//! The entries that must be in the desk before anything else is said about a case.

use jiff::Timestamp;

use super::actions::Planner;
use crate::{
    desk::{
        self, Act, Change, Desk, Subject,
        cases::{CaseBook, CaseChange},
    },
    index::{
        cases::{Case, Settings, marks_of},
        owners::Owners,
        records::instant,
    },
};

/// The start of 2026. No desk has used cases before it.
const EARLIEST_PLAUSIBLE_TIME: Timestamp = Timestamp::constant(1_767_225_600, 0);

/// Fixes the time before which events are history, unless that is done. Until then it moves with the clock, and a case
/// that nobody has touched would slip into the past.
pub fn begin(desk: &Desk, settings: &Settings, now: Timestamp) -> Result<(), desk::Error> {
    let decisions = desk.current_decisions()?;
    desk.record(Vec::from_iter(beginning(decisions.cases(), settings, now)))?;
    Ok(())
}

/// Stores the ids that customers have been given since their cases were, so that those outlive the next rename.
pub fn note_customer_ids(desk: &Desk, owners: &Owners) -> Result<(), desk::Error> {
    let decisions = desk.decisions();
    let mut acts = Vec::new();
    for (case, record) in decisions
        .cases()
        .records()
        .filter(|(_, record)| record.customer_id.is_none())
    {
        let name = record.key.as_ref().and_then(|key| key.offender.customer());
        if let Some(id) = name.and_then(|name| owners.id_of(name)) {
            let identity = format!("identified {case} {id}");
            acts.push(
                Act::on_case(case, CaseChange::CustomerIdentified { id })
                    .once_for(&[identity.as_bytes()]),
            );
        }
    }
    desk.record(acts).map(drop)
}

/// A line that a wrong clock has drawn in the future is drawn again.
fn beginning(book: &CaseBook, settings: &Settings, now: Timestamp) -> Option<Act> {
    let since = settings.beginning(book, now);
    let is_needed = Settings::stored_beginning(book, now).is_none();
    // The line only ever moves back, so a clock that was reset must not move it.
    let may_move = book.begins.is_none() || now > EARLIEST_PLAUSIBLE_TIME;
    (is_needed && may_move).then(|| Act::new(Subject::Desk, Change::CasesBegin { since }))
}

impl Planner<'_> {
    /// What stores a case as it is now. Any number of hosts may write this, and it is stored once.
    pub fn opening(&self, case: &Case) -> Vec<Act> {
        let mut acts = Vec::from_iter(beginning(self.book, self.settings, self.now));
        if case.record.is_none() {
            let events = self
                .cases
                .get(case.id)
                .map_or(&[][..], |(_, events)| events);
            let customer = case.offender().customer();
            let opened = CaseChange::Opened {
                origin: case.origin.clone(),
                since: case.opened_at().map_or(self.now, instant),
                customer_id: customer.and_then(|name| self.owners.id_of(name)),
                events: marks_of(self.table, events),
            };
            let identity = [b"opened", case.id.as_str().as_bytes()];
            acts.push(Act::on_case(case.id, opened).once_for(&identity));
        }
        // A resolved case keeps to the events that it has brought along. Stored under its new key, it would cover all.
        for unstored in case.unstored.iter().filter(|_| case.resolution().is_none()) {
            let record = self.book.record(unstored.case);
            let entries = record.map_or(0, |record| record.entries().len());
            let change = serde_json::to_string(&unstored.change).unwrap_or_default();
            let identity = format!("followed {} {entries} {change}", unstored.case);
            acts.push(
                Act::on_case(unstored.case, unstored.change.clone())
                    .once_for(&[identity.as_bytes()]),
            );
        }
        acts
    }
}
