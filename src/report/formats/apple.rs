//! The mail that Apple Mail sends when its user unsubscribes from a list.

use std::sync::Arc;

use crate::report::{
    limits::Budget,
    model::{Format, Report},
};

pub fn read(report: &mut Report, _: &mut Budget) -> bool {
    let headers = &report.carrier.headers;
    if !headers.has("X-Apple-Unsubscribe") {
        return false;
    }
    let facts = &mut report.facts;
    facts.recipients = Vec::from_iter(headers.address("From"));
    facts.removal_recipients = facts.recipients.clone();
    facts.derived.push(("removal_recipients", "From"));
    facts.derived.push(("recipients", "From"));
    report.description = Some(Arc::clone(&report.carrier));
    report.mark_as_complaint(Format::Other, "Apple Mail unsubscribe", "opt-out");
    true
}
