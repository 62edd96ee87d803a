//! Complaints with no machine-readable part: JMRP, SpamCop, Apple Mail, Exim's DMARC prose, and people's own.

use std::sync::Arc;

use super::{first_enclosed, first_text, pasted, searchable};
use crate::{
    report::{Format, Report, address, content, date, fields, headers::Headers, limits::Budget},
    text,
};

const JMRP_RECIPIENT: &str = "X-HmXmrOriginalRecipient";

/// The formats that a header or the subject gives away.
pub fn from_provider(report: &mut Report, budget: &mut Budget) -> bool {
    let message = Arc::clone(&report.message);
    let subject = message.headers.text("Subject").unwrap_or_default();
    let enclosed = first_enclosed(&message);
    let about = text::strip_word(&subject, "complaint about message from");
    let is_jmrp = message.headers.has(JMRP_RECIPIENT)
        || enclosed.as_ref().is_some_and(|original| original.headers.has(JMRP_RECIPIENT) || about.is_some());
    if super::notice::is_bounce(&message, &subject) {
        return false;
    } else if is_jmrp {
        report.facts.source_ip = about.and_then(address::first_ip);
        // In the re-sent shape the message is its own original.
        let is_resent = message.headers.has(JMRP_RECIPIENT) && (about.is_none() || enclosed.is_none());
        report.description = first_text(&message).filter(|_| !is_resent);
        report.original = if is_resent { Some(Arc::clone(&message)) } else { enclosed };
        report.complain(Format::Jmrp, "Microsoft JMRP complaint", "abuse");
    } else if let Some(tag) = text::strip_word(&subject, "[SpamCop") {
        let named = tag.split([')', ']']).next().unwrap_or_default().trim_start_matches([' ', '(']);
        report.facts.source_ip = address::first_ip(named).filter(|_| !named.contains("://"));
        report.facts.reported_uris.extend(named.contains("://").then(|| named.to_owned()));
        find_original(report, true, budget);
        report.complain(Format::Spamcop, "SpamCop report", "abuse");
    } else if message.headers.has("X-Apple-Unsubscribe") {
        report.description = Some(Arc::clone(&message));
        report.facts.removal_recipients.extend(message.headers.address("From"));
        report.facts.recipients = report.facts.removal_recipients.clone();
        report.facts.derived.extend([("removal_recipients", "From"), ("recipients", "From")]);
        report.complain(Format::Other, "Apple Mail unsubscribe", "opt-out");
    } else {
        return false;
    }
    true
}

/// Exim's DMARC failure report, whose facts are `Label: value` lines in its prose.
pub fn from_machine(report: &mut Report, budget: &mut Budget) -> bool {
    let prose = content::opening(&report.message);
    let pairs =
        prose.lines().take_while(|line| !line.starts_with("---")).filter_map(|line| line.trim().split_once(": "));
    let stated: Headers =
        pairs.filter(|(label, _)| label.len() <= 24).map(|(label, value)| (label, value.trim())).collect();
    if !stated.has("Sender IP Address") || text::find_word(&prose, "dmarc").is_none() {
        return false;
    }
    report.facts.source_ip = stated.get("Sender IP Address").and_then(address::ip);
    report.facts.arrival_date = stated.get("Received date").and_then(date::instant);
    report.facts.reported_domains = stated.get("Sender Domain").map(fields::domains).unwrap_or_default();
    report.fields = stated;
    find_original(report, true, budget);
    report.complain(Format::Forwarded, "DMARC failure in prose", "auth-failure");
    true
}

/// A message with another attached or pasted.
pub fn from_person(report: &mut Report, budget: &mut Budget) -> bool {
    const GRIEVANCES: [&str; 9] =
        ["spam", "abuse", "phish", "unsolicited", "complain", "scam", "fraud", "unwanted", "junk"];
    let subject = report.message.headers.text("Subject").unwrap_or_default();
    let words = format!("{subject} {}", content::opening(&report.message));
    // A quoted From and Subject alone are just as likely part of a conversation.
    let is_expected = text::strip_word(&subject, "fw").is_some()
        || (text::strip_word(&subject, "re:").is_none()
            && GRIEVANCES.iter().any(|word| text::find_word(&words, word).is_some()));
    find_original(report, is_expected, budget);
    if report.original.is_some() {
        report.complain(Format::Forwarded, "forwarded complaint", "abuse");
    }
    report.original.is_some()
}

/// Sets the original from an attachment or from pasted text, and the description from what comes before it.
pub fn find_original(report: &mut Report, is_expected: bool, budget: &mut Budget) {
    let message = Arc::clone(&report.message);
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
