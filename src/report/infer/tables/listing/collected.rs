//! Collects the entries of a mail, and makes its report of them.

use std::{collections::HashSet, sync::Arc};

use super::{columns::Columns, cover::CoveringMail, entry::Entry, kinds::Kinds};
use crate::{
    report::{
        address,
        explanation::{Exhibit, Explanation, Quote, QuotedValue},
        formats::parts::first_text,
        infer::{
            letter::{Letter, signs::Sign},
            prose::{offenders::Offender, roles::Role},
            verdict::{self, Assessment, Contents, Judgement, Proof, Verdict},
        },
        limits::{self, Budget},
        links,
        model::{Format, Report},
        warning::{Code, Warnings},
    },
    text,
};

/// How many rows of one mail are looked at, whether or not they give an event.
const MOST_ROWS: usize = 3 * limits::EVENTS;
/// Wide rows repeat their columns' names in each event, so later events go without their fields.
const FIELD_BYTES: usize = 64 << 20;
const EXHIBIT_BYTES: usize = 64 << 10;
const MOST_EXHIBITS: usize = 16;
const QUOTED_ENTRIES: usize = 20;

pub struct EntryList<'a> {
    pub cover: &'a CoveringMail<'a>,
    pub warnings: Warnings,
    /// Why the addresses that it has are no offenders. With no entry, this keeps other readers from accusing them.
    pub doubt: Option<&'static str>,
    entries: Vec<Entry>,
    kinds: Kinds,
    contents: Contents,
    explanation: Explanation,
    rows: usize,
    skipped: usize,
    left_out: usize,
    field_bytes: usize,
}

