//! Takes from each report what its customer may see. Whatever is not taken here does not reach them.

use std::{
    collections::{BTreeSet, HashSet},
    sync::Arc,
};

use bytes::Bytes;

use super::{
    addressee::{Addressee, is_searchable},
    premises::Premises,
};
use crate::{
    compose::{
        Audience, Concealer, Evidence, Sample, Screening, WITHHELD, event_table, whole_complaint,
    },
    config::Config,
    report::{
        Category, Event, Report,
        content::{Attachment, Content},
        mime::Entity,
        warning::Code,
    },
    sorting::Sorting,
    text::{self, counted},
};

const MOST_EVENTS: usize = 20_000;
const MOST_SAMPLES: usize = 3;
/// Samples are looked for among this many events of a report.
const MOST_EVENTS_SAMPLED: usize = 20;
const MOST_WHOLE_COMPLAINTS: usize = 20;
const MOST_LOG_LINES: usize = 50;
const MOST_NAMES: usize = 200;
/// Of the complainants' own words, this much is kept for the analyst to add.
const MOST_WORDS_BYTES: usize = 4000;

pub struct Exhibits<'a> {
    customer: Option<&'a str>,
    config: &'a Config,
    key: &'a [u8],
    /// With only what the table shows, and that redacted.
    pub events: Vec<Event>,
    pub premises: Premises,
    /// Whether a report has left out the zone of a time.
    pub has_guessed_zone: bool,
    samples: Vec<Sample>,
    sampled_subjects: HashSet<Option<String>>,
    whole_complaints: Vec<Sample>,
    /// The names of the files in those complaints that could not be searched for other customers.
    unsearched_files: Vec<String>,
    /// The claims that should go whole and do not.
    withheld_claims: usize,
    log_lines: Vec<String>,
    complainants: BTreeSet<String>,
    names: BTreeSet<String>,
    tokens: Vec<String>,
    their_words: Vec<String>,
    has_withheld_sample: bool,
}

/// All that a draft keeps of the exhibits.
pub struct Gathered {
    pub evidence: Evidence,
    pub screening: Screening,
    pub complainants: Vec<String>,
    pub tokens: Vec<String>,
}

/// One report, and how to hide from its customer what they must not learn from it.
struct ScreenedReport<'a> {
    report: &'a Report,
    addressee: &'a Addressee<'a>,
    concealer: Concealer<'a>,
}

impl<'a> Exhibits<'a> {
    /// `key` is the redaction key.
    pub fn for_customer(customer: Option<&'a str>, config: &'a Config, key: &'a [u8]) -> Self {
        Self {
            customer,
            config,
            key,
            events: Vec::new(),
            premises: Premises::for_customer(customer, &config.index.owners),
            has_guessed_zone: false,
            samples: Vec::new(),
            sampled_subjects: HashSet::new(),
            whole_complaints: Vec::new(),
            unsearched_files: Vec::new(),
            withheld_claims: 0,
            log_lines: Vec::new(),
            complainants: BTreeSet::new(),
            names: BTreeSet::new(),
            tokens: Vec::new(),
            their_words: Vec::new(),
            has_withheld_sample: false,
        }
    }

    pub fn is_full(&self) -> bool {
        self.events.len() == MOST_EVENTS
    }

    /// Adds those `events` of a report that there is room for. A confidential report adds nothing.
    pub fn add(&mut self, report: &Report, events: &[&Event]) {
        if report.confidential.is_some() {
            return;
        }
        let owners = &self.config.index.owners;
        let addressee = Addressee::new(self.customer, events, report, owners);
        let audience = Audience {
            own_sources: &addressee.own_sources,
            has_host: &|host| addressee.has_host(host),
            had_address: &|ip, event| addressee.had_address(ip, event),
            keeps_opaque_ids: self.config.keeps_opaque_ids,
        };
        let screened = ScreenedReport {
            report,
            addressee: &addressee,
            concealer: Concealer::new(report, audience, self.key),
        };
        self.add_people(&screened, events);
        self.has_guessed_zone |= report.warnings.has(Code::NoTimeZone);
        for &event in events.iter().take(MOST_EVENTS - self.events.len()) {
            self.premises.add_event(event, owners);
            self.events.push(screened.redacted(event));
        }
        let Some(&first) = events.first() else {
            return;
        };
        self.add_log_lines(&screened, first);
        for &event in events.iter().take(MOST_EVENTS_SAMPLED) {
            self.add_sample(&screened, event, events);
        }
        if events.iter().all(|event| is_a_claim(event)) {
            self.add_whole_complaint(&screened, events);
        }
    }

