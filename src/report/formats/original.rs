//! Finds the originals of a complaint that has no fixed place for them.

use std::sync::Arc;

use super::{
    parts::{enclosed_messages, first_enclosed, first_text, searchable_text},
    pasted::{self, Proof},
};
use crate::report::{limits::Budget, mime::Entity, model::Report};

/// Sets the original from an attachment or from pasted text, and the description from what comes
/// before it.
pub fn find(report: &mut Report, proof: Proof, budget: &mut Budget) {
    let message = Arc::clone(&report.carrier);
    report.description = first_text(&message);
    report.original = first_enclosed(&message);
    if report.original.is_some() {
        return;
    }
    for (index, part) in message.leaves().into_iter().enumerate() {
        let text = searchable_text(part, budget);
        if let Some(found) = text.and_then(|text| pasted::find(&text, proof, budget)) {
            if index == 0 {
                report.description = Some(found.text_before);
            }
            report.original = Some(found.message);
            return;
        }
    }
}

/// Makes an event of each attached message after the first, with the complaint's own type.
pub fn add_other_attached(report: &mut Report, budget: &mut Budget) {
    for original in enclosed_messages(&report.carrier).into_iter().skip(1) {
        let mut other = about(report, original);
        other
            .facts
            .feedback_type
            .clone_from(&report.facts.feedback_type);
        other.facts.category = report.facts.category;
        report.add_event(other, budget);
    }
}

/// A blank allegation by the same sender as `report`, about `original`.
pub fn about(report: &Report, original: Arc<Entity>) -> Report {
    Report {
        original: Some(original),
        ..report.sibling()
    }
}
