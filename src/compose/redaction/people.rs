//! Whom to hide: the people that an original reached, and those who complained about it.

use std::{collections::HashSet, sync::Arc};

use mail_parser::parsers::MessageStream;

use super::{
    addresses::{self, is_role},
    layers::Layers,
};
use crate::{
    compose::draft::{Draft, Purpose},
    report::{
        Format, Report, address, content::Content, headers::Headers, limits, mime::Entity, trace,
    },
    text,
};

/// This bounds the work on a hostile header. The addresses beyond it are listed as remaining.
const MOST_MENTIONS: usize = 800;
const AUTHOR_FIELDS: [&str; 4] = ["From", "Reply-To", "Sender", "Return-Path"];
const ADDRESSEE_FIELDS: [&str; 5] = ["To", "Cc", "Bcc", "Resent-To", "Resent-Cc"];

#[derive(Clone)]
pub struct Person {
    pub name: Option<String>,
    pub address: String,
}

impl Person {
    fn unnamed(address: String) -> Self {
        Self {
            name: None,
            address,
        }
    }
}

#[derive(Default)]
pub struct People {
    /// A person is here once for each mention, since each may give another name.
    pub hidden: Vec<Person>,
    /// Hidden addresses that an original forges as its sender. The name beside one may be the victim's or a brand's.
    pub forged: Vec<Person>,
    /// The addresses that the originals were sent from.
    pub senders: Vec<String>,
}

impl People {
    pub fn find(draft: &Draft, report: &Report, layers: &Layers) -> Self {
        let mut people = Self::default();
        people.senders.extend(report.facts.mail_from.clone());
        for original in &layers.originals {
            let authors = listed_in(&original.headers, &AUTHOR_FIELDS);
            let authors = authors.into_iter().map(|author| author.address);
            people.senders.extend(authors);
        }
        people.senders.truncate(MOST_MENTIONS);

        people.hide(stated_recipients(draft, report));
        for complaint in &layers.complaints {
            people.hide(complainants(complaint, report));
        }
        for original in &layers.originals {
            people.hide(recipients(&original.headers));
        }
        people.hide(recipients_of_later_events(report));
        if draft.purpose == Purpose::Forward {
            people.hide_unless_impersonal(reporters(report));
        }
        if let Some(message) = &layers.unrecognised {
            people.hide_unless_impersonal(recipients(&message.headers));
        }
        for complaint in &layers.complaints {
            people.hide_unless_impersonal(pasted_recipients(complaint));
        }
        people.hide_unless_impersonal(people.behind_masks(&report.message));

        for original in layers.originals.iter().chain(&layers.unrecognised) {
            people.learn_names(&original.headers);
        }
        people
    }

    fn hide(&mut self, found: Vec<Person>) {
        let room = MOST_MENTIONS.saturating_sub(self.hidden.len());
        self.hidden.extend(found.into_iter().take(room));
    }

    /// For addresses that are only likely to be a recipient's: a desk's or the sender's is none.
    fn hide_unless_impersonal(&mut self, mut found: Vec<Person>) {
        found.truncate(MOST_MENTIONS);
        found.retain(|person| !is_role(&person.address) && !self.is_sender(&person.address));
        self.hide(found);
    }

    fn is_sender(&self, address: &str) -> bool {
        let mut senders = self.senders.iter();
        senders.any(|sender| address::is_same(sender, address))
    }

    fn is_hidden(&self, address: &str) -> bool {
        let mut hidden = self.hidden.iter();
        hidden.any(|person| address::is_same(&person.address, address))
    }

    /// A provider that masks To as `redacted@` often misses the footer, so any address at that domain is suspect.
    fn behind_masks(&self, message: &Entity) -> Vec<Person> {
        let mut masked_domains = Vec::new();
        for person in &self.hidden {
            if address::is_redacted(&person.address) {
                masked_domains.push(addresses::ascii_domain_of(&person.address));
            }
        }
        if masked_domains.is_empty() {
            return Vec::new();
        }
        let mut suspects = Vec::new();
        for found in addresses::in_message(message) {
            let inner = addresses::inside_verp(&found);
            for candidate in inner.into_iter().chain([found]) {
                if masked_domains.contains(&addresses::ascii_domain_of(&candidate)) {
                    suspects.push(Person::unnamed(candidate));
                }
            }
        }
        suspects
    }

    /// Takes the names that stand beside a hidden address where the header gives that address as the sender's.
    fn learn_names(&mut self, headers: &Headers) {
        for author in listed_in(headers, &AUTHOR_FIELDS) {
            let has_room = self.forged.len() < MOST_MENTIONS;
            if has_room && author.name.is_some() && self.is_hidden(&author.address) {
                self.forged.push(author);
            }
        }
        let mut addressees = listed_in(headers, &ADDRESSEE_FIELDS);
        addressees.retain(|person| {
            person.name.is_some()
                && self.is_sender(&person.address)
                && self.is_hidden(&person.address)
        });
        self.hide(addressees);
    }
}

/// The recipients that the operator typed, and those that a received report states.
fn stated_recipients(draft: &Draft, report: &Report) -> Vec<Person> {
    let mut stated = Vec::new();
    for item in &draft.items {
        for name in ["Original-Rcpt-To", "Removal-Recipient"] {
            stated.extend(item.field(name).split([' ', ',']).flat_map(address::list));
        }
    }
    stated.extend_from_slice(&report.facts.recipients);
    stated.extend_from_slice(&report.facts.removal_recipients);
    stated.into_iter().map(Person::unnamed).collect()
}

