//! Marks a report as confidential when a later mail of its thread is. "Do not tell the customer" often comes as an
//! afterthought.

use hashbrown::HashSet;

use super::casework::Casework;
use crate::{
    desk::{Act, Decisions},
    index::{
        columns::Column,
        records::EventTraits,
        table::Table,
        threads::{self, FollowUp},
        view::Scope,
    },
    report::Correction,
    workflow::{error::Result, triage::correcting::Request},
};

/// Each report is marked once, on however many hosts this runs. An analyst's own word on it always stands.
/// It says whether it has marked any.
pub fn mark_earlier_reports(casework: Casework) -> Result<bool> {
    let acts = marks(&casework.table.read(), &casework.desk.decisions());
    let has_any = !acts.is_empty();
    casework.desk.record(acts)?;
    Ok(has_any)
}

fn marks(table: &Table, decisions: &Decisions) -> Vec<Act> {
    let events = &table.view(Scope::ALL_FOLDERS).events;
    let confidential = events.filtered(|event| table.event(event).is(EventTraits::CONFIDENTIAL));
    let mut seen = HashSet::new();
    let mut acts = Vec::new();
    for FollowUp { later, earlier } in threads::earlier_mails(table, confidential.iter()) {
        let report = table.event(table.first_event(earlier));
        let message = table.message(earlier).content;
        let is_decided = decisions
            .correction(message)
            .is_some_and(|correction| correction.confidential.is_some());
        let is_ordinary =
            report.is(EventTraits::COMPLAINT) && !report.is(EventTraits::CONFIDENTIAL);
        if !is_ordinary || is_decided || !seen.insert(message) {
            continue;
        }
        let writer = table.text(later, Column::Reporter);
        let request = Request {
            clears: false,
            changes: Correction {
                confidential: Some(true),
                reason: Some(format!(
                    "a later mail of its thread, from {writer}, is confidential"
                )),
                ..Correction::default()
            },
        };
        if let Some(step) = request.step_for(message, decisions) {
            let identity: [&[u8]; 3] = [
                b"confidential by thread",
                &message.0,
                &table.content_of(later).0,
            ];
            acts.push(Act::on_message(message, step.change).once_for(&identity));
        }
    }
    acts
}
