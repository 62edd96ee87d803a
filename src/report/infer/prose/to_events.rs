//! Writes an assessment into the report: an event for each offender, and the words that each value came from.

use std::{collections::HashMap, sync::Arc};

use super::{
    details,
    event_time::{EventTime, TimeReader},
    labels::{self, Port},
    offenders::Offender,
    sites::Site,
};
use crate::{
    report::{
        category::Category,
        explanation::{Exhibit, Explanation, Quote, QuotedValue},
        formats::parts::first_text,
        infer::{
            letter::{Letter, Line, layout, url_tokens::UrlToken},
            verdict::Assessment,
        },
        limits::Budget,
        model::{Facts, Format, Report},
        warning::Code,
    },
    text,
};

/// Where a time comes from whose zone is that of the mail.
const BY_BORROWED_ZONE: &str = "the text, in the mail's zone";

const MOST_OFFENDERS: usize = 1000;
const MOST_SITES: usize = 10_000;
const MOST_DOMAINS: usize = 16;
const MOST_QUOTES: usize = 200;
const QUOTE_BYTES: usize = 512;
const EXHIBIT_BYTES: usize = 64 << 10;

impl Report {
    pub fn has_borrowed_zone(&self) -> bool {
        self.facts.derived_from("arrival_date") == Some(BY_BORROWED_ZONE)
    }
}

pub fn fill(report: &mut Report, assessment: &Assessment, budget: &mut Budget) {
    let letter = assessment.letter;
    let category = assessment.category();
    if let Some(weighed) = &assessment.weighed {
        add_quote(
            &mut report.explanation,
            QuotedValue::Category,
            &weighed.words,
        );
    }
    budget.allow(!letter.is_cut, "more than 1 MiB of text");
    budget.allow(
        assessment.offenders.len() <= MOST_OFFENDERS,
        "more than 1,000 addresses in its text",
    );
    budget.allow(
        assessment.sites.len() <= MOST_SITES,
        "more than 10,000 URLs in its text",
    );
    let sites = &assessment.sites[..assessment.sites.len().min(MOST_SITES)];

    let times = TimeReader::new(letter, &report.carrier.headers);
    let first = assessment.offenders.first();
    let time = times.best(first);
    let port = first.and_then(|offender| {
        labels::port_beside(letter, offender).or_else(|| labels::stated_port(letter, category))
    });
    let all_sites = Vec::from_iter(sites);
    let allegation = Allegation {
        offender: first,
        sites: &all_sites,
        time: time.as_ref(),
        port,
    };
    allegation.quote(letter, &mut report.explanation);
    allegation.state(report, category);
    report.facts.details = details::find(letter, category, first);
    let mut unzoned = time.clone().filter(|time| !time.found.has_zone);

    let sites_by_line = by_line(letter, sites);
    for offender in assessment.offenders.iter().take(MOST_OFFENDERS).skip(1) {
        let own_time = times.beside(offender);
        let line = letter.line_number(offender.places[0].start);
        let allegation = Allegation {
            offender: Some(offender),
            sites: sites_by_line.get(&line).map_or(&[], Vec::as_slice),
            time: own_time.as_ref().or(time.as_ref()),
            port: labels::port_beside(letter, offender),
        };
        let mut other = report.sibling();
        allegation.quote(letter, &mut report.explanation);
        allegation.state(&mut other, category);
        other.facts.details = details::for_further_offender(&report.facts.details);
        report.add_event(other, budget);
        unzoned = unzoned.or(own_time.filter(|time| !time.found.has_zone));
    }

    if let Some(time) = unzoned {
        let guess = if time.has_borrowed_zone {
            "in that of the mail's Date"
        } else {
            "as UTC"
        };
        let note = format!(
            "The time \"{}\" has no zone, and is taken {guess}",
            time.found.words
        );
        report.warnings.add(Code::NoTimeZone, note);
    }
    if assessment.foreign_offenders > 0 {
        let note = format!(
            "Left out {} outside your networks",
            text::counted(assessment.foreign_offenders, "accused host")
        );
        report.warnings.add(Code::SkippedRows, note);
    }
    report.explanation.exhibits.extend(log_lines(letter));
    report.description = first_text(&report.carrier).or_else(|| Some(Arc::clone(&report.carrier)));
}

