//! Complaints with no machine-readable part: JMRP, SpamCop, Apple Mail, Exim's DMARC prose, and people's own.

use std::sync::Arc;

use super::{
    first_enclosed, first_text, notice, pasted, searchable,
    subject::{Subject, has_grievance},
};
use crate::{
    report::{Format, Report, address, content, date, fields, headers::Headers, limits::Budget},
    text,
};

const JMRP_RECIPIENT: &str = "X-HmXmrOriginalRecipient";

/// The formats that a header or the subject gives away.
pub fn from_provider(report: &mut Report, budget: &mut Budget) -> bool {
    let message = Arc::clone(&report.carrier);
    let (subject, enclosed) = (Subject::of(&message.headers), first_enclosed(&message));
    let (about, is_notice) = (
        subject.after("complaint about message from"),
        notice::kind(&message).is_some(),
    );
    // In the re-sent shape the message is its own original, and the spam's header says nothing about the report.
    let is_resent = message.headers.has(JMRP_RECIPIENT) && (about.is_none() || enclosed.is_none());
    let is_attached = !is_notice
        && enclosed
            .as_ref()
            .is_some_and(|original| original.headers.has(JMRP_RECIPIENT) || about.is_some());
    if is_resent || is_attached {
        report.facts.source_ip = about.and_then(address::first_ip);
        report.facts.reporter = about.and_then(|_| message.headers.address("From"));
        report.description = first_text(&message).filter(|_| !is_resent);
        report.original = if is_resent {
            Some(Arc::clone(&message))
        } else {
            enclosed
        };
        report.complain(Format::Jmrp, "Microsoft JMRP complaint", "abuse");
    } else if let Some(tag) = subject.after("[SpamCop (").filter(|_| !is_notice) {
        let named = tag.split([')', ']']).next().unwrap_or_default();
        report.facts.source_ip = address::first_ip(named).filter(|_| !named.contains("://"));
        report
            .facts
            .reported_uris
            .extend(named.contains("://").then(|| named.to_owned()));
        find_original(report, true, budget);
        report.complain(Format::Spamcop, "SpamCop report", "abuse");
    } else if message.headers.has("X-Apple-Unsubscribe") {
        report.description = Some(Arc::clone(&message));
        report
            .facts
            .removal_recipients
            .extend(message.headers.address("From"));
        report.facts.recipients = report.facts.removal_recipients.clone();
        report
            .facts
            .derived
            .extend([("removal_recipients", "From"), ("recipients", "From")]);
        report.complain(Format::Other, "Apple Mail unsubscribe", "opt-out");
    } else {
        return false;
    }
    true
}

/// Exim's DMARC failure report, whose facts are `Label: value` lines in its prose.
pub fn from_machine(report: &mut Report, budget: &mut Budget) -> bool {
    let prose = content::opening(&report.carrier);
    let pairs = prose
        .lines()
        .take_while(|line| !line.starts_with("---"))
        .filter_map(|line| line.trim().split_once(": "));
    let stated: Headers = pairs
        .filter(|(label, _)| label.len() <= 24)
        .map(|(label, value)| (label, value.trim()))
        .collect();
    if !stated.has("Sender IP Address") || text::find_word(&prose, "dmarc").is_none() {
        return false;
    }
    report.facts.source_ip = stated.get("Sender IP Address").and_then(address::ip);
    report.facts.arrival_date = stated.get("Received date").and_then(date::instant);
    report.facts.reported_domains = stated
        .get("Sender Domain")
        .map(fields::domains)
        .unwrap_or_default();
    report.fields = stated;
    find_original(report, true, budget);
    report.complain(Format::Forwarded, "DMARC failure in prose", "auth-failure");
    true
}

/// A message with another attached or pasted, or one whose subject names abuse and an address.
pub fn from_person(report: &mut Report, budget: &mut Budget) -> bool {
    let message = Arc::clone(&report.carrier);
    let subject = Subject::of(&message.headers);
    if notice::is_answer(&message) && first_enclosed(&message).is_none() {
        return false;
    }
    // A quoted From and Subject alone are just as likely part of a conversation.
    let is_expected = subject.is_forward()
        || (!subject.is_reply()
            && (has_grievance(&subject.0) || has_grievance(&content::opening(&message))));
    find_original(report, is_expected, budget);
    let has_outlook_file = || {
        message.leaves().iter().any(|part| {
            part.file_name()
                .is_some_and(|name| name.to_ascii_lowercase().ends_with(".msg"))
        })
    };
    if report.original.is_some() || (is_expected && has_outlook_file()) {
        // Outlook's report button puts the user's verdict in front of the subject.
        let verdicts = [("NotJunk:", "not-spam"), ("Phishing:", "fraud")];
        let verdict = verdicts
            .into_iter()
            .find(|(prefix, _)| subject.after(prefix).is_some_and(|rest| rest.contains('|')));
        report.complain(
            Format::Forwarded,
            "forwarded complaint",
            verdict.map_or("abuse", |(_, kind)| kind),
        );
    } else if let Some(ip) = address::first_ip(&subject.0)
        .filter(|_| text::find_word(&subject.0, "abuse").is_some() && !subject.is_reply())
    {
        report.facts.source_ip = Some(ip);
        report.facts.derived.push(("source_ip", "the subject"));
        report.complain(Format::Other, "complaint in prose", "abuse");
    }
    report.facts.feedback_type.is_some()
}

/// A person's complaint that someone passed on. Spam may have a message attached too, so the subject must say so.
pub fn passed_on(report: &mut Report, budget: &mut Budget) -> bool {
    let subject = Subject::of(&report.carrier.headers);
    (subject.is_forward() || has_grievance(&subject.0))
        && first_enclosed(&report.carrier).is_some()
        && from_person(report, budget)
}

/// Sets the original from an attachment or from pasted text, and the description from what comes before it.
pub fn find_original(report: &mut Report, is_expected: bool, budget: &mut Budget) {
    let message = Arc::clone(&report.carrier);
    report.description = first_text(&message);
    report.original = first_enclosed(&message);
    if report.original.is_some() {
        return;
    }
    for (index, part) in message.leaves().into_iter().enumerate() {
        let Some((before, original)) =
            searchable(part, budget).and_then(|text| pasted::find(&text, is_expected, budget))
        else {
            continue;
        };
        if index == 0 {
            report.description = Some(before);
        }
        report.original = Some(original);
        return;
    }
}
