//! Hides the people of one complaint in each piece that its customer gets.
//!
//! Nobody reads hundreds of those pieces through, so what may be a person's is hidden without asking.

use std::{collections::HashSet, net::IpAddr};

use super::{
    echoes::Echoes,
    hosts::{self, HiddenDomains},
    links::{self, Ids},
    log_line,
    personal::{self, Kind},
};
use crate::{
    compose::{
        draft::{Draft, Purpose},
        redaction::{Layers, People, RemainingAddress, Scope, Scrubber, Terms, is_role, remaining},
    },
    report::{self, Category, Event, Report, address, content::Content, limits, refang},
    text,
};

/// The reported mails of one complaint that are searched for greetings.
const MOST_MAILS_SEARCHED: usize = 20;

/// The customer who is to read the pieces.
pub struct Audience<'a> {
    /// The addresses that they are accused of using.
    pub own_sources: &'a HashSet<IpAddr>,
    /// Whether a host is theirs or the desk's.
    pub has_host: &'a dyn Fn(&str) -> bool,
    /// Whether an address is known to have been theirs at the time of an event.
    pub had_address: &'a dyn Fn(IpAddr, &Event) -> bool,
    /// Whether the ids stay by which a sender finds a subscriber in their own list.
    pub keeps_opaque_ids: bool,
}

pub struct Concealer<'a> {
    key: &'a [u8],
    pub(super) report: &'a Report,
    pub(super) audience: Audience<'a>,
    pub(super) domains: HiddenDomains,
    echoes: Echoes,
    people: People,
    names: Vec<String>,
    scrubber: Scrubber,
}

impl<'a> Concealer<'a> {
    pub fn new(report: &'a Report, audience: Audience<'a>, key: &'a [u8]) -> Self {
        let forward = Draft {
            purpose: Purpose::Forward,
            ..Draft::default()
        };
        let layers = Layers::of(&forward, report);
        let people = People::find(&forward, report, &layers);
        let mut terms = Terms::for_people(key, &people);
        let own_words = report.own_words();
        let mut names = names_in_words(report, &own_words, &layers);
        for name in &names {
            terms.add_bare_name(name, &people.senders);
        }
        names.extend(
            people
                .hidden
                .iter()
                .filter_map(|person| person.name.clone()),
        );
        let domains = HiddenDomains::of(report, &people, &layers, &audience);
        Self {
            echoes: Echoes::of(report, &own_words, &layers, &domains, &names, &audience),
            key,
            report,
            domains,
            audience,
            people,
            names,
            scrubber: Scrubber { terms },
        }
    }

    pub fn hidden_addresses(&self) -> impl Iterator<Item = &str> {
        let people = self.people.hidden.iter();
        people.map(|person| person.address.as_str())
    }

    /// The names of recipients and complainants, as far as they are known.
    pub fn hidden_names(&self) -> &[String] {
        &self.names
    }

    pub fn tokens(&self) -> Vec<String> {
        self.scrubber.terms.tokens()
    }

    /// A value of `event`, such as its domain.
    pub fn value(&self, value: &str, event: &Event) -> String {
        let value = self.without_people(value, event, &self.people.senders, Roles::Kept);
        self.echoes.withheld_from(&value)
    }

    /// A reported URL. That of a spam leads to its recipient, and any other to what the customer must take down.
    pub fn url(&self, url: &str, event: &Event) -> String {
        let is_in_a_mail = event
            .original
            .as_ref()
            .is_some_and(|mail| !mail.headers.is_empty());
        let is_theirs = report::links::host(url).is_some_and(self.audience.has_host);
        let is_a_place = event.category != Some(Category::Spam) && (is_theirs || !is_in_a_mail);
        if !is_a_place {
            return self.value(&links::without_values(url, self.ids()), event);
        }
        let url = links::without_values(url, Ids::KeptInPath);
        let url = self.without_people(&url, event, &self.people.senders, Roles::Kept);
        // A phishing kit's folder is named after the firm that reports it, and the customer must find that folder.
        let (place, parameters) = url.split_at(url.find(['?', '#']).unwrap_or(url.len()));
        format!("{place}{}", self.echoes.withheld_from(parameters))
    }

    /// The subject of a reported mail.
    pub fn subject(&self, subject: &str, event: &Event) -> String {
        self.prose(&personal::without_vocative(subject), event)
    }

    /// The text of a reported mail.
    pub(super) fn prose(&self, text: &str, event: &Event) -> String {
        let text = links::without_blobs(&links::without_values(text, self.ids()));
        self.value(&personal::withheld_from(&text), event)
    }

