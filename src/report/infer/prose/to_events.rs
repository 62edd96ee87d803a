//! Writes a case into the report: an event for each offender, and the words that each value came from.

use std::{collections::HashMap, sync::Arc};

use super::{
    assessment::Assessment,
    details::{self, Port},
    offenders::Offender,
    sites::Site,
};
use crate::{
    report::{
        category::Category,
        date,
        explanation::{Exhibit, Explanation, Quote, QuotedValue},
        formats::parts::first_text,
        infer::{
            letter::{Letter, Line, layout},
            vocabulary::times::{self, FoundTime},
        },
        limits::Budget,
        model::{Facts, Format, Report},
        warning::Code,
    },
    text,
};

const MOST_OFFENDERS: usize = 1000;
const MOST_SITES: usize = 10_000;
const MOST_DOMAINS: usize = 16;
const MOST_QUOTES: usize = 200;
const QUOTE_BYTES: usize = 512;
const EXHIBIT_BYTES: usize = 64 << 10;

pub fn file(report: &mut Report, assessment: &Assessment, category: Category, budget: &mut Budget) {
    let letter = assessment.letter;
    budget.allow(!letter.is_cut, "more than 1 MiB of text in a notice");
    budget.allow(
        assessment.offenders.len() <= MOST_OFFENDERS,
        "more than 1,000 addresses in a notice",
    );
    budget.allow(
        assessment.sites.len() <= MOST_SITES,
        "more than 10,000 URLs in a notice",
    );
    let sites = &assessment.sites[..assessment.sites.len().min(MOST_SITES)];

    let mail_date = report.carrier.headers.get("Date").and_then(date::instant);
    let zone = times::zone_in(&letter.plain);
    let in_stated_zone = |time: FoundTime| match &zone {
        Some(zone) => time.in_zone(zone),
        None => time,
    };
    let first = assessment.offenders.first();
    let time = details::time(letter, first, mail_date).map(in_stated_zone);
    let port = first.and_then(|offender| {
        details::port_beside(letter, offender).or_else(|| details::stated_port(letter, category))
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
    let mut unzoned = time.clone().filter(|time| !time.has_zone);

    let sites_by_line = by_line(letter, sites);
    for offender in assessment.offenders.iter().take(MOST_OFFENDERS).skip(1) {
        let own_time = details::time_beside(letter, offender, mail_date).map(in_stated_zone);
        let line = letter.line_number(offender.places[0].start);
        let allegation = Allegation {
            offender: Some(offender),
            sites: sites_by_line.get(&line).map_or(&[], Vec::as_slice),
            time: own_time.as_ref().or(time.as_ref()),
            port: details::port_beside(letter, offender),
        };
        let mut other = report.sibling();
        allegation.quote(letter, &mut report.explanation);
        allegation.state(&mut other, category);
        report.add_event(other, budget);
        unzoned = unzoned.or(own_time.filter(|time| !time.has_zone));
    }

    if let Some(time) = unzoned {
        let note = format!(
            "The time \"{}\" has no zone, and is taken as UTC",
            time.words
        );
        report.warnings.add(Code::NoTimeZone, note);
    }
    report.explanation.exhibits.extend(log_lines(letter));
    report.description = first_text(&report.carrier).or_else(|| Some(Arc::clone(&report.carrier)));
}

struct Allegation<'a> {
    offender: Option<&'a Offender>,
    sites: &'a [&'a Site],
    time: Option<&'a FoundTime>,
    port: Option<Port>,
}

impl Allegation<'_> {
    fn state(&self, report: &mut Report, category: Category) {
        let facts = &mut report.facts;
        facts.category = Some(category);
        facts.inferred = true;
        facts.source_port = self.port.as_ref().map(|port| port.number);
        if let Some(offender) = self.offender {
            facts.source_ip = Some(offender.ip);
            facts.derived.push(("source_ip", offender.found_in()));
        }
        if let Some(time) = self.time {
            facts.arrival_date = Some(time.instant);
            facts.derived.push(("arrival_date", "the text"));
        }
        add_sites(facts, self.sites);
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
            add_quote(explanation, QuotedValue::Time, &time.words);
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

pub fn add_quote(explanation: &mut Explanation, value: QuotedValue, words: &str) {
    let words = text::clip(words, QUOTE_BYTES).to_owned();
    let quote = Quote { value, words };
    if !explanation.quotes.contains(&quote) {
        explanation.quotes.push(quote);
    }
}

fn add_sites(facts: &mut Facts, sites: &[&Site]) {
    for site in sites {
        facts.reported_uris.extend(site.token.url.clone());
        let host = &site.token.host;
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
