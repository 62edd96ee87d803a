//! The few lines with which a customer's mail sums its events up.

use std::{cmp::Reverse, collections::HashMap};

use super::Exhibits;
use crate::{
    compose::Fact,
    report::{
        Category, Event,
        details::{Detail, DetailName},
        links,
    },
    sorting::Sorting,
    text::{self, counted, thousands},
};

const MOST_VALUES: usize = 5;
const MOST_DETAIL_LINES: usize = 10;
const LONGEST_VALUE: usize = 120;

#[derive(Default)]
pub struct Facts(pub Vec<Fact>);

impl Facts {
    pub fn add(&mut self, label: &str, value: Option<String>) {
        if let Some(value) = value {
            let label = label.to_owned();
            self.0.push(Fact { label, value });
        }
    }

    pub fn add_commonest(&mut self, label: &str, values: impl Iterator<Item = String>) {
        let mut counts = HashMap::new();
        for value in values.filter(|value| !value.is_empty()) {
            *counts.entry(value).or_default() += 1;
        }
        self.add(label, commonest(counts));
    }

    /// The customer will look for the times in their own logs.
    pub fn add_guessed_zone(&mut self, exhibits: &Exhibits) {
        let words = "not stated, so times may be some hours off";
        self.add(
            "Time zone",
            exhibits.has_guessed_zone.then(|| words.to_owned()),
        );
    }

    /// What the events have in common. They must be redacted already, and are those that the table lists of `total`.
    pub fn add_evidence(&mut self, events: &[Event], total: usize) {
        let domains = events.iter().filter_map(Event::domain);
        self.add_commonest("Domains", domains.map(str::to_owned));
        let urls = events.iter().flat_map(|event| &event.reported_uris);
        self.add_commonest("URLs", urls.map(|url| links::defang(url)));
        let subjects = events
            .iter()
            .filter_map(|event| event.original_subject.clone());
        self.add_commonest("Subjects", subjects);
        self.add_details(events);
        if events.len() < total {
            let share = format!(
                "{} of the {}",
                thousands(events.len()),
                counted(total, "event")
            );
            self.add("events.csv", Some(share));
        }
    }

    /// Where all events agree, each detail has a line. Otherwise each source has one, so that it is plain which is whose.
    fn add_details(&mut self, events: &[Event]) {
        let mut distinct: Vec<(Option<String>, Vec<Detail>)> = Vec::new();
        let mut more = 0;
        for event in events {
            let mut details = event.details();
            // An infected machine is reported with the sinkhole's port, which the customer would take for their own.
            if event.category == Some(Category::Botnet) {
                details.retain(|detail| detail.name != DetailName::Port);
            }
            if details.is_empty() {
                continue;
            }
            let line = (event.source(), details);
            match distinct.len() {
                _ if distinct.contains(&line) => {}
                MOST_DETAIL_LINES => more += 1,
                _ => distinct.push(line),
            }
        }
        let Some((_, first)) = distinct.first() else {
            return;
        };
        if more == 0 && distinct.iter().all(|(_, details)| details == first) {
            for detail in first {
                self.add(&detail.label(), Some(detail.value.clone()));
            }
            return;
        }
        for (index, (source, details)) in distinct.iter().enumerate() {
            let words = details
                .iter()
                .map(|detail| format!("{} {}", detail.label().to_lowercase(), detail.value));
            let start = source
                .as_ref()
                .map_or(String::new(), |source| format!("{source}: "));
            self.add(
                if index == 0 { "Details" } else { "" },
                Some(start + &Vec::from_iter(words).join(", ")),
            );
        }
        self.add("", (more > 0).then(|| "and more in events.csv".to_owned()));
    }
}

/// As in "192.0.2.17 (150), 192.0.2.18 (64) and 2 more".
pub fn commonest(counts: HashMap<String, usize>) -> Option<String> {
    let mut counts: Vec<_> = counts.iter().collect();
    counts.order_by(|&(value, count)| (Reverse(count), value));
    let mut named = Vec::new();
    for &(value, &count) in counts.iter().take(MOST_VALUES) {
        let start = text::clip(value, LONGEST_VALUE);
        let cut = if start.len() < value.len() { "..." } else { "" };
        named.push(match count {
            1 if counts.len() == 1 => format!("{start}{cut}"),
            _ => format!("{start}{cut} ({})", thousands(count)),
        });
    }
    let mut words = named.join(", ");
    if counts.len() > MOST_VALUES {
        words += &format!(" and {} more", thousands(counts.len() - MOST_VALUES));
    }
    (!words.is_empty()).then_some(words)
}
