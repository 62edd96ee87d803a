//! Starts an item from a message, with the same logic that derives values when reading.

use bytes::Bytes;
use xxhash_rust::xxh3::Xxh3;

use super::{Item, values};
use crate::report::{
    Options, Report, address, auth_results, content::Content, date, fields, mime::Entity,
    trace::Origin,
};

const MOST_URIS: usize = 10;
const MOST_RECIPIENTS: usize = 20;

impl Item {
    /// An item about `original`, whose bytes as saved are `file`.
    pub fn about(file: Bytes, original: &Entity, options: &Options) -> Self {
        let headers = &original.headers;
        let mut key = Xxh3::new();
        for name in ["Message-ID", "From", "Date", "Subject", "To"] {
            key.update(format!("{}\n", headers.get(name).unwrap_or_default()).as_bytes());
        }
        let subject =
            crate::text::clip(&headers.text("Subject").unwrap_or_default(), 200).to_owned();
        let mut item = Self {
            original: file,
            original_key: format!("{:032x}", key.digest128()),
            subject,
            ..Self::default()
        };

        let origin = Origin::of(headers, None, options);
        let mail_from = origin.mail_from(headers).map(|(sender, _)| sender);
        let recipients = origin
            .recipients(headers)
            .map(|(recipients, _)| recipients)
            .unwrap_or_default();
        let is_null = headers.get("Return-Path") == Some("<>");
        let links = Content::of(original)
            .links
            .into_iter()
            .filter(|link| !link.is_image && link.target.contains("://"));
        let is_trusted = |value: &&str| {
            auth_results::parse(value)
                .server
                .is_some_and(|server| options.trusts(&server))
        };
        item.offer(
            "User-Agent",
            [concat!("arfdesk/", env!("CARGO_PKG_VERSION")).to_owned()],
            1,
        );
        item.offer(
            "Source-IP",
            origin.source_ip.map(|(ip, _)| ip.to_string()),
            1,
        );
        item.offer("Arrival-Date", origin.arrival_date.map(date::format), 1);
        item.offer(
            "Reported-Domain",
            headers
                .address("From")
                .iter()
                .chain(&mail_from)
                .map(|sender| address::domain_of(sender)),
            2,
        );
        item.offer(
            "Original-Mail-From",
            mail_from.or(is_null.then(|| "<>".to_owned())),
            1,
        );
        item.offer(
            "Reported-URI",
            links.map(|link| link.target.replace(' ', "%20")),
            MOST_URIS,
        );
        item.offer(
            "Authentication-Results",
            headers
                .all("Authentication-Results")
                .filter(is_trusted)
                .map(str::to_owned),
            1,
        );
        item.offer_recipients(&recipients, &[]);
        item
    }

    /// Takes over what a received report states, which is better than what its original's header suggests.
    pub fn adopt(&mut self, report: &Report) {
        let facts = &report.facts;
        self.offer("Source-IP", facts.source_ip.map(|ip| ip.to_string()), 1);
        self.offer(
            "Source-Port",
            facts.source_port.map(|port| port.to_string()),
            1,
        );
        self.offer("Arrival-Date", facts.arrival_date.map(date::format), 1);
        self.offer("Original-Mail-From", facts.mail_from.clone(), 1);
        self.offer_recipients(&facts.recipients, &facts.removal_recipients);
    }

    fn offer_recipients(&mut self, recipients: &[String], removals: &[String]) {
        self.offer(
            "Original-Rcpt-To",
            recipients.iter().cloned(),
            MOST_RECIPIENTS,
        );
        self.offer(
            "Removal-Recipient",
            if removals.is_empty() {
                recipients
            } else {
                removals
            }
            .iter()
            .cloned(),
            MOST_RECIPIENTS,
        );
    }

    /// Sets a field to those values that it can carry. With none, the field stays as it is.
    fn offer(&mut self, name: &str, offered: impl IntoIterator<Item = String>, most: usize) {
        let Some(field) = fields::find(name) else {
            return;
        };
        let mut kept: Vec<String> = Vec::new();
        for value in offered {
            if kept.len() < most
                && !kept.contains(&value)
                && values::field(field, &value).is_ok_and(|lines| lines.len() == 1)
            {
                kept.push(value);
            }
        }
        if !kept.is_empty() {
            self.fields.insert(field.name.to_owned(), kept.join(" "));
        }
    }
}
