//! Complaints inside another message: a forward, attached or inline, certified mail, or an XARF bulk mail.

use std::sync::Arc;

use super::{
    cover::CoverNote,
    passed_on::{Forward, Place, Recognise, Standing},
    pasted,
};
use crate::report::{
    formats::{
        automatic, original,
        parts::{self, enclosed_messages, first_text, searchable_text},
    },
    infer::subject::Subject,
    limits::Budget,
    mime::Entity,
    model::{Format, Report},
    options::Options,
    parties,
    warning::Code,
};

/// Each level searches the rest of the text again.
const MOST_INLINE_LEVELS: usize = 3;

/// Reads each forwarded message with `recognise`. The first complaint among them becomes the report,
/// and the others its further events.
pub fn read(
    report: &mut Report,
    place: Place,
    options: &Options,
    budget: &mut Budget,
    recognise: Recognise,
) -> bool {
    let carrier = &report.carrier;
    let enclosed = enclosed_messages(carrier);
    if enclosed.is_empty() && !may_forward_inline(carrier, place) {
        return false;
    }
    let mut forward = Forward {
        report,
        cover: CoverNote::of(carrier, first_text(carrier).as_ref()),
        place,
        options,
        recognise,
    };
    let first = if enclosed.is_empty() {
        read_inline(&mut forward, budget)
    } else if automatic::is_ticket(carrier) && forward.cover.acknowledges() {
        None
    } else {
        read_enclosed(&forward, enclosed, budget)
    };
    let Some(mut first) = first else {
        return false;
    };
    if !report.is_enclosed() {
        first.warnings.add_all(&report.warnings);
        let forwarder = report.message.headers.address("From");
        let forwarder = forwarder.as_deref().unwrap_or("an unnamed sender");
        let remark = format!("The report came enclosed in a message from {forwarder}");
        first.warnings.add(Code::Nested, remark);
    }
    *report = first;
    true
}

fn read_enclosed(
    forward: &Forward,
    enclosed: Vec<Arc<Entity>>,
    budget: &mut Budget,
) -> Option<Report> {
    let mut first: Option<Report> = None;
    let mut originals = Vec::new();
    for message in enclosed {
        match (forward.read(&message, budget), &mut first) {
            (None, _) => originals.push(message),
            (Some(inner), Some(first)) => first.add_event(inner, budget),
            (Some(inner), None) => first = Some(inner),
        }
    }
    let mut first = first?;

    let report = forward.report;
    let is_bulk_xarf = report.carrier.headers.has("X-XARF");
    for message in originals {
        if is_bulk_xarf {
            // As an original, it would put the blame on the reporter's own server.
            let problem = "A message in this bulk mail holds no XARF report";
            first.warnings.add(Code::InvalidXarf, problem);
        } else {
            let mut other = original::about(report, message);
            other.mark_as_complaint(Format::Forwarded, "forwarded complaint", "abuse");
            first.add_event(other, budget);
        }
    }
    Some(first)
}

fn may_forward_inline(message: &Entity, place: Place) -> bool {
    place.standing != Standing::Evidence
        && place.inline_depth < MOST_INLINE_LEVELS
        && !message.body.is_empty()
}

fn read_inline(forward: &mut Forward, budget: &mut Budget) -> Option<Report> {
    let carrier = &forward.report.carrier;
    let subject = Subject::of(&carrier.headers);
    if !subject.is_forward() && !forward.cover.passes_on_a_report() {
        return None;
    }
    let part = carrier.first_text_leaf()?;
    let found = pasted::outermost(&searchable_text(part, budget)?, &subject, budget)?;
    forward.cover = CoverNote::of(carrier, Some(&found.text_before));
    let is_announced = forward.cover.passes_on_a_report()
        || (subject.is_forward() && !forward.cover.acknowledges());
    if !is_announced || is_returned(&found.message, carrier) {
        return None;
    }

    // A forward takes over the files of the mail that it holds.
    let files = parts::files(carrier);
    let mut inner = found.message;
    if !files.is_empty() && inner.parts.is_empty() {
        inner = parts::assemble(inner.headers.clone(), inner, files);
    }
    forward.place.inline_depth += 1;
    forward.read(&inner, budget)
}

/// Whether `inner` is the reader's own mail, which comes back quoted in an answer.
fn is_returned(inner: &Entity, outer: &Entity) -> bool {
    let addressees = parties::addressees(&outer.headers);
    let author = inner.headers.address("From").unwrap_or_default();
    addressees
        .iter()
        .any(|addressee| addressee.eq_ignore_ascii_case(&author))
}
