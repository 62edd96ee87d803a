//! Exim's DMARC failure report, whose facts are `Label: value` lines in its prose.

use super::original;
use crate::{
    report::{
        address, date, fields,
        headers::Headers,
        infer::forwards::pasted::Proof,
        limits::Budget,
        model::{Format, Report},
        part_text,
    },
    sorting::Sorting,
    text,
};

const LABELS: [&str; 6] = [
    "Sender Domain:",
    "Sender IP Address:",
    "Received date:",
    "SPF Alignment:",
    "DKIM Alignment:",
    "DMARC Results:",
];

pub fn read(report: &mut Report, budget: &mut Budget) -> bool {
    let prose = part_text::opening(&report.carrier);
    if text::find_word(&prose, "dmarc").is_none() {
        return false;
    }
    let stated = labelled_values(&prose);
    let Some(source) = stated.get("Sender IP Address") else {
        return false;
    };
    let facts = &mut report.facts;
    facts.source_ip = address::ip(source);
    facts.arrival_date = stated.get("Received date").and_then(date::instant);
    facts.reported_domains = stated
        .get("Sender Domain")
        .map(fields::domains)
        .unwrap_or_default();
    report.fields = stated;
    original::find(report, Proof::Labels, budget);
    report.mark_as_complaint(Format::Forwarded, "DMARC failure in prose", "auth-failure");
    true
}

/// A mailing list may have wrapped the lines anew, so each value reaches to the next label.
fn labelled_values(prose: &str) -> Headers {
    // A line of dashes introduces the copy of the original.
    let own_words = prose.split("---").next().unwrap_or_default();
    let words = Vec::from_iter(own_words.split_whitespace()).join(" ");
    let place_of = |label: &&str| {
        text::find_word(&words, &label.to_lowercase()).map(|at| at..at + label.len())
    };
    let mut labels = Vec::from_iter(LABELS.iter().filter_map(place_of));
    labels.order_by(|label| label.start);
    let mut stated = Headers::default();
    for (index, label) in labels.iter().enumerate() {
        let end = labels.get(index + 1).map_or(words.len(), |next| next.start);
        let value = words.get(label.end..end).unwrap_or_default();
        stated.push(words[label.clone()].trim_end_matches(':'), value.trim());
    }
    stated
}
