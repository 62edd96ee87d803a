//! Finds the originals of a complaint that has no fixed place for them.

use std::sync::Arc;

use super::parts::{enclosed_messages, first_text, searchable_text};
use crate::report::{
    infer::{
        forwards::pasted::{self, Proof},
        subject::Subject,
    },
    limits::Budget,
    mime::Entity,
    model::Report,
};

/// Sets the original from an attachment or from pasted text, and the description from what comes
/// before it.
pub fn find(report: &mut Report, proof: Proof, budget: &mut Budget) {
    find_all(report, proof, budget);
}

/// Does what [`find`] does, and gives the originals after the first.
pub fn find_all(report: &mut Report, proof: Proof, budget: &mut Budget) -> Vec<Arc<Entity>> {
    let message = Arc::clone(&report.carrier);
    report.description = first_text(&message);
    let mut originals = enclosed_messages(&message);
    if originals.is_empty() {
        originals = find_pasted(report, proof, budget);
    }
    let mut originals = originals.into_iter();
    report.original = originals.next();
    originals.collect()
}

fn find_pasted(report: &mut Report, proof: Proof, budget: &mut Budget) -> Vec<Arc<Entity>> {
    let message = Arc::clone(&report.carrier);
    let subject = Subject::of(&message.headers);
    let mut originals: Vec<Arc<Entity>> = Vec::new();
    for (index, part) in message.leaves().into_iter().enumerate() {
        // A further part without a name is most often the same text again, as HTML.
        if !originals.is_empty() && part.file_name().is_none() {
            continue;
        }
        let text = searchable_text(part, budget);
        let Some(found) = text.and_then(|text| pasted::find(&text, &subject, proof, budget)) else {
            continue;
        };
        if index == 0 {
            report.description = Some(found.text_before);
        }
        originals.push(found.message);
        originals.extend(found.others);
    }
    // People forward a mail inline and attach its full header as a file.
    if originals.iter().any(|original| has_trace(original)) {
        originals.retain(|original| has_trace(original));
    }
    originals.dedup_by(|one, other| {
        has_trace(one) && one.headers.get("Received") == other.headers.get("Received")
    });
    originals
}

/// Whether a message shows the way that it took, as one that was forwarded inline does not.
pub fn has_trace(message: &Entity) -> bool {
    message.headers.has("Received")
}

/// Makes an event of each attached message after the first, with the complaint's own type.
pub fn add_other_attached(report: &mut Report, budget: &mut Budget) {
    let others = enclosed_messages(&report.carrier).into_iter().skip(1);
    add_events(report, others, budget);
}

/// Makes an event of each of `originals`, with the complaint's own type.
pub fn add_events(
    report: &mut Report,
    originals: impl IntoIterator<Item = Arc<Entity>>,
    budget: &mut Budget,
) {
    for original in originals {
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
