//! Bytes to a [`Report`] with its warnings. No I/O, and no failure: whatever is wrong becomes a warning.
//!
//! Reading walks the MIME structure and the header blocks. Bodies are decoded by [`content`], when shown.

pub mod address;
pub mod auth_results;
mod checks;
pub mod content;
pub mod date;
pub mod fields;
mod formats;
pub mod headers;
mod html;
pub mod limits;
pub mod links;
pub mod mime;
pub mod normalise;
pub mod received;
pub mod trace;
pub mod warning;

#[cfg(test)]
pub mod samples;
#[cfg(test)]
mod tests;

use std::{net::IpAddr, sync::Arc};

use bytes::Bytes;
use ipnet::IpNet;
use jiff::Timestamp;

use self::{
    headers::Headers,
    limits::Budget,
    mime::Entity,
    warning::{Code, Warnings},
};

/// What the desk knows about its own mail path.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Relays whose Received lines are internal hops.
    pub relays: Vec<IpNet>,
    /// The authserv-ids whose Authentication-Results are believed (RFC 8601 §4.1).
    pub trusted_servers: Vec<String>,
}

impl Options {
    pub fn trusts(&self, server: &str) -> bool {
        self.trusted_servers
            .iter()
            .any(|trusted| trusted.eq_ignore_ascii_case(server))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    Arf,
    Xarf,
    Jmrp,
    Spamcop,
    Forwarded,
    Bounce,
    #[default]
    Other,
}

impl Format {
    pub const NAMES: [&str; 7] = [
        "arf",
        "xarf",
        "jmrp",
        "spamcop",
        "forwarded",
        "bounce",
        "other",
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// One message, read. Every message becomes one, complaint or not.
#[derive(Debug, Default)]
pub struct Report {
    /// The whole file.
    pub message: Arc<Entity>,
    /// The message that makes the report: `message`, unless the report was forwarded inside it.
    pub carrier: Arc<Entity>,
    pub format: Format,
    /// What the message is, in a word or two: `ARF report`, `auto-reply`.
    pub kind: &'static str,
    pub description: Option<Arc<Entity>>,
    pub fields: Headers,
    /// The fields of the second and later reports in the same mail.
    pub further: Vec<Headers>,
    pub original: Option<Arc<Entity>>,
    pub facts: Facts,
    /// Whether a trusted server vouches for the reporter; `None` when no server is trusted.
    pub authenticated: Option<bool>,
    pub warnings: Warnings,
}

/// The values that all formats have in common.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Facts {
    /// `None` for anything that is not a complaint.
    pub feedback_type: Option<String>,
    pub source_ip: Option<IpAddr>,
    pub source_port: Option<u16>,
    pub report_date: Option<Timestamp>,
    pub arrival_date: Option<Timestamp>,
    pub reporter: Option<String>,
    pub mail_from: Option<String>,
    pub recipients: Vec<String>,
    pub removal_recipients: Vec<String>,
    pub reported_domains: Vec<String>,
    pub reported_uris: Vec<String>,
    pub subject: Option<String>,
    pub original_subject: Option<String>,
    pub original_message_id: Option<String>,
    pub incidents: Option<u32>,
    /// The sender's domains by the evidence, the likeliest first.
    pub sender_domains: Vec<String>,
    /// The source addresses of the further reports in the same mail.
    pub further_ips: Vec<IpAddr>,
    /// The JSON key of each value that was worked out, and where from.
    pub derived: Vec<(&'static str, &'static str)>,
}

impl Facts {
    pub fn derived_from(&self, key: &str) -> Option<&'static str> {
        self.derived
            .iter()
            .find(|(derived, _)| *derived == key)
            .map(|(_, source)| *source)
    }
}

impl Report {
    pub fn read(file: impl Into<Bytes>, options: &Options, now: Timestamp) -> Self {
        let mut report = Self::default();
        let mut budget = Budget::default();
        let message = normalise::message(file.into(), &mut budget, &mut report.warnings);
        report.message = Entity::parse(message, &mut budget);
        report.carrier = Arc::clone(&report.message);
        formats::recognise(&mut report, &mut budget);
        report.read_headers();
        let origin = report
            .facts
            .feedback_type
            .is_some()
            .then(|| trace::complete(&mut report, options))
            .flatten();
        checks::run(&mut report, origin.as_ref(), options, now);
        if let Some(limit) = budget.exceeded() {
            report.warnings.add(
                Code::LimitExceeded,
                format!("Only part of this message was read: it has {limit}"),
            );
        }
        report
    }

    /// Stands in for a file that could not be read, so that it is still listed.
    pub fn unreadable(cause: &str) -> Self {
        let mut report = Self {
            kind: "unreadable",
            ..Self::default()
        };
        report.facts.subject = Some(cause.to_owned());
        report.warnings.add(Code::Unreadable, cause);
        report
    }

    pub fn incidents(&self) -> u32 {
        self.facts.incidents.unwrap_or(1)
    }

    /// Whether the complaint is just the original, sent again. Its header then says nothing about the reporter.
    pub fn is_own_original(&self) -> bool {
        self.original
            .as_ref()
            .is_some_and(|original| Arc::ptr_eq(original, &self.carrier))
    }

    fn read_headers(&mut self) {
        let author = self
            .carrier
            .headers
            .address("From")
            .filter(|_| !self.is_own_original());
        let (facts, headers) = (&mut self.facts, &self.carrier.headers);
        facts.subject = headers.text("Subject");
        facts.reporter = facts.reporter.take().or(author);
        facts.report_date = headers.get("Date").and_then(date::instant);
        if facts.report_date.is_none() {
            facts.report_date = self
                .message
                .headers
                .all("Received")
                .find_map(received::date);
            facts.derived.extend(
                facts
                    .report_date
                    .map(|_| ("report_date", "the report's Received line")),
            );
        }
        if let Some(original) = &self.original {
            facts.original_subject = original
                .headers
                .text("Subject")
                .or(facts.original_subject.take());
            facts.original_message_id = original
                .headers
                .message_id()
                .or(facts.original_message_id.take());
        }
        for value in [
            &mut facts.subject,
            &mut facts.original_subject,
            &mut facts.reporter,
            &mut facts.feedback_type,
        ] {
            value
                .iter_mut()
                .for_each(|text| text.truncate(text.floor_char_boundary(limits::VALUE_BYTES)));
        }
    }
}
