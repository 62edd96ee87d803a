//! Says what is wrong with a report once it is read. The layout of ARF's parts is checked where they are found.

mod arf_header;
mod evidence;
mod fields;

use jiff::Timestamp;

use super::{
    mime::{Entity, Flaw},
    model::{Format, Report},
    options::Options,
    trace::Origin,
    warning::{Code, Warnings},
};
use crate::text;

pub fn run(report: &mut Report, origin: Option<&Origin>, options: &Options, now: Timestamp) {
    let mut warnings = std::mem::take(&mut report.warnings);
    if report.message.raw.is_empty() {
        warnings.add(Code::NoHeader, "The file is empty");
    } else if report.message.headers.is_empty() {
        warnings.add(Code::NoHeader, "The file does not start with a mail header");
    }
    check_boundaries(&report.carrier, &mut warnings);
    if report.is_complaint() {
        check_format(report, &mut warnings);
        evidence::check(report, origin, now, &mut warnings);
        report.authenticated = evidence::authenticate(report, options, &mut warnings);
    } else {
        warnings.add(
            Code::NotAReport,
            format!("Not a complaint: {}", report.kind),
        );
    }
    report.warnings = warnings;
}

/// The original's own flaws are the sender's, not the reporter's, so enclosed messages are left out.
fn check_boundaries(entity: &Entity, warnings: &mut Warnings) {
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
    for part in &entity.parts {
        check_boundaries(part, warnings);
    }
}

fn check_format(report: &Report, warnings: &mut Warnings) {
    match report.format {
        Format::Arf => check_arf(report, warnings),
        // XARF is checked while it is read.
        Format::Xarf => {}
        _ => warnings.add(
            Code::NotArf,
            format!("Not ARF but read as one: {}", report.kind_in_words()),
        ),
    }
    // A table or a letter is expected to allege several things.
    if report.events.len() > 1 && report.format != Format::Other {
        let count = text::thousands(report.events.len());
        let remark = format!("This mail holds {count} reports; each is an event of its own");
        warnings.add(Code::SeveralReports, remark);
    }
}

fn check_arf(report: &Report, warnings: &mut Warnings) {
    arf_header::check_fields(&report.carrier, warnings);
    if report.original.is_none() {
        warnings.add(
            Code::MissingOriginal,
            "The report does not enclose the original message or its header",
        );
    }
    if warnings.has(Code::MissingReportPart) {
        return;
    }
    let edition = fields::check(report, warnings);
    // Draft -00 puts the source in the subject instead.
    if edition != fields::Edition::FirstDraft {
        arf_header::check_subject(&report.facts, warnings);
    }
}