/// A report's own facts name only the recipients of its first event.
fn recipients_of_later_events(report: &Report) -> Vec<Person> {
    let mut addresses = Vec::new();
    for event in report.all_events().iter().skip(1) {
        addresses.extend_from_slice(&event.recipients);
        addresses.extend_from_slice(&event.removal_recipients);
        let in_fields = delivered_to(&event.fields).into_iter();
        addresses.extend(in_fields.map(|person| person.address));
    }
    each_once(addresses)
}

/// Each event may name a reporter of its own, who need not be the author of any message.
fn reporters(report: &Report) -> Vec<Person> {
    let mut addresses = Vec::new();
    for event in report.all_events() {
        addresses.extend(event.reporter.clone());
        // The reader prefers a mail's From to the reporter that its XARF names, and both are hidden.
        for (name, value) in event.fields.iter() {
            if is_reporter_field(name) {
                addresses.extend(address::list(value));
            }
        }
    }
    each_once(addresses)
}

/// XARF has `reporter.contact`, `ReporterInfo.ReporterOrgEmail` or `Reported-From`, by its version.
fn is_reporter_field(name: &str) -> bool {
    text::strip_word(name, "reporter").is_some() || name.eq_ignore_ascii_case("Reported-From")
}

/// An address that thousands of events repeat must not use up the mentions that others need.
fn each_once(mut addresses: Vec<String>) -> Vec<Person> {
    let mut seen = HashSet::new();
    addresses.retain(|address| seen.insert(address.clone()));
    addresses.into_iter().map(Person::unnamed).collect()
}

/// People may complain from another address than the one that got the mail. A provider's robot is nobody to hide.
fn complainants(complaint: &Arc<Entity>, report: &Report) -> Vec<Person> {
    let is_written_by_hand = Arc::ptr_eq(complaint, &report.carrier)
        && matches!(report.format, Format::Forwarded | Format::Other);
    let mut authors = listed_in(&complaint.headers, &AUTHOR_FIELDS);
    if !is_written_by_hand {
        authors.retain(|author| !is_role(&author.address));
    }
    authors
}

/// Whom a header shows that its message was delivered or addressed to.
fn recipients(headers: &Headers) -> Vec<Person> {
    let mut found = Vec::new();
    for hop in trace::hops(headers) {
        let listed = hop.recipient.map(address::list).unwrap_or_default();
        found.extend(listed.into_iter().map(Person::unnamed));
    }
    found.extend(delivered_to(headers));

    // Bulk mail is often addressed to its own sender, who is not to be hidden.
    let senders = [headers.address("From"), headers.address("Return-Path")];
    let is_sender = |person: &Person| {
        let mut senders = senders.iter().flatten();
        senders.any(|sender| address::is_same(sender, &person.address))
    };
    let addressees = listed_in(headers, &ADDRESSEE_FIELDS).into_iter();
    found.extend(addressees.filter(|person| !is_sender(person)));
    found
}

/// The addresses in fields such as Delivered-To and X-Rcpt-To, which each mail server names in its own way.
fn delivered_to(headers: &Headers) -> Vec<Person> {
    let mut found = Vec::new();
    for (name, value) in headers.iter() {
        if found.len() < MOST_MENTIONS && is_delivery_field(name) {
            found.extend(address::list(value).into_iter().map(Person::unnamed));
        }
    }
    found
}

fn is_delivery_field(name: &str) -> bool {
    const RECIPIENT_WORDS: [&str; 3] = ["rcpt", "recipient", "forwarded-for"];
    const SENDER_WORDS: [&str; 9] = [
        "reply",
        "errors",
        "notification",
        "receipt",
        "complain",
        "abuse",
        "followup",
        "bounce",
        "resent-to",
    ];
    let name = name.to_ascii_lowercase();
    let has_any = |words: &[&str]| words.iter().any(|word| name.contains(word));
    (name.ends_with("-to") || has_any(&RECIPIENT_WORDS)) && !has_any(&SENDER_WORDS)
}

/// The reader finds only the first original that is pasted into a complaint, and there may be more.
fn pasted_recipients(complaint: &Arc<Entity>) -> Vec<Person> {
    let mut pasted = Headers::default();
    for leaf in complaint.leaves() {
        if !leaf.is_text() {
            continue;
        }
        for line in text::clip(&Content::of(leaf).text, limits::PROSE_BYTES).lines() {
            let unquoted = line.trim_start_matches(['>', ' ', '\t']);
            if let Some((name, value)) = unquoted.split_once(':')
                && !name.contains(' ')
                && value.contains('@')
            {
                pasted.push(name, value.trim());
            }
        }
    }
    recipients(&pasted)
}

/// Everyone in the fields with these names. Two parsers read each, since each forgives other mistakes.
fn listed_in(headers: &Headers, names: &[&str]) -> Vec<Person> {
    let mut listed = Vec::new();
    for value in names.iter().flat_map(|name| headers.all(name)) {
        if listed.len() >= MOST_MENTIONS {
            break;
        }
        listed.extend(mailboxes(value));
        listed.extend(address::list(value).into_iter().map(Person::unnamed));
    }
    listed.truncate(MOST_MENTIONS);
    listed
}

/// The display names and addresses in an address field.
pub fn mailboxes(value: &str) -> Vec<Person> {
    let line = format!("{}\n", text::clip(value.trim(), 65_536));
    let parsed = MessageStream::new(line.as_bytes()).parse_address();
    let Some(list) = parsed.as_address() else {
        return Vec::new();
    };
    let mut people = Vec::new();
    for mailbox in list.iter() {
        if let Some(address) = mailbox.address() {
            people.push(Person {
                name: mailbox.name().map(str::to_owned),
                address: address.to_owned(),
            });
        }
    }
    people
}
