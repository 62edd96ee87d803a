//! The second pane: what all formats have in common, then whatever else the report states.

use jiff::ZonedDateTime;

use super::{
    events::Listing,
    inferred,
    rows::{row, rows},
    stated,
};
use crate::{
    index::owners::{Doubt, Owners, Ownership},
    present::{
        document::{Document, Tone},
        words::{age, local_time},
    },
    report::{Category, Report, address, fields, links},
};

/// Adds the pane to `document`. A mail with several events starts with a table of them, in which
/// those whose indexes are in `matched` come first and are marked.
pub fn fields(
    mut document: Document,
    report: &Report,
    matched: &[usize],
    owners: &Owners,
    now: &ZonedDateTime,
) -> Document {
    if let Some(confidential) = &report.confidential {
        let words = format!("Confidential: {}", confidential.in_words());
        document.line(Tone::Error, &words);
    }
    let listing = (report.events.len() > 1).then(|| Listing::of(&report.events, matched));
    if let Some(listing) = &listing {
        // The table may be hundreds of rows long, so this goes above it.
        inferred::add_doubt(report, &mut document);
        listing.add_table(owners, now, &mut document);
        document.heading(&listing.title(0));
    }
    if inferred::is_inferred_or_listed(report) {
        inferred::add_allegation(report, now, &mut document);
        rows(&mut document, "Ours", ownership(report, owners), None);
        let incidents = report.facts.incidents.map(|count| count.to_string());
        rows(&mut document, "Incidents", incidents, None);
    } else {
        add_type(report, &mut document);
        add_facts(report, owners, now, &mut document);
    }
    inferred::add_details(report, now, &mut document);
    if listing.is_none() {
        inferred::add_doubt(report, &mut document);
    }
    stated::add_beyond_facts(report, now, &mut document);
    add_envelope(report, now, &mut document);
    if let Some(listing) = &listing {
        listing.add_further_events(now, &mut document);
    }
    document
}

fn add_type(report: &Report, document: &mut Document) {
    let Some(feedback_type) = &report.facts.feedback_type else {
        row(document, "Kind")
            .add(Tone::Accent, report.kind)
            .line(Tone::Plain, ": not a feedback report");
        return;
    };
    let known = fields::feedback_type(feedback_type);
    let meaning = known.map_or("not a registered type", |known| known.meaning);
    row(document, "Type")
        .add(Tone::Accent, feedback_type)
        .line(Tone::Plain, &format!(": {meaning}"));
    rows(
        document,
        "Category",
        report.facts.category.map(Category::name),
        None,
    );
}

fn add_facts(report: &Report, owners: &Owners, now: &ZonedDateTime, document: &mut Document) {
    let facts = &report.facts;
    let source = facts.source_ip.map(|ip| match facts.source_port {
        Some(port) => format!("{ip} port {port}"),
        None => ip.to_string(),
    });
    let arrival = facts
        .arrival_date
        .map(|at| format!("{} ({})", local_time(at, now), age(at, now)));
    let domains = facts
        .reported_domains
        .iter()
        .map(|domain| address::ascii_domain(domain));
    let uris = facts.reported_uris.iter().map(|uri| links::defang(uri));
    let origin = |key: &str| facts.derived_from(key);

    rows(document, "Source IP", source, origin("source_ip"));
    rows(document, "Ours", ownership(report, owners), None);
    rows(document, "Arrived", arrival, origin("arrival_date"));
    rows(document, "Mail from", &facts.mail_from, origin("mail_from"));
    rows(
        document,
        "Recipient",
        &facts.recipients,
        origin("recipients"),
    );
    rows(
        document,
        "Remove",
        &facts.removal_recipients,
        origin("removal_recipients"),
    );
    rows(document, "Domain", domains, None);
    rows(document, "URI", uris, None);
    rows(
        document,
        "Incidents",
        facts.incidents.map(|count| count.to_string()),
        None,
    );
}

/// `None` when the desk has not said what is its own.
fn ownership(report: &Report, owners: &Owners) -> Option<String> {
    let Ownership { owner, doubt } = owners.ownership_of(report);
    if let Some(doubt) = doubt {
        let reason = match doubt {
            Doubt::Unanswered => "no answer from the customer command",
            Doubt::Undated => "the report does not say when it happened",
        };
        return Some(match owner {
            Some(owner) => format!("yes, by {}; customer unknown: {reason}", owner.by),
            None => format!("unknown: {reason}"),
        });
    }
    let Some(owner) = owner else {
        return (owners.is_configured() && report.is_complaint()).then(|| "no".to_owned());
    };
    Some(match owner.customer {
        Some(customer) => format!("yes, by {}: {customer}", owner.by),
        None => format!("yes, by {}", owner.by),
    })
}

/// Who sent the report, when, and as what.
fn add_envelope(report: &Report, now: &ZonedDateTime, document: &mut Document) {
    let headers = &report.carrier.headers;
    let facts = &report.facts;
    document.gap();
    rows(
        document,
        "From",
        headers.text("From").or_else(|| facts.reporter.clone()),
        None,
    );
    // This has a row of its own, which nothing in the From field can imitate.
    if report.authenticated == Some(true) {
        row(document, "Reporter").line(Tone::Good, "authenticated");
    } else if report.authenticated == Some(false) {
        row(document, "Reporter").line(Tone::Warning, "not authenticated");
    }
    rows(document, "To", headers.text("To"), None);
    rows(
        document,
        "Sent",
        facts.report_date.map(|at| local_time(at, now)),
        None,
    );
    rows(document, "Subject", &facts.subject, None);
    rows(
        document,
        "Format",
        report.is_complaint().then_some(report.kind_in_words()),
        None,
    );
}
