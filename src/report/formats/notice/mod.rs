//! A notice in prose.

use super::subject::Subject;
use crate::{
    report::{
        address,
        category::Category,
        limits::Budget,
        model::{Format, Report},
        options::Options,
    },
    text,
};

pub fn read(report: &mut Report, _options: &Options, _budget: &mut Budget) -> bool {
    let subject = Subject::of(&report.carrier.headers);
    if subject.is_reply() || text::find_word(&subject.text, "abuse").is_none() {
        return false;
    }
    let Some(ip) = address::first_ip(&subject.text) else {
        return false;
    };
    report.facts.source_ip = Some(ip);
    report.facts.derived.push(("source_ip", "the subject"));
    report.facts.category = Some(Category::Other);
    report.facts.inferred = true;
    report.description = Some(report.carrier.clone());
    report.mark_as_complaint(Format::Other, "notice", "abuse");
    true
}
