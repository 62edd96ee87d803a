//! Reads the reports of a notice, and takes from each what its customer may see.

use std::{
    collections::{BTreeSet, HashSet},
    sync::Arc,
};

use super::choosing::Matter;
use crate::{
    compose::{Concealer, Sample},
    config::Config,
    desk::Decisions,
    report::{Event, Report, address, content::Content, mime::Entity},
    workflow::third_parties::{self, Addressee, WITHHELD},
};

/// Each report is read from disk while the analyst waits. The notice still counts them all.
pub const MOST_REPORTS: usize = 5000;
const MOST_EVENTS: usize = 20_000;
const MOST_SAMPLES: usize = 3;
const MOST_LOG_LINES: usize = 50;

#[derive(Default)]
pub struct Exhibits {
    /// With only what the table shows, and that redacted.
    pub events: Vec<Event>,
    pub samples: Vec<Sample>,
    pub log_lines: Vec<String>,
    pub complainants: BTreeSet<String>,
    pub tokens: Vec<String>,
    /// Why each report that could not be read could not.
    pub failures: Vec<String>,
    sampled_subjects: HashSet<Option<String>>,
}

/// One report, and how to hide from its customer what they must not learn from it.
struct Screen<'a> {
    report: &'a Report,
    addressee: Addressee<'a>,
    concealer: Concealer<'a>,
}

impl Exhibits {
    pub fn gather(matter: &Matter, config: &Config, decisions: &Decisions, key: &[u8]) -> Self {
        let mut exhibits = Self::default();
        let owners = &config.index.owners;
        let customer = matter.offender.customer();
        for chosen in matter.reports.iter().take(MOST_REPORTS) {
            let room = MOST_EVENTS - exhibits.events.len();
            if room == 0 {
                break;
            }
            let report = match chosen.handle.read() {
                Ok(bytes) => config.index.read_corrected(Ok(bytes), decisions).report,
                Err(error) => {
                    exhibits.failures.push(error.to_string());
                    continue;
                }
            };
            let places = chosen.events.iter().take(room);
            let events: Vec<_> = places.filter_map(|&at| report.events.get(at)).collect();
            let screen = Screen {
                report: &report,
                addressee: Addressee::new(customer, &events, &report, owners),
                concealer: Concealer::new(&report, key),
            };
            exhibits.add(&screen, &events);
        }
        exhibits
    }

    fn add(&mut self, screen: &Screen, events: &[&Event]) {
        let hidden = screen.concealer.hidden_addresses();
        self.complainants.extend(hidden.map(str::to_lowercase));
        for &event in events {
            let reporter = event.reporter.as_deref();
            self.complainants.extend(reporter.map(str::to_lowercase));
            self.events.push(screen.redacted(event));
        }
        // One sample of a report is enough, and looking through a long table for more would take long.
        let Some(&first) = events.first() else {
            return;
        };
        self.add_log_lines(screen.addressee.evidence_in(screen.report), screen, first);
        let Some(original) = &first.original else {
            return;
        };
        if original.headers.is_empty() {
            // The one piece of evidence for many events is their table, which has the reporter's columns too.
            if screen.report.events.len() == 1 {
                let log = String::from_utf8_lossy(&original.raw);
                self.add_log_lines(screen.addressee.own_lines(log.lines()), screen, first);
            }
        } else if self.samples.len() < MOST_SAMPLES
            && !self.sampled_subjects.contains(&first.original_subject)
            && screen.is_all_theirs(original, events)
        {
            self.sampled_subjects.insert(first.original_subject.clone());
            self.samples.push(screen.concealer.sample(original, first));
            self.tokens.extend(screen.concealer.tokens());
        }
    }

    fn add_log_lines(&mut self, lines: Vec<&str>, screen: &Screen, event: &Event) {
        let room = MOST_LOG_LINES - self.log_lines.len();
        for line in lines.into_iter().take(room) {
            // The machine that was attacked is the reporter's.
            let line = screen.addressee.without_other_addresses(line);
            self.log_lines.push(screen.shown(&line, event));
        }
    }
}

impl Screen<'_> {
    fn redacted(&self, event: &Event) -> Event {
        let shown = |text: &str| self.shown(text, event);
        Event {
            feedback_type: shown(&event.feedback_type),
            category: event.category,
            source_ip: event.source_ip,
            source_port: event.source_port,
            arrival_date: event.arrival_date.or(event.report_date),
            sender_domains: event.domain().map(shown).into_iter().collect(),
            reported_uris: event.reported_uris.iter().map(|uri| shown(uri)).collect(),
            incidents: event.incidents,
            original_subject: event.original_subject.as_deref().map(shown),
            ..Event::default()
        }
    }

    fn shown(&self, text: &str, event: &Event) -> String {
        if self.addressee.is_about_others(text) {
            return WITHHELD.to_owned();
        }
        let text = self.concealer.text(text, event);
        // What a reported mail says is the sender's own. In any other evidence, the reporter's hosts name the reporter.
        let is_about_a_mail = (event.original.as_ref()).is_some_and(|it| !it.headers.is_empty());
        match &event.reporter {
            Some(reporter) if !is_about_a_mail => {
                third_parties::without_hosts_of(&address::domain_of(reporter), &text)
            }
            _ => text,
        }
    }

    /// Whether a mail is evidence for these events alone, and names no other customer.
    fn is_all_theirs(&self, original: &Arc<Entity>, events: &[&Event]) -> bool {
        let has_it = |event: &Event| {
            let its_own = event.original.as_ref();
            its_own.is_some_and(|its_own| Arc::ptr_eq(its_own, original))
        };
        let all_uses = self.report.events.iter().filter(|event| has_it(event));
        let own_uses = events.iter().filter(|event| has_it(event));
        if all_uses.count() != own_uses.count() {
            return false;
        }
        let names_others = |bytes: &[u8]| {
            let text = String::from_utf8_lossy(bytes);
            self.addressee.is_about_others(&text)
        };
        let subject = original.headers.text("Subject").unwrap_or_default();
        let mut leaves = original.leaves().into_iter();
        !names_others(&original.raw)
            && !self.addressee.is_about_others(&subject)
            && !self.addressee.is_about_others(&Content::of(original).text)
            && !leaves.any(|leaf| names_others(&leaf.decoded()))
    }
}