    fn add_people(&mut self, screened: &ScreenedReport, events: &[&Event]) {
        let reporters = events.iter().filter_map(|event| event.reporter.as_deref());
        let hidden = screened.concealer.hidden_addresses().chain(reporters);
        self.complainants.extend(hidden.map(str::to_lowercase));
        if self.names.len() < MOST_NAMES {
            self.names
                .extend(screened.concealer.hidden_names().iter().cloned());
        }
        let taken: usize = self.their_words.iter().map(String::len).sum();
        if taken < MOST_WORDS_BYTES {
            let words = screened.report.own_words();
            let words = text::clip(&words, MOST_WORDS_BYTES - taken);
            let words = screened
                .concealer
                .own_words(words, &screened.report.event_or_stand_in(0));
            if !words.is_empty() && !self.their_words.contains(&words) {
                self.their_words.push(words);
            }
        }
    }

    fn add_log_lines(&mut self, screened: &ScreenedReport, event: &Event) {
        let mut lines = screened.addressee.evidence_in(screened.report);
        // The one piece of evidence for many events is their table, which has the reporter's columns too.
        let log = event
            .original
            .as_ref()
            .filter(|original| original.headers.is_empty() && screened.report.events.len() == 1)
            .map(|original| String::from_utf8_lossy(&original.raw));
        if let Some(log) = log.as_ref().filter(|_| lines.is_empty()) {
            lines = screened.addressee.own_lines(log.lines());
        }
        for line in lines
            .into_iter()
            .take(MOST_LOG_LINES - self.log_lines.len())
        {
            let line = screened.concealer.log_line(line, event);
            self.log_lines
                .push(screened.addressee.without_other_customers(&line));
        }
    }

    fn add_sample(&mut self, screened: &ScreenedReport, event: &Event, events: &[&Event]) {
        let Some(original) = event
            .original
            .as_ref()
            .filter(|mail| !mail.headers.is_empty())
        else {
            return;
        };
        if self.samples.len() == MOST_SAMPLES
            || self.sampled_subjects.contains(&event.original_subject)
        {
            return;
        }
        let withhold = |text: &str| screened.addressee.without_other_customers(text);
        let sample = screened.concealer.sample(original, event, &withhold);
        if !screened.is_evidence_only_for(original, events) || screened.is_about_others(&sample) {
            self.has_withheld_sample = true;
            return;
        }
        self.sampled_subjects.insert(event.original_subject.clone());
        self.samples.push(sample);
        self.tokens.extend(screened.concealer.tokens());
    }

    fn add_whole_complaint(&mut self, screened: &ScreenedReport, events: &[&Event]) {
        let report = screened.report;
        if self.whole_complaints.len() == MOST_WHOLE_COMPLAINTS
            || !is_all_theirs(report, events, screened.addressee)
        {
            self.withheld_claims += 1;
            return;
        }
        let date = report.facts.report_date.map_or(0, |date| date.as_second());
        let complaint = whole_complaint(&report.carrier, date);
        let mail = Entity::parse(complaint.bytes.clone().into(), &mut Default::default());
        // The first part has the complaint's words.
        let files = mail.parts.iter().skip(1).map(|part| Attachment::of(part));
        let unsearched = files.filter(|file| !is_searchable(file));
        self.unsearched_files
            .extend(unsearched.map(|file| file.safe_name()));
        self.whole_complaints.push(complaint);
    }

    /// The file of `report`, if an analyst may choose to send it as it is: it has nothing about another customer.
    pub fn file_if_all_theirs(
        &self,
        file: Bytes,
        report: &Report,
        events: &[&Event],
    ) -> Option<Bytes> {
        let addressee = Addressee::new(self.customer, events, report, &self.config.index.owners);
        // Without a customer, the mail is for a colleague or another desk.
        let is_nobodys = self.customer.is_none() && events.len() == report.events.len();
        (is_nobodys || is_all_theirs(report, events, &addressee)).then_some(file)
    }

    pub fn gathered(mut self) -> Gathered {
        self.events.order_by(|event| event.arrival_date);
        let screening = Screening {
            customer: self.customer.map(str::to_owned),
            summary: self.summary(),
            warnings: self.warnings(),
            names: self.names.into_iter().collect(),
            their_words: self.their_words.join("\n\n"),
            premises: self.premises.stored(),
        };
        let evidence = Evidence {
            table: event_table::of(&self.events),
            log_lines: self.log_lines,
            samples: self.samples,
            whole_complaints: self.whole_complaints,
            file: None,
        };
        Gathered {
            evidence,
            screening,
            complainants: self.complainants.into_iter().collect(),
            tokens: self.tokens,
        }
    }

