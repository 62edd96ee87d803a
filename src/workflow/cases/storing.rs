//! The entries that must be in the desk before anything else is said about a case.

use jiff::Timestamp;

use crate::{
    desk::{
        self, Act, Change, Desk, Subject,
        cases::{CaseBook, CaseChange},
    },
    index::{
        cases::{Case, Settings},
        records::instant,
    },
};

/// Fixes the time before which events are history, unless that is done. Until then it moves with the clock, and a case
/// that nobody has touched would slip into the past.
pub fn begin(desk: &Desk, settings: &Settings, now: Timestamp) -> Result<(), desk::Error> {
    let decisions = desk.current_decisions()?;
    desk.record(Vec::from_iter(beginning(decisions.cases(), settings, now)))?;
    Ok(())
}

fn beginning(book: &CaseBook, settings: &Settings, now: Timestamp) -> Option<Act> {
    let since = settings.beginning(book, now);
    book.begins
        .is_none()
        .then(|| Act::new(Subject::Desk, Change::CasesBegin { since }))
}

/// What stores a case that nobody has acted on yet. Any number of hosts may write this, and it is stored once.
pub fn opening(case: &Case, book: &CaseBook, settings: &Settings, now: Timestamp) -> Vec<Act> {
    let mut acts = Vec::from_iter(beginning(book, settings, now));
    if book
        .record(case.id)
        .is_none_or(|record| record.origin.is_none())
    {
        let since = case.opened_at().map_or(now, instant);
        let opened = CaseChange::Opened {
            origin: case.origin.clone(),
            since,
        };
        acts.push(
            Act::on_case(case.id, opened).once_for(&[b"opened", case.id.as_str().as_bytes()]),
        );
    }
    acts
}
