//! The steps from a file to a [`Report`]: parse it, recognise its format, complete each allegation
//! from its original, and check the whole.

use std::sync::Arc;

use bytes::Bytes;
use jiff::Timestamp;

use super::{
    category::Category,
    checks,
    containers::{self, Opener},
    date,
    event::Event,
    formats,
    headers::Headers,
    infer::{
        confidential,
        verdict::{self, Verdict},
    },
    limits::{self, Budget},
    mime::Entity,
    model::{Facts, Format, Report},
    normalise,
    options::Options,
    parties, received,
    trace::{self, Origin},
    warning::{Code, Warnings},
};
use crate::text;

/// The longest address that mail can carry (RFC 5321 §4.5.3.1).
const ADDRESS_BYTES: usize = 320;

impl Report {
    pub fn read(file: impl Into<Bytes>, options: &Options, now: Timestamp) -> Self {
        let mut budget = Budget::default();
        let mut warnings = Warnings::default();
        let mut opener = Opener::default();
        let file = opener.mail_in_file(file.into(), &mut warnings);
        let bytes = normalise::message(file, &mut budget, &mut warnings);
        let message = Entity::parse(bytes, &mut budget);
        opener.open_all(&message, &mut budget);
        let mut report = Self::blank(&message, &message);
        report.warnings = warnings;
        if !formats::recognise(&mut report, options, &mut budget) {
            report.description = Some(message);
        }
        read_own_header(&mut report);
        read_original_header(&mut report);

        let mut origin = None;
        if report.is_complaint() {
            origin = work_out_events(&mut report, options, &mut budget);
        }
        confidential::mark(&mut report);
        checks::run(&mut report, origin.as_ref(), options, now);
        containers::add_warnings(&mut report);
        if report.is_complaint() {
            report.verdict = Verdict::Yes;
        } else {
            verdict::judge_uncounted(&mut report, &mut budget);
        }
        for limit in budget.exceeded() {
            let message = format!("Only part of this message was read: it has {limit}");
            report.warnings.add(Code::LimitExceeded, message);
        }
        report
    }
}

/// Makes events of a complaint's allegations. Gives what the first one's original shows of its way.
pub(super) fn work_out_events(
    report: &mut Report,
    options: &Options,
    budget: &mut Budget,
) -> Option<Origin> {
    let origin = complete(report, options);
    report.events = events(report, options, budget);
    if report.format == Format::Other {
        list_urls_of_all_events(report);
    }
    origin
}

/// A letter, table or feed is one complaint about all its URLs, though each event keeps its own.
fn list_urls_of_all_events(report: &mut Report) {
    const MOST_LISTED: usize = 1000;
    let listed = &mut report.facts.reported_uris;
    for event in report.events.iter().skip(1).take(MOST_LISTED) {
        for url in &event.reported_uris {
            if listed.len() < MOST_LISTED && !listed.contains(url) {
                listed.push(url.clone());
            }
        }
    }
}

/// Reads who sent the report, when, and under what subject.
pub(super) fn read_own_header(report: &mut Report) {
    if report.facts.reporter.is_none() && !report.is_own_original() {
        report.facts.reporter = parties::author(&report.carrier.headers);
    }
    let is_enclosed = report.is_enclosed();
    let facts = &mut report.facts;
    let headers = &report.carrier.headers;
    facts.subject = headers.text("Subject");
    facts.report_date = headers.get("Date").and_then(date::instant);
    if facts.report_date.is_none() && is_enclosed {
        // The date above an inline forward is in the user's own language and zone.
        facts.report_date = report.message.headers.get("Date").and_then(date::instant);
        if facts.report_date.is_some() {
            facts.derived.push(("report_date", "the forward's date"));
        }
    }
    if facts.report_date.is_none() {
        facts.report_date = report
            .message
            .headers
            .all("Received")
            .find_map(received::date);
        if facts.report_date.is_some() {
            facts
                .derived
                .push(("report_date", "the report's Received line"));
        }
    }
    shorten(&mut facts.subject, limits::VALUE_BYTES);
    shorten(&mut facts.reporter, limits::VALUE_BYTES);
}

