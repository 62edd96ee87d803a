//! Reports inside another message: a forward, or an XARF bulk mail.

use super::{original, parts::enclosed_messages};
use crate::report::{
    limits::Budget,
    model::{Format, Report},
    options::Options,
    warning::Code,
};

/// Reads each enclosed message with `recognise`, as if it had come alone. The first complaint among
/// them becomes the report, and the others its further events.
pub fn read(
    report: &mut Report,
    options: &Options,
    budget: &mut Budget,
    recognise: fn(&mut Report, &Options, &mut Budget) -> bool,
) -> bool {
    let mut first: Option<Report> = None;
    let mut originals = Vec::new();
    for message in enclosed_messages(&report.carrier) {
        let mut inner = Report::blank(&report.message, &message);
        if !recognise(&mut inner, options, budget) || !inner.is_complaint() {
            originals.push(message);
        } else if let Some(first) = &mut first {
            first.add_event(inner, budget);
        } else {
            first = Some(inner);
        }
    }
    let Some(mut first) = first else {
        return false;
    };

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
