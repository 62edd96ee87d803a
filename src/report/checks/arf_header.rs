//! Checks the header of the mail that carries an ARF report.

use crate::{
    report::{
        mime::Entity,
        model::Facts,
        warning::{Code, Warnings},
    },
    text,
};

/// The report fields that some reporters also put in the header.
const REPORT_FIELDS: [&str; 6] = [
    "Feedback-Type",
    "Source-IP",
    "Reported-Domain",
    "Original-Mail-From",
    "Original-Rcpt-To",
    "Arrival-Date",
];

pub fn check_fields(carrier: &Entity, warnings: &mut Warnings) {
    for name in ["From", "Date"] {
        if !carrier.headers.has(name) {
            warnings.add(
                Code::MissingHeader,
                format!("The report has no {name} header"),
            );
        }
    }
    for name in REPORT_FIELDS {
        if carrier.headers.has(name) && !carrier.parts.is_empty() {
            let problem = format!("{name} is repeated in the report's own header");
            warnings.add(Code::FieldInHeader, problem);
        }
    }
}

pub fn check_subject(facts: &Facts, warnings: &mut Warnings) {
    let subject = facts.subject.as_deref().unwrap_or_default();
    if let Some(original) = &facts.original_subject
        && !is_forwarded_subject(subject, original)
    {
        warnings.add(
            Code::SubjectChanged,
            "The subject is not the original's, with or without a forwarding prefix",
        );
    }
}

fn is_forwarded_subject(subject: &str, original: &str) -> bool {
    let is_same = |subject: &str| subject.split_whitespace().eq(original.split_whitespace());
    let unprefixed = text::strip_word(subject, "fw:").or_else(|| text::strip_word(subject, "fwd:"));
    unprefixed.is_some_and(is_same) || is_same(subject)
}