struct Allegation<'a> {
    offender: Option<&'a Offender>,
    sites: &'a [&'a Site],
    time: Option<&'a EventTime>,
    port: Option<Port>,
}

impl Allegation<'_> {
    fn state(&self, report: &mut Report, category: Category) {
        let facts = &mut report.facts;
        facts.category = Some(category);
        facts.inferred = true;
        facts.source_port = self.port.as_ref().map(|port| port.number);
        if let Some(offender) = self.offender {
            facts.source_network = offender.network;
            if offender.network.is_none() {
                facts.source_ip = Some(offender.ip);
                facts.derived.push(("source_ip", offender.found_in()));
            }
        }
        if let Some(time) = self.time {
            facts.arrival_date = Some(time.found.instant);
            let origin = if time.has_borrowed_zone {
                BY_BORROWED_ZONE
            } else {
                "the text"
            };
            facts.derived.push(("arrival_date", origin));
        }
        add_sites(facts, self.sites.iter().map(|site| &site.token));
        report.mark_as_complaint(Format::Other, "notice", "abuse");
    }

    fn quote(&self, letter: &Letter, explanation: &mut Explanation) {
        if explanation.quotes.len() >= MOST_QUOTES {
            return;
        }
        // The subject may have an address plainly that the text disguises.
        for place in self
            .offender
            .iter()
            .flat_map(|offender| offender.places.iter().take(2))
        {
            add_quote(explanation, QuotedValue::SourceIp, letter.as_written(place));
        }
        if let Some(port) = &self.port {
            add_quote(
                explanation,
                QuotedValue::Port,
                letter.as_written(&port.place),
            );
        }
        if let Some(time) = self.time {
            add_quote(explanation, QuotedValue::Time, &time.found.words);
        }
        for site in self.sites.iter().take(MOST_QUOTES) {
            add_quote(
                explanation,
                QuotedValue::Url,
                letter.as_written(&site.token.place),
            );
        }
    }
}

fn add_quote(explanation: &mut Explanation, value: QuotedValue, words: &str) {
    let words = text::clip(words, QUOTE_BYTES).to_owned();
    let quote = Quote { value, words };
    if !explanation.quotes.contains(&quote) {
        explanation.quotes.push(quote);
    }
}

pub fn add_sites<'a>(facts: &mut Facts, sites: impl Iterator<Item = &'a UrlToken>) {
    for site in sites {
        facts.reported_uris.extend(site.url.clone());
        let host = &site.host;
        let is_name = host.contains(char::is_alphabetic);
        if is_name
            && facts.sender_domains.len() < MOST_DOMAINS
            && !facts.sender_domains.contains(host)
        {
            facts.sender_domains.push(host.clone());
        }
    }
}

/// A further offender gets the URLs on its own line, if they are few enough to be about it.
fn by_line<'a>(letter: &Letter, sites: &'a [Site]) -> HashMap<usize, Vec<&'a Site>> {
    const MOST_ON_A_LINE: usize = 4;
    let mut lines: HashMap<usize, Vec<&Site>> = HashMap::new();
    for site in sites {
        let line = letter.line_number(site.token.place.start);
        lines.entry(line).or_default().push(site);
    }
    lines.retain(|_, sites| sites.len() <= MOST_ON_A_LINE);
    lines
}

fn log_lines(letter: &Letter) -> Option<Exhibit> {
    let mut shown = String::new();
    let mut left_out = 0;
    let is_evidence = |line: &&Line| line.is_log && !layout::reads_as_sentence(letter.text(line));
    for line in letter.lines.iter().filter(is_evidence) {
        let written = letter.written(line);
        if left_out > 0 || shown.len() + written.len() > EXHIBIT_BYTES {
            left_out += 1;
        } else {
            shown.extend([written, "\n"]);
        }
    }
    if left_out > 0 {
        shown.push_str(&format!(
            "[The mail has {} more.]\n",
            text::counted(left_out, "line")
        ));
    }
    (!shown.is_empty()).then(|| Exhibit {
        title: "Log lines".to_owned(),
        text: shown,
    })
}
