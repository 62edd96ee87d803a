//! Starts an item from a message, with the same logic that derives values when reading.

use bytes::Bytes;
use xxhash_rust::xxh3::Xxh3;

use super::{draft::Item, values};
use crate::{
    report::{
        Event, Options, address, auth_results, content::Content, date, fields, headers::Headers,
        mime::Entity, trace::Origin,
    },
    text,
};

pub(super) const USER_AGENT: &str = concat!("arfdesk/", env!("CARGO_PKG_VERSION"));
const LONGEST_SUBJECT: usize = 200;
const MOST_URIS: usize = 10;
const MOST_RECIPIENTS: usize = 20;

impl Item {
    /// An item about `original`, whose bytes as saved are `file`.
    pub fn prefilled(file: Bytes, original: &Entity, options: &Options) -> Self {
        let headers = &original.headers;
        let subject = headers.text("Subject").unwrap_or_default();
        let mut item = Self {
            original: file,
            original_key: original_key(headers),
            subject: text::clip(&subject, LONGEST_SUBJECT).to_owned(),
            ..Self::default()
        };
        let origin = Origin::of(headers, None, options);
        item.fill_one("User-Agent", Some(USER_AGENT.to_owned()));
        item.fill_one("Source-IP", origin.source_ip.map(|(ip, _)| ip.to_string()));
        item.fill_one("Source-Port", source_port(headers, &origin));
        item.fill_one("Arrival-Date", origin.arrival_date.map(date::format));
        item.fill_sender(headers, &origin);
        item.fill("Reported-URI", web_links(original), MOST_URIS);
        item.fill(
            "Authentication-Results",
            trusted_results(headers, options),
            1,
        );
        if let Some((recipients, _)) = origin.recipients(headers) {
            item.fill_recipients(&recipients, &[]);
        }
        item
    }

    /// Takes over what a received report states, which is better than what its original's header suggests.
    pub fn take_stated_facts(&mut self, facts: &Event) {
        if facts
            .source_ip
            .is_some_and(|ip| address::ip(self.field("Source-IP")) != Some(ip))
        {
            self.fields.remove("Source-Port");
        }
        self.fill_one("Source-IP", facts.source_ip.map(|ip| ip.to_string()));
        self.fill_one(
            "Source-Port",
            facts.source_port.map(|port| port.to_string()),
        );
        self.fill_one("Arrival-Date", facts.arrival_date.map(date::format));
        self.fill_one("Original-Mail-From", facts.mail_from.clone());
        self.fill_recipients(&facts.recipients, &facts.removal_recipients);
    }

    fn fill_sender(&mut self, headers: &Headers, origin: &Origin) {
        let author = headers.address("From");
        let mail_from = origin.mail_from(headers).map(|(sender, _)| sender);
        let senders = author.iter().chain(&mail_from);
        self.fill(
            "Reported-Domain",
            senders.map(|sender| address::domain_of(sender)),
            2,
        );

        // A bounce has the null sender, which is worth stating too.
        let null_sender = headers.get("Return-Path").filter(|path| *path == "<>");
        self.fill_one(
            "Original-Mail-From",
            mail_from.or(null_sender.map(str::to_owned)),
        );
    }

    /// Unless a report names someone else, whoever got the message is who would opt out.
    fn fill_recipients(&mut self, recipients: &[String], removals: &[String]) {
        let removals = if removals.is_empty() {
            recipients
        } else {
            removals
        };
        self.fill(
            "Original-Rcpt-To",
            recipients.iter().cloned(),
            MOST_RECIPIENTS,
        );
        self.fill(
            "Removal-Recipient",
            removals.iter().cloned(),
            MOST_RECIPIENTS,
        );
    }

    fn fill_one(&mut self, name: &str, candidate: Option<String>) {
        self.fill(name, candidate, 1);
    }

    /// Sets a field to the first `most` candidates that are valid in it. With none, the field stays as it is.
    fn fill(&mut self, name: &str, candidates: impl IntoIterator<Item = String>, most: usize) {
        let Some(field) = fields::find(name) else {
            return;
        };
        let is_one_valid_value =
            |candidate: &str| values::field(field, candidate).is_ok_and(|values| values.len() == 1);
        let mut kept: Vec<String> = Vec::new();
        for candidate in candidates {
            if kept.len() < most && !kept.contains(&candidate) && is_one_valid_value(&candidate) {
                kept.push(candidate);
            }
        }
        if !kept.is_empty() {
            self.fields.insert(field.name.to_owned(), kept.join(" "));
        }
    }
}

/// Some servers write the client's port beside its address, as `[192.0.2.1]:4711` or `[192.0.2.1] (port=4711`.
fn source_port(headers: &Headers, origin: &Origin) -> Option<String> {
    let (ip, _) = origin.source_ip?;
    let line = headers.all("Received").nth(origin.border?)?;
    let (_, after) = line.split_once(&format!("{ip}]"))?;
    let rest = after
        .strip_prefix(':')
        .or_else(|| after.strip_prefix(" (port="))?;
    Some(rest.chars().take_while(char::is_ascii_digit).collect())
}

/// The desk file is keyed by this hash, so it must never change.
fn original_key(headers: &Headers) -> String {
    let mut hash = Xxh3::new();
    for name in ["Message-ID", "From", "Date", "Subject", "To"] {
        hash.update(headers.get(name).unwrap_or_default().as_bytes());
        hash.update(b"\n");
    }
    format!("{:032x}", hash.digest128())
}

/// The links that a reader could follow. Spaces are escaped, since the form has them between values.
fn web_links(original: &Entity) -> Vec<String> {
    let mut targets = Vec::new();
    for link in Content::of(original).links {
        if !link.is_image && link.target.contains("://") {
            targets.push(link.target.replace(' ', "%20"));
        }
    }
    targets
}

/// Anyone can write Authentication-Results, so only those of the desk's own servers count (RFC 8601 §4.1).
fn trusted_results(headers: &Headers, options: &Options) -> Vec<String> {
    let mut trusted = Vec::new();
    for value in headers.all("Authentication-Results") {
        let server = auth_results::parse(value).server;
        if server.is_some_and(|server| options.trusts(&server)) {
            trusted.push(value.to_owned());
        }
    }
    trusted
}
