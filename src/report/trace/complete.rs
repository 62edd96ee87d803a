//! Fills in what a complaint left out, from its original and its description.

use std::{net::IpAddr, sync::Arc};

use super::{origin::Origin, receiver_notes::Found};
use crate::{
    report::{
        address,
        headers::Headers,
        mime::Entity,
        model::{Facts, Report},
        options::Options,
        part_text,
    },
    text,
};

/// How many recipients, and how many reported domains, are compared with each other.
const MOST_COMPARED: usize = 16;

/// The words after which a description names the source.
const SOURCE_PHRASES: [&str; 2] = ["from ip", "received from "];

/// How far after such words the address may end. It leaves room for the longest IPv6 address.
const SOURCE_PHRASE_REACH: usize = 56;

/// Completes the report's facts, and gives what the original's header shows, if it has an original.
pub fn complete(report: &mut Report, options: &Options) -> Option<Origin> {
    let facts = &mut report.facts;
    let headers = report.original.as_ref().map(|original| &original.headers);

    let mut origin = None;
    if let Some(headers) = headers {
        let found = Origin::of(headers, facts.source_ip, options);
        fill_from_header(facts, &report.fields, &found, headers);
        origin = Some(found);
    }
    // The reader of prose has judged every address in the text, and passed over the victim's.
    if facts.source_ip.is_none() && !facts.inferred {
        let described = report.description.as_ref().and_then(source_in_description);
        let found = described.map(|ip| (ip, "the description"));
        facts.source_ip = derive(facts, "source_ip", found);
    }
    add_sender_domains(facts, headers);
    origin
}

fn fill_from_header(facts: &mut Facts, stated: &Headers, origin: &Origin, headers: &Headers) {
    if facts.source_ip.is_none() {
        facts.source_ip = derive(facts, "source_ip", origin.source_ip);
    }
    if facts.arrival_date.is_none() {
        let found = origin.arrival_date.map(|date| (date, "Received"));
        facts.arrival_date = derive(facts, "arrival_date", found);
    }
    // `<>` states that there was no sender, which is not the same as leaving the sender out.
    if facts.mail_from.is_none() && stated.get("Original-Mail-From") != Some("<>") {
        facts.mail_from = derive(facts, "mail_from", origin.mail_from(headers));
    }
    if facts.recipients.is_empty() {
        let found = origin.recipients(headers);
        facts.recipients = derive(facts, "recipients", found).unwrap_or_default();
    }
}

/// Gives the value, and notes under its JSON key that it was worked out, and from where.
fn derive<T>(facts: &mut Facts, key: &'static str, found: Found<T>) -> Option<T> {
    let (value, place) = found?;
    facts.derived.push((key, place));
    Some(value)
}

fn source_in_description(description: &Arc<Entity>) -> Option<IpAddr> {
    let prose = part_text::opening(description);
    SOURCE_PHRASES.iter().find_map(|phrase| {
        let rest = text::after_word(&prose, phrase)?;
        address::first_ip(text::clip(rest, SOURCE_PHRASE_REACH))
    })
}

/// Lists the sender's domains, the likeliest first: From, the envelope, then Reported-Domain.
fn add_sender_domains(facts: &mut Facts, headers: Option<&Headers>) {
    // Some feedback loops put the recipient's domain in Reported-Domain.
    let recipient_domains: Vec<_> = facts
        .recipients
        .iter()
        .take(MOST_COMPARED)
        .map(|recipient| address::domain_of(recipient))
        .collect();
    let reported = facts
        .reported_domains
        .iter()
        .filter(|domain| !recipient_domains.contains(domain))
        .take(MOST_COMPARED);

    let author = headers.and_then(|headers| headers.address("From"));
    for sender in author.iter().chain(&facts.mail_from).chain(reported) {
        let domain = address::ascii_domain(&address::domain_of(sender));
        if !facts.sender_domains.contains(&domain) {
            facts.sender_domains.push(domain);
        }
    }
}
