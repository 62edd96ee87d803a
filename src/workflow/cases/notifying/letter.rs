//! Makes a draft's item of a matter and its exhibits: what happened, how often, when and from where.

use std::{cmp::Reverse, collections::HashMap};

use jiff::Timestamp;

use super::{choosing::Matter, exhibits::Exhibits};
use crate::{
    compose::{CaseMail, Evidence, Fact, Item, Notice, extract, in_utc},
    config::Config,
    index::records::instant,
    report::{Event, links},
    text::{self, counted, thousands},
};

const MOST_VALUES: usize = 5;
const LONGEST_VALUE: usize = 120;

pub fn item(matter: Matter, mut exhibits: Exhibits, config: &Config) -> Item {
    exhibits.events.sort_by_key(|event| event.arrival_date);
    let filed = matter.filing.cases.iter();
    let cases: Vec<_> = filed.map(|case| case.id.to_string()).collect();
    let case = cases.first().cloned().unwrap_or_default();
    let offender = matter.offender.name().to_owned();
    let category = text::enumerated(&matter.categories);
    let subject = format!("case {}, {offender}, {category}", text::enumerated(&cases));
    let mut omissions = Vec::new();
    if let Some(first) = exhibits.failures.first() {
        let count = counted(exhibits.failures.len(), "report");
        omissions.push(format!("events.csv lacks {count}: {first}"));
    }
    let notice = Notice {
        stage: matter.occasion.stage,
        cases,
        offender,
        category,
        facts: facts(&matter, &exhibits.events),
        deadline: config.index.cases.deadline_from(Timestamp::now()),
        needs_note: matter.occasion.needs_note,
        complainants: exhibits.complainants.into_iter().collect(),
        tokens: exhibits.tokens,
    };
    let evidence = Evidence {
        table: extract::table_of(&Vec::from_iter(&exhibits.events)),
        log_lines: exhibits.log_lines,
        samples: exhibits.samples,
    };
    let customer = matter.offender.customer();
    let contact = customer.and_then(|name| config.index.owners.contact_of(name));
    Item {
        original: evidence.pack(),
        original_key: format!("case-{case}"),
        subject,
        to: contact.or(matter.last_recipients).unwrap_or_default(),
        case: Some(CaseMail {
            case,
            notice: Some(notice),
            omissions,
            filing: matter.filing.stored(),
        }),
        ..Item::default()
    }
}

/// `listed` are the events of the table.
fn facts(matter: &Matter, listed: &[Event]) -> Vec<Fact> {
    let mut facts = Vec::new();
    let mut add = |label: &str, value: Option<String>| {
        if let Some(value) = value {
            let label = label.to_owned();
            facts.push(Fact { label, value });
        }
    };
    let time = |seconds: &i64| in_utc(instant(*seconds));
    add("Reports", Some(how_many(matter)));
    add("First", matter.times.iter().min().map(time));
    add("Last", matter.times.iter().max().map(time));
    add("Sources", commonest(matter.sources.clone()));
    let domains = listed.iter().filter_map(|event| event.domain());
    add("Domains", commonest(count(domains.map(str::to_owned))));
    let urls = listed.iter().flat_map(|event| &event.reported_uris);
    add("URLs", commonest(count(urls.map(|url| links::defang(url)))));
    let subjects = listed.iter().filter_map(|it| it.original_subject.clone());
    add("Subjects", commonest(count(subjects)));
    if listed.len() < matter.times.len() {
        let all = counted(matter.times.len(), "event");
        let part = format!("{} of the {all}", thousands(listed.len()));
        add("events.csv", Some(part));
    }
    facts
}

fn how_many(matter: &Matter) -> String {
    let reports = matter.reports.len();
    let mut words = thousands(reports);
    if matter.incidents != reports as u64 {
        words += &format!(" with {}", counted(matter.incidents as usize, "incident"));
    }
    let new = matter.reports.iter().filter(|it| it.is_new).count();
    if new < reports {
        words += &format!(" ({} new since our last notice)", thousands(new));
    }
    words
}

fn count(values: impl Iterator<Item = String>) -> HashMap<String, usize> {
    let mut counts = HashMap::new();
    for value in values {
        *counts.entry(value).or_default() += 1;
    }
    counts
}

/// As in "192.0.2.17 (150), 192.0.2.18 (64) and 2 more".
fn commonest(counts: HashMap<String, usize>) -> Option<String> {
    let mut counts: Vec<_> = counts.iter().collect();
    counts.sort_unstable_by_key(|&(value, count)| (Reverse(count), value));
    let mut named = Vec::new();
    for &(value, &count) in counts.iter().take(MOST_VALUES) {
        let start = text::clip(value, LONGEST_VALUE);
        let cut = if start.len() < value.len() { "..." } else { "" };
        named.push(format!("{start}{cut} ({})", thousands(count)));
    }
    let mut words = named.join(", ");
    if counts.len() > MOST_VALUES {
        words += &format!(" and {} more", thousands(counts.len() - MOST_VALUES));
    }
    (!words.is_empty()).then_some(words)
}
