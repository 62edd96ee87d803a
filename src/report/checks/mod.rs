//! Says what is wrong with a report once it is read. The layout of ARF's parts is checked where they are found.

mod evidence;
mod fields;

use jiff::Timestamp;

use super::{
    Format, Options, Report,
    mime::{Entity, Flaw},
    trace::Origin,
    warning::{Code, Warnings},
};
use crate::text;

pub fn run(report: &mut Report, origin: Option<&Origin>, options: &Options, now: Timestamp) {
    let mut warnings = std::mem::take(&mut report.warnings);
    if report.message.headers.is_empty() {
        let what = if report.message.raw.is_empty() {
            "is empty"
        } else {
            "does not start with a mail header"
        };
        warnings.add(Code::NoHeader, format!("The file {what}"));
    }
    boundaries(&report.carrier, &mut warnings);
    if report.facts.feedback_type.is_none() {
        warnings.add(
            Code::NotAReport,
            format!("Not a complaint: {}", report.kind),
        );
    } else {
        match report.format {
            Format::Arf => arf(report, &mut warnings),
            Format::Xarf => {}
            _ => warnings.add(
                Code::NotArf,
                format!("Not ARF but read as one: {}", report.kind),
            ),
        }
        if !report.further.is_empty() {
            let count = report.further.len() + 1;
            warnings.add(
                Code::SeveralReports,
                format!("This mail holds {count} reports; the list shows the first"),
            );
        }
        evidence::check(report, origin, now, &mut warnings);
        report.authenticated = evidence::authenticate(report, options, &mut warnings);
    }
    report.warnings = warnings;
}

/// The original's own flaws are the sender's, not the reporter's, so enclosed messages are left out.
fn boundaries(entity: &Entity, warnings: &mut Warnings) {
    match entity.flaw {
        Some(Flaw::NoBoundary) => warnings.add(
            Code::NoBoundary,
            "The MIME boundary is not declared, or is not the one in use",
        ),
        Some(Flaw::Unclosed) => warnings.add(
            Code::UnclosedBoundary,
            "The last MIME boundary is missing; the message may be cut short",
        ),
        None => {}
    }
    entity
        .parts
        .iter()
        .for_each(|part| boundaries(part, warnings));
}

fn arf(report: &Report, warnings: &mut Warnings) {
    let headers = &report.carrier.headers;
    for name in ["From", "Date"]
        .into_iter()
        .filter(|name| !headers.has(name))
    {
        warnings.add(
            Code::MissingHeader,
            format!("The report has no {name} header"),
        );
    }
    for name in [
        "Feedback-Type",
        "Source-IP",
        "Reported-Domain",
        "Original-Mail-From",
        "Original-Rcpt-To",
        "Arrival-Date",
    ] {
        if headers.has(name) && !report.carrier.parts.is_empty() {
            warnings.add(
                Code::FieldInHeader,
                format!("{name} is repeated in the report's own header"),
            );
        }
    }
    if report.original.is_none() {
        warnings.add(
            Code::MissingOriginal,
            "The report does not enclose the original message or its header",
        );
    }
    if warnings.has(Code::MissingReportPart) {
        return;
    }
    let follows_first_draft = fields::check(report, warnings);
    let subject = report.facts.subject.as_deref().unwrap_or_default();
    // Draft -00 puts the source in the subject instead.
    if !follows_first_draft
        && report
            .facts
            .original_subject
            .as_ref()
            .is_some_and(|original| !is_forwarded_subject(subject, original))
    {
        warnings.add(
            Code::SubjectChanged,
            "The subject is not the original's, with or without a forwarding prefix",
        );
    }
}

fn is_forwarded_subject(subject: &str, original: &str) -> bool {
    let same = |subject: &str| subject.split_whitespace().eq(original.split_whitespace());
    let unprefixed = ["fw:", "fwd:"]
        .iter()
        .find_map(|prefix| text::strip_word(subject, prefix));
    unprefixed.is_some_and(same) || same(subject)
}