impl<'a> EntryList<'a> {
    pub fn new(cover: &'a CoveringMail<'a>) -> Self {
        Self {
            cover,
            warnings: Warnings::default(),
            doubt: None,
            entries: Vec::new(),
            kinds: Kinds::default(),
            contents: Contents::default(),
            explanation: Explanation::default(),
            rows: 0,
            skipped: 0,
            left_out: 0,
            field_bytes: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Counts a row that is about to be read, and says whether to go on.
    pub fn admits_row(&mut self) -> bool {
        self.rows += 1;
        self.rows <= MOST_ROWS
    }

    /// The entries that follow are from a file of this name, which may give their category.
    pub fn start_file(&mut self, name: &str) {
        self.kinds.start_file(name);
    }

    /// Adds the row's entry, and says whether it has one.
    pub fn add_row(&mut self, columns: &Columns, row: &[&str]) -> bool {
        let entry = columns.entry(row, self.cover);
        entry.map(|entry| self.add(entry)).is_some()
    }

    pub fn add(&mut self, mut entry: Entry) {
        if self.entries.len() >= limits::EVENTS {
            self.left_out += 1;
            return;
        }
        entry.source_ip = entry
            .source_ip
            .or_else(|| address::ip(links::host(entry.urls.first()?)?));
        let stated = self.kinds.stated(&entry);
        entry.category = stated.or_else(|| self.kinds.implied(&entry, self.cover));
        if entry.time.as_ref().is_some_and(|time| !time.has_zone)
            && let Some(zone) = self.cover.zone()
        {
            entry.time = entry.time.map(|time| time.in_zone(zone));
        }
        self.field_bytes += entry.fields.size();
        if self.field_bytes > FIELD_BYTES {
            entry.fields = Default::default();
        }
        let contents = &mut self.contents;
        contents.has_stated_category |= stated.is_some();
        contents.has_address |= entry.source_ip.is_some();
        contents.has_defanged_url |=
            entry.url_words.contains("[.]") || entry.url_words.starts_with("hxx");
        self.entries.push(entry);
    }

    pub fn skip_rows(&mut self, count: usize) {
        self.skipped += count;
    }

    pub fn exhibit(&mut self, title: &str, evidence: &str) {
        if self.explanation.exhibits.len() >= MOST_EXHIBITS {
            return;
        }
        let mut text = text::clip(evidence, EXHIBIT_BYTES).trim_end().to_owned();
        if evidence.len() > EXHIBIT_BYTES {
            text.push_str("\n[Only the first 64 KiB are shown here.]");
        }
        let title = title.to_owned();
        self.explanation.exhibits.push(Exhibit { title, text });
    }

    /// Makes `report` a complaint with an event for each entry, if the mail is one.
    pub fn finish(
        mut self,
        report: &mut Report,
        kind: &'static str,
        proof: Proof,
        budget: &mut Budget,
    ) -> Verdict {
        if self.is_empty() && self.warnings.is_empty() && self.doubt.is_none() {
            return Verdict::No;
        }
        let carrier = Arc::clone(&report.carrier);
        let mut assessment = Assessment::of(
            Letter::of(&carrier, budget),
            &carrier.headers,
            self.cover.options,
        );
        if self.is_empty() {
            if proof == Proof::Format
                || assessment.has_topic()
                || assessment.letter.has(Sign::Topic)
            {
                report.warnings.add_all(&self.warnings);
            }
            return report.take_judgement(self.doubt.map(Judgement::unsure).unwrap_or_default());
        }
        assessment.has_listing = true;
        self.contents.lacks_address_of_subject = self.lacks_address_of_subject();
        let verdict = report.take_judgement(verdict::of_list(&assessment, proof, &self.contents));
        if verdict != Verdict::Yes {
            return verdict;
        }
        if proof == Proof::AttachedFile {
            self.add_accused_in_words(&assessment);
        }
        self.warn(budget);
        self.explain(kind);
        report.warnings.add_all(&self.warnings);
        report.explanation = self.explanation;
        report.description = first_text(&report.carrier);

        let mut entries = self.entries.into_iter();
        if let Some(first) = entries.next() {
            first.fill(report);
            report.facts.derived.push(("feedback_type", "the format"));
        }
        report.mark_as_complaint(Format::Other, kind, "abuse");
        report.further.reserve(entries.len());
        for entry in entries {
            let mut other = report.sibling();
            entry.fill(&mut other);
            report.add_event(other, budget);
        }
        verdict
    }

    /// The words beside a table may accuse a host that it lacks.
    fn add_accused_in_words(&mut self, assessment: &Assessment) {
        let listed: HashSet<_> = self
            .entries
            .iter()
            .filter_map(|entry| entry.source_ip)
            .collect();
        let is_further = |offender: &&Offender| {
            offender.role == Role::Yours
                && offender.network.is_none()
                && !offender.is_only_in_logs
                && !listed.contains(&offender.ip)
        };
        for offender in assessment.offenders.iter().filter(is_further) {
            self.add(Entry {
                source_ip: Some(offender.ip),
                category: Some(assessment.category()),
                address_words: offender.ip.to_string(),
                ..Entry::default()
            });
        }
    }

    fn lacks_address_of_subject(&self) -> bool {
        let Some(ip) = self.cover.address_in_subject() else {
            return false;
        };
        let written = ip.to_string();
        let mut exhibits = self.explanation.exhibits.iter();
        self.entries.iter().all(|entry| entry.source_ip != Some(ip))
            && !exhibits.any(|exhibit| exhibit.text.contains(&written))
    }

    fn warn(&mut self, budget: &mut Budget) {
        for _ in 0..self.left_out {
            budget.leave_out_event();
        }
        budget.allow(self.rows <= MOST_ROWS, "more than 300,000 rows");
        budget.allow(
            self.field_bytes <= FIELD_BYTES,
            "more than 64 MiB of cells, so its later events list no fields",
        );
        if self.skipped > 0 {
            let rows = text::counted(self.skipped, "row");
            let problem = format!("Skipped {rows} with no public address or URL to be read");
            self.warnings.add(Code::SkippedRows, problem);
        }
        let mut times = self.entries.iter().filter_map(|entry| entry.time.as_ref());
        if let Some(time) = times.find(|time| !time.has_zone) {
            let remark = format!("The time `{}` has no zone, and is taken as UTC", time.words);
            self.warnings.add(Code::NoTimeZone, remark);
        }
    }

    fn explain(&mut self, kind: &str) {
        let events = text::counted(self.entries.len(), "event");
        let explanation = &mut self.explanation;
        explanation.reasons.push(format!("{kind} with {events}"));
        let mut quote = |value, words: &str| {
            let words = words.to_owned();
            let quote = Quote { value, words };
            if !quote.words.is_empty() && !explanation.quotes.contains(&quote) {
                explanation.quotes.push(quote);
            }
        };
        for entry in self.entries.iter().take(QUOTED_ENTRIES) {
            quote(QuotedValue::SourceIp, &entry.address_words);
            quote(QuotedValue::Url, &entry.url_words);
            if let Some(time) = &entry.time {
                quote(QuotedValue::Time, &time.words);
            }
        }
        let category = self.entries.first().and_then(|entry| entry.category);
        if let Some(weighed) = self
            .cover
            .weighed()
            .filter(|w| Some(w.category) == category)
        {
            quote(QuotedValue::Category, &weighed.words);
            explanation
                .reasons
                .push(format!("the mail speaks of “{}”", weighed.words));
        }
    }
}