/// The original's own header outranks what the report says about it.
pub(super) fn read_original_header(report: &mut Report) {
    let facts = &mut report.facts;
    if let Some(original) = &report.original {
        let headers = &original.headers;
        facts.original_subject = headers.text("Subject").or(facts.original_subject.take());
        facts.original_message_id = headers.message_id().or(facts.original_message_id.take());
    }
    shorten(&mut facts.original_subject, limits::VALUE_BYTES);
}

fn shorten(value: &mut Option<String>, limit: usize) {
    if let Some(value) = value.as_mut().filter(|value| value.len() > limit) {
        *value = text::clip(value, limit).to_owned();
    }
}

/// Works out what one allegation left out.
fn complete(report: &mut Report, options: &Options) -> Option<Origin> {
    let facts = &mut report.facts;
    shorten(&mut facts.feedback_type, limits::VALUE_BYTES);
    if facts.category.is_none() {
        facts.category = facts
            .feedback_type
            .as_deref()
            .and_then(Category::of_feedback_type);
    }
    trace::complete(report, options)
}

fn events(report: &mut Report, options: &Options, budget: &mut Budget) -> Vec<Event> {
    let further = std::mem::take(&mut report.further);
    let mut events = Vec::with_capacity(1 + further.len());
    events.push(event(
        report.facts.clone_for_event(),
        report.fields.clone(),
        report.original.clone(),
    ));

    let mut carriers = Carriers::default();
    for mut other in further {
        if events.len() >= limits::EVENTS || !budget.has_room_for_derived_values() {
            budget.leave_out_event();
            continue;
        }
        let carrier = carriers.read(&other.carrier);
        if other.facts.reporter.is_none() && !other.is_own_original() {
            other.facts.reporter.clone_from(&carrier.author);
        }
        other.facts.report_date = carrier.date.or(report.facts.report_date);
        read_original_header(&mut other);
        complete(&mut other, options);
        budget.count_derived_values(other.listed_bytes());
        events.push(event(other.facts, other.fields, other.original));
    }
    events
}

/// Remembers the author and the date of the last message that was asked about. Thousands of events
/// may share one message, whose header may be huge.
#[derive(Default)]
struct Carriers {
    message: Option<Arc<Entity>>,
    author: Option<String>,
    date: Option<Timestamp>,
}

impl Carriers {
    fn read(&mut self, message: &Arc<Entity>) -> &Self {
        if !self
            .message
            .as_ref()
            .is_some_and(|last| Arc::ptr_eq(last, message))
        {
            self.message = Some(Arc::clone(message));
            self.author = parties::author(&message.headers);
            shorten(&mut self.author, ADDRESS_BYTES);
            self.date = message.headers.get("Date").and_then(date::instant);
        }
        self
    }
}

impl Facts {
    /// A copy without the values that an event does not keep, since every report pays for it.
    fn clone_for_event(&self) -> Self {
        Self {
            feedback_type: self.feedback_type.clone(),
            reporter: self.reporter.clone(),
            mail_from: self.mail_from.clone(),
            recipients: self.recipients.clone(),
            removal_recipients: self.removal_recipients.clone(),
            reported_uris: self.reported_uris.clone(),
            original_subject: self.original_subject.clone(),
            original_message_id: self.original_message_id.clone(),
            sender_domains: self.sender_domains.clone(),
            details: self.details.clone(),
            derived: self.derived.clone(),
            reported_domains: Vec::new(),
            subject: None,
            ..*self
        }
    }
}

fn event(facts: Facts, fields: Headers, original: Option<Arc<Entity>>) -> Event {
    Event {
        source_ip_derived_from: facts.derived_from("source_ip"),
        feedback_type: facts.feedback_type.unwrap_or_default(),
        category: facts.category,
        source_ip: facts.source_ip,
        source_network: facts.source_network,
        source_port: facts.source_port,
        own_details: facts.details,
        report_date: facts.report_date,
        arrival_date: facts.arrival_date,
        mail_from: facts.mail_from,
        sender_domains: facts.sender_domains,
        reported_uris: facts.reported_uris,
        recipients: facts.recipients,
        removal_recipients: facts.removal_recipients,
        incidents: facts.incidents.unwrap_or(1).into(),
        inferred: facts.inferred,
        customer: None,
        reporter: facts.reporter,
        original,
        original_subject: facts.original_subject,
        original_message_id: facts.original_message_id,
        fields,
    }
}
