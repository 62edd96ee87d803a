//! A message as it was read, and what a format's reader uses to fill it in.

use std::{net::IpAddr, sync::Arc};

use ipnet::IpNet;
use jiff::Timestamp;
use strum::{EnumString, IntoStaticStr, VariantArray};

use super::{
    category::Category,
    confidential::{Confidential, Ground},
    correction::Correction,
    details::Detail,
    event::Event,
    explanation::Explanation,
    headers::Headers,
    infer::verdict::{Judgement, Verdict},
    limits::Budget,
    mime::Entity,
    warning::{Code, Warnings},
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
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
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// Whom a mail that is no complaint is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Audience {
    #[default]
    Desk,
    /// It is a newsletter, an advertisement, or mail from a list.
    Many,
    /// It is known to need nobody, as an automatic reply does.
    Nobody,
}

/// One message, read. Every message becomes one, complaint or not.
///
/// The description, the fields, the original and the facts are those of the first event.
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
    pub original: Option<Arc<Entity>>,
    pub facts: Facts,
    /// A complaint has at least one, and any other mail none.
    pub events: Vec<Event>,
    /// Whether a trusted server vouches for the reporter; `None` when no server is trusted.
    pub authenticated: Option<bool>,
    pub warnings: Warnings,
    /// Whether it is a complaint, as it was read. A correction does not change this.
    pub verdict: Verdict,
    pub audience: Audience,
    pub explanation: Explanation,
    /// Why no customer may hear of this mail, if none may.
    pub confidential: Option<Confidential>,
    /// What an analyst has changed, if anything.
    pub correction: Option<Correction>,
    /// The second and later allegations, until reading has made events of them.
    pub(super) further: Vec<Report>,
    /// All events, from the moment when the desk first takes any away.
    pub(super) events_before_removal: Option<Vec<Event>>,
}

/// The values that all formats have in common.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Facts {
    /// `None` for anything that is not a complaint.
    pub feedback_type: Option<String>,
    /// A format that leaves this out gets the category of its feedback type.
    pub category: Option<Category>,
    pub source_ip: Option<IpAddr>,
    /// The range that is accused, where no single address is.
    pub source_network: Option<IpNet>,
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
    /// As the report states them. [`Report::incidents`] adds up those of all events.
    pub incidents: Option<u32>,
    /// Whether the allegation was read from prose.
    pub inferred: bool,
    /// The sender's domains by the evidence, the likeliest first.
    pub sender_domains: Vec<String>,
    /// The details that were read from prose. Those of a structured format are among its fields.
    pub details: Vec<Detail>,
    /// The JSON key of each value that was worked out, and where from.
    pub derived: Vec<(&'static str, &'static str)>,
}

impl Facts {
    pub fn derived_from(&self, key: &str) -> Option<&'static str> {
        let (_, source) = self.derived.iter().find(|(derived, _)| *derived == key)?;
        Some(source)
    }
}

impl Report {
    /// Stands in for a file that could not be read, so that it is still listed.
    pub fn unreadable(cause: &str) -> Self {
        let mut report = Self {
            kind: "unreadable",
            verdict: Verdict::Unsure,
            ..Self::default()
        };
        report.facts.subject = Some(cause.to_owned());
        report.warnings.add(Code::Unreadable, cause);
        report
    }

    pub fn is_complaint(&self) -> bool {
        self.facts.feedback_type.is_some()
    }

    /// The kind for a screen. `kind` itself is a public value, and has the older names of two kinds.
    pub fn kind_in_words(&self) -> &'static str {
        match self.kind {
            "notice" if self.is_complaint() => "prose report",
            "ACNS notice" => "ACNS report",
            kind => kind,
        }
    }

    pub fn confidential_ground(&self) -> Option<Ground> {
        self.confidential.as_ref().map(|found| found.ground)
    }

    /// The events with those that no longer count. The mail still names their people, so redaction goes by these.
    pub fn all_events(&self) -> &[Event] {
        self.events_before_removal.as_ref().unwrap_or(&self.events)
    }

    /// The incidents of all events. A message with no event counts as one.
    pub fn incidents(&self) -> u32 {
        let sum: u64 = self.events.iter().map(|event| event.incidents).sum();
        u32::try_from(sum.max(1)).unwrap_or(u32::MAX)
    }

    /// Whether the complaint is just the original, sent again. Its header then says nothing about
    /// the reporter.
    pub fn is_own_original(&self) -> bool {
        let original = self.original.as_ref();
        original.is_some_and(|original| Arc::ptr_eq(original, &self.carrier))
    }

    /// Whether the report came inside another message.
    pub fn is_enclosed(&self) -> bool {
        !Arc::ptr_eq(&self.message, &self.carrier)
    }
}

/// What the readers in `formats/` build a report with.
impl Report {
    /// A report on `carrier` that says nothing yet.
    pub(super) fn blank(message: &Arc<Entity>, carrier: &Arc<Entity>) -> Self {
        Self {
            message: Arc::clone(message),
            carrier: Arc::clone(carrier),
            format: Format::Other,
            kind: "mail",
            description: None,
            fields: Headers::default(),
            original: None,
            facts: Facts::default(),
            events: Vec::new(),
            authenticated: None,
            warnings: Warnings::default(),
            verdict: Verdict::No,
            audience: Audience::Desk,
            explanation: Explanation::default(),
            confidential: None,
            correction: None,
            further: Vec::new(),
            events_before_removal: None,
        }
    }

    /// A blank report on the same message, to fill in and give to [`Self::add_event`].
    pub(super) fn sibling(&self) -> Self {
        Self::blank(&self.message, &self.carrier)
    }

    /// Makes this a complaint. It gets `usual_type` unless it has stated a feedback type.
    pub(super) fn mark_as_complaint(
        &mut self,
        format: Format,
        kind: &'static str,
        usual_type: &str,
    ) {
        self.format = format;
        self.kind = kind;
        if self.facts.feedback_type.is_none() {
            self.facts.feedback_type = Some(usual_type.to_owned());
            self.facts.derived.push(("feedback_type", "the format"));
        }
    }

    /// Keeps the reasons of a reader that goes by general rules, and gives its verdict.
    pub(super) fn take_judgement(&mut self, judgement: Judgement) -> Verdict {
        if judgement.verdict != Verdict::No {
            self.verdict = judgement.verdict;
            self.explanation.reasons = judgement.reasons;
        }
        judgement.verdict
    }

    /// Adds the allegations of another complaint in the same mail, or counts it as left out.
    pub(super) fn add_event(&mut self, mut other: Report, budget: &mut Budget) {
        // The rest of its allegations are paid for already, and must not go without their first.
        if other.further.is_empty() && !budget.admits_event() {
            return;
        }
        budget.count_event(other.fields.size() + other.listed_bytes());
        let rest = std::mem::take(&mut other.further);
        self.further.push(other);
        self.further.extend(rest);
    }

    /// Roughly what the lists among the facts will take, in memory and as JSON.
    pub(super) fn listed_bytes(&self) -> usize {
        const BYTES_PER_VALUE: usize = 64;
        let facts = &self.facts;
        let values = facts.recipients.len()
            + facts.removal_recipients.len()
            + facts.reported_domains.len()
            + facts.reported_uris.len();
        values * BYTES_PER_VALUE
    }
}