    /// Every recipient in a log may be a trap, and every other machine is the reporter's.
    pub fn log_line(&self, line: &str, event: &Event) -> String {
        let line = log_line::without_recipients_in_senders(&refang(line));
        let senders = log_line::senders_in(&line);
        let line = log_line::without_accounts(&personal::withheld_from(&line));
        let line = hosts::without_other_addresses(&line, self.audience.own_sources);
        let line = self.without_people(&line, event, &senders, Roles::Hidden);
        let line = self.echoes.withheld_from(&line);
        log_line::without_other_hosts(&line, &senders, &self.audience)
    }

    /// What the complainant wrote, for an analyst to edit. Only the addresses in it are hidden.
    pub fn own_words(&self, words: &str, event: &Event) -> String {
        let rest = self.for_the_rest(words, event, &self.people.senders, Roles::Kept);
        let words = self.scrubber.scrub_text(words, Scope::Addresses);
        self.domains
            .withheld_from(&rest.scrub_text(&words, Scope::Addresses))
    }

    pub(super) fn ids(&self) -> Ids {
        if self.audience.keeps_opaque_ids {
            Ids::Kept
        } else {
            Ids::Removed
        }
    }

    fn without_people(
        &self,
        text: &str,
        event: &Event,
        senders: &[String],
        roles: Roles,
    ) -> String {
        // An address is found by its domain, and a domain may have a name in it. So each goes in its turn.
        let text = self.scrubber.scrub_text(text, Scope::Addresses);
        let rest = self.for_the_rest(&text, event, senders, roles);
        let text = self
            .domains
            .withheld_from(&rest.scrub_text(&text, Scope::Addresses));
        rest.scrub_text(&self.scrubber.scrub_text(&text, Scope::Prose), Scope::Prose)
    }

    /// A header field. A message's id only looks like an address, so only known people are hidden in it.
    pub(super) fn field(&self, name: &str, value: &str, event: &Event) -> String {
        const ID_FIELDS: [&str; 3] = ["message-id", "references", "in-reply-to"];
        if ID_FIELDS.iter().any(|id| name.eq_ignore_ascii_case(id)) {
            return self
                .domains
                .withheld_from(&self.scrubber.scrub_text(value, Scope::Prose));
        }
        self.value(value, event)
    }

    /// Hides what the first round leaves: strangers' addresses, a reporter that is a desk, and the recipients of an
    /// event that comes after the limit in a long table.
    fn for_the_rest(
        &self,
        text: &str,
        event: &Event,
        senders: &[String],
        roles: Roles,
    ) -> Scrubber {
        let is_sender = |found: &str| senders.iter().any(|sender| address::is_same(sender, found));
        let mut rest = remaining::list(&as_message(text), &[], &self.tokens(), senders);
        rest.retain(|found| {
            !found.is_expected || (roles == Roles::Hidden && !is_sender(&found.address))
        });
        for address in event.recipients.iter().chain(&event.reporter) {
            rest.push(RemainingAddress {
                address: address.clone(),
                is_expected: is_role(address),
            });
        }
        hiding(&rest, self.key)
    }
}

/// What becomes of an address such as `info@` that is not known to be a recipient's.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Roles {
    Kept,
    Hidden,
}

/// A desk's signature names no complainant.
pub(super) fn is_from_a_person(report: &Report) -> bool {
    let reporter = report.facts.reporter.as_deref();
    reporter.is_some_and(|reporter| !is_role(reporter))
}

/// The names that no address field gives: whom a reported mail greets, who signs the complaint, and its contact fields.
fn names_in_words(report: &Report, own_words: &str, layers: &Layers) -> Vec<String> {
    let mut names = Vec::new();
    for original in layers.originals.iter().take(MOST_MAILS_SEARCHED) {
        let subject = original.headers.text("Subject").unwrap_or_default();
        let words = subject + "\n" + &Content::of(original).text;
        let words = text::clip(&words, limits::PROSE_BYTES);
        names.extend(personal::texts_of(Kind::Greeted, words));
        names.extend(links::names_in(words));
    }
    if is_from_a_person(report) {
        names.extend(personal::texts_of(Kind::Signer, own_words));
    }
    for (field, value) in report.fields.iter() {
        let field = field.to_ascii_lowercase();
        let is_of_a_person = ["contact", "complainant", "victim"]
            .iter()
            .any(|word| field.contains(word));
        if is_of_a_person && field.ends_with("name") {
            names.push(value.to_owned());
        }
    }
    names.sort();
    names.dedup();
    names
}

pub(super) fn hiding(addresses: &[RemainingAddress], key: &[u8]) -> Scrubber {
    let mut terms = Terms::default();
    terms.add_remaining(key, addresses);
    Scrubber { terms }
}

pub(super) fn as_message(text: &str) -> Vec<u8> {
    format!("Content-Type: text/plain; charset=utf-8\r\n\r\n{text}").into_bytes()
}