    fn summary(&self) -> String {
        let header_only = self
            .samples
            .iter()
            .filter(|sample| sample.is_header_only)
            .count();
        let all_mails = self.samples.iter().chain(&self.whole_complaints);
        let files: usize = all_mails.map(|sample| sample.files_left_out).sum();
        let some = |count: usize, noun: &str| (count > 0).then(|| counted(count, noun));
        let goes = [
            some(self.events.len(), "event"),
            some(self.log_lines.len(), "log line"),
            some(self.samples.len() - header_only, "sample"),
            some(header_only, "header"),
            some(self.whole_complaints.len(), "whole complaint"),
        ];
        let left_out = [
            some(files, "attachment"),
            self.has_withheld_sample
                .then(|| "mail that names another customer".to_owned()),
            self.whole_complaints
                .is_empty()
                .then(|| "the complainant's words".to_owned()),
        ];
        let list = |parts: &[Option<String>]| {
            Vec::from_iter(parts.iter().flatten().map(String::as_str)).join(", ")
        };
        match (list(&goes), list(&left_out)) {
            (goes, _) if goes.is_empty() => "Only your note. Nothing of the mail goes".to_owned(),
            (goes, left_out) if left_out.is_empty() => goes,
            (goes, left_out) => format!("{goes}. Left out: {left_out}"),
        }
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if !self.whole_complaints.is_empty() {
            warnings.push(
                "A copyright or trademark complaint goes whole, with its sender's name and contact details, so that \
                 the customer can contest it"
                    .to_owned(),
            );
        }
        if !self.unsearched_files.is_empty() {
            warnings.push(format!(
                "A PDF or an image cannot be searched for other customers, so read {} first: {}",
                counted(self.unsearched_files.len(), "file"),
                self.unsearched_files.join(", ")
            ));
        }
        if self.withheld_claims > 0 {
            warnings.push(format!(
                "Only the facts go of {}: one goes whole only if it names no other customer, and only \
                 {MOST_WHOLE_COMPLAINTS} do",
                counted(self.withheld_claims, "copyright or trademark complaint")
            ));
        }
        warnings
    }
}

/// Whether the event is a rights holder's claim. One that encloses a mail is a recipient's complaint about that mail.
fn is_a_claim(event: &Event) -> bool {
    let has_mail = event
        .original
        .as_ref()
        .is_some_and(|mail| !mail.headers.is_empty());
    matches!(
        event.category,
        Some(Category::Copyright | Category::Trademark)
    ) && !has_mail
}

fn is_all_theirs(report: &Report, events: &[&Event], addressee: &Addressee) -> bool {
    // A mail that was read only in part may have anybody's events in the rest.
    events.len() == report.events.len()
        && !report.warnings.has(Code::LimitExceeded)
        && !addressee.would_learn_of_others_from(report)
}

impl ScreenedReport<'_> {
    fn redacted(&self, event: &Event) -> Event {
        let concealer = &self.concealer;
        let value = |text: &str| self.shown(&concealer.value(text, event));
        let mut details = event.details();
        for detail in &mut details {
            detail.value = value(&detail.value);
        }
        let urls = event.reported_uris.iter();
        let subject = event.original_subject.as_deref();
        Event {
            feedback_type: value(&event.feedback_type),
            category: event.category,
            source_ip: event.source_ip,
            source_port: event.source_port,
            arrival_date: event.arrival_date.or(event.report_date),
            mail_from: event.mail_from.as_deref().map(value),
            sender_domains: event.domain().map(value).into_iter().collect(),
            reported_uris: urls
                .map(|url| self.shown(&concealer.url(url, event)))
                .collect(),
            incidents: event.incidents,
            original_subject: subject.map(|subject| self.shown(&concealer.subject(subject, event))),
            source_network: event.source_network,
            own_details: details,
            ..Event::default()
        }
    }

    fn shown(&self, text: &str) -> String {
        if self.addressee.is_about_others(text) {
            return WITHHELD.to_owned();
        }
        self.addressee.without_other_customers(text)
    }

    /// Whether no event of somebody else has the same mail as its evidence.
    fn is_evidence_only_for(&self, original: &Arc<Entity>, events: &[&Event]) -> bool {
        let has_it = |event: &Event| {
            let its_own = event.original.as_ref();
            its_own.is_some_and(|its_own| Arc::ptr_eq(its_own, original))
        };
        let all_uses = self.report.events.iter().filter(|event| has_it(event));
        let own_uses = events.iter().filter(|event| has_it(event));
        all_uses.count() == own_uses.count()
    }

    fn is_about_others(&self, sample: &Sample) -> bool {
        let mail = Entity::parse(sample.bytes.clone().into(), &mut Default::default());
        let header = String::from_utf8_lossy(mail.raw_header());
        let subject = mail.headers.text("Subject").unwrap_or_default();
        let texts = [&*header, &subject, &Content::of(&mail).text];
        texts
            .iter()
            .any(|text| self.addressee.is_about_others(text))
    }
}
