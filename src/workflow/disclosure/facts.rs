//! The few lines with which a customer's mail sums its events up.

use std::{cmp::Reverse, collections::HashMap};

use crate::{
    compose::{Fact, event_table},
    report::{Event, links},
    text::{self, thousands},
};

const MOST_VALUES: usize = 5;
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

    /// What the events have in common. They must be redacted already.
    pub fn add_evidence(&mut self, events: &[Event]) {
        let domains = events.iter().filter_map(Event::domain);
        self.add_commonest("Domains", domains.map(str::to_owned));
        let urls = events.iter().flat_map(|event| &event.reported_uris);
        self.add_commonest("URLs", urls.map(|url| links::defang(url)));
        let subjects = events
            .iter()
            .filter_map(|event| event.original_subject.clone());
        self.add_commonest("Subjects", subjects);
        self.add_commonest("Details", events.iter().map(event_table::details));
    }
}

/// As in "192.0.2.17 (150), 192.0.2.18 (64) and 2 more".
pub fn commonest(counts: HashMap<String, usize>) -> Option<String> {
    let mut counts: Vec<_> = counts.iter().collect();
    counts.sort_unstable_by_key(|&(value, count)| (Reverse(count), value));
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
