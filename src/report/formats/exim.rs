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
    text,
};

const LONGEST_LABEL: usize = 24;

pub fn read(report: &mut Report, budget: &mut Budget) -> bool {
    let prose = part_text::opening(&report.carrier);
    if text::find_word(&prose, "dmarc").is_none() {
        return false;
    }
    let mut stated = Headers::default();
    // A line of dashes introduces the copy of the original.
    for line in prose.lines().take_while(|line| !line.starts_with("---")) {
        if let Some((label, value)) = line.trim().split_once(": ")
            && label.len() <= LONGEST_LABEL
        {
            stated.push(label, value.trim());
        }
    }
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
