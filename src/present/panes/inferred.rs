//! The rows of the second pane for a mail that was read by general rules: what it alleges, and why it counts.

use jiff::{ZonedDateTime, tz::TimeZone};

use super::rows::{row, rows};
use crate::{
    present::{
        document::{Document, Tone},
        words::{age, local_time},
    },
    report::{Category, Format, Report, links, warning::Code},
};

/// Whether the mail is a complaint in prose, a table or a feed, and so is not expected to enclose an original.
pub fn is_inferred_or_listed(report: &Report) -> bool {
    let explanation = &report.explanation;
    let is_explained = !explanation.reasons.is_empty() || !explanation.exhibits.is_empty();
    report.is_complaint()
        && report.format == Format::Other
        && report.original.is_none()
        && (report.facts.inferred || is_explained)
}

/// The source, the category and the time, which an analyst needs first.
pub fn add_allegation(report: &Report, now: &ZonedDateTime, document: &mut Document) {
    let facts = &report.facts;
    add_source(report, document);
    let uris = facts.reported_uris.iter().map(|uri| links::defang(uri));
    rows(document, "URL", uris, None);
    if facts.reported_uris.is_empty() {
        rows(document, "Domain", facts.sender_domains.first(), None);
    }
    let category = facts.category.unwrap_or(Category::Other);
    row(document, "Category").line(Tone::Accent, category.name());
    add_time(report, now, document);
}

fn add_source(report: &Report, document: &mut Document) {
    let facts = &report.facts;
    row(document, "Source IP");
    if let Some(range) = facts.source_network {
        document.line(Tone::Plain, &format!("{range}, the whole range"));
        return;
    }
    let Some(ip) = facts.source_ip else {
        document.line(Tone::Dim, "none found");
        return;
    };
    document.add(Tone::Plain, &ip.to_string());
    if let Some(port) = facts.source_port {
        document.add(Tone::Plain, &format!(" port {port}"));
    }
    if let Some(origin) = facts.derived_from("source_ip") {
        document.add(Tone::Dim, &format!("  from {origin}"));
    }
    document.end_line();
}

/// The time has its seconds, since a shared address is traced to its user by them.
fn add_time(report: &Report, now: &ZonedDateTime, document: &mut Document) {
    row(document, "Time");
    let Some(instant) = report.facts.arrival_date else {
        document.line(Tone::Dim, "none found");
        return;
    };
    if report.warnings.has(Code::NoTimeZone) {
        // Converting it to the analyst's zone would make a guess look exact.
        let guess = if report.has_borrowed_zone() {
            " UTC  no zone; taken in the mail's"
        } else {
            "  no zone; taken as UTC"
        };
        let as_written = instant.to_zoned_datetime(TimeZone::UTC);
        document
            .add(Tone::Plain, &as_written.strftime("%F %T").to_string())
            .line(Tone::Warning, guess);
    } else {
        let local = instant.to_zoned_datetime(now.time_zone().clone());
        let time = format!("{} ({})", local.strftime("%F %T %Z"), age(instant, now));
        document.line(Tone::Plain, &time);
    }
}

/// The reporter's reference and deadline, and the details of a prose report. Those of other reports are among their fields.
pub fn add_details(report: &Report, now: &ZonedDateTime, document: &mut Document) {
    for detail in report
        .events
        .first()
        .into_iter()
        .flat_map(|event| &event.own_details)
    {
        row(document, &detail.label()).line(Tone::Plain, &detail.value);
    }
    if let Some(deadline) = report.deadline() {
        row(document, "Deadline").line(Tone::Warning, &local_time(deadline, now));
    }
    rows(document, "Their ref", report.reference(), None);
}

/// Says that the values are guesses, or gives the weightiest reason why the mail does not count.
pub fn add_doubt(report: &Report, document: &mut Document) {
    if !report.is_complaint() && report.correction.is_none() {
        rows(
            document,
            "Not counted",
            report.explanation.reasons.first(),
            None,
        );
    } else if report.is_complaint() && report.facts.inferred {
        row(document, "Inferred").line(Tone::Warning, "from prose; check it in pane 1");
    }
}

/// All the reasons why the mail counts or does not, the weightiest first.
pub fn add_reasons(report: &Report, document: &mut Document) {
    let reasons = &report.explanation.reasons;
    if reasons.is_empty() {
        return;
    }
    let correction = report.correction.as_ref();
    let is_overruled = correction.is_some_and(|correction| correction.is_complaint.is_some())
        || (correction.is_some() && !is_inferred_or_listed(report));
    document.heading(if is_overruled {
        "First read"
    } else if report.is_complaint() {
        "Why counted"
    } else {
        "Why not counted"
    });
    for reason in reasons {
        document.line(Tone::Plain, reason);
    }
}
