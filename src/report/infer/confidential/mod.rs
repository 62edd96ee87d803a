//! Decides whether a mail is confidential. A wrong yes costs an analyst a few keys, and a wrong no may warn a
//! suspect, so doubt counts as yes.

mod authority;
mod children;
mod passage;
mod phrases;
mod secrecy;
#[cfg(test)]
mod tests;
mod traffic_light;

use self::passage::Passage;
use crate::{
    report::{
        category::Category,
        confidential::{Confidential, Ground},
        model::Report,
    },
    text,
};

/// A quotation is cut to this length.
const QUOTED_BYTES: usize = 120;

/// Marks a report that has been read, if it is confidential.
pub fn mark(report: &mut Report) {
    report.confidential = find(report);
    if report.confidential_ground() == Some(Ground::ChildSafety) {
        file_as_illegal_content(report);
    }
}

fn find(report: &Report) -> Option<Confidential> {
    let passages = Passage::all_of(report);
    let in_passages = |find: fn(&Passage) -> Option<&str>| passages.iter().find_map(find);
    let because = |ground: Ground| {
        move |words: &str| Confidential {
            ground,
            words: Some(text::clip(words, QUOTED_BYTES).to_owned()),
        }
    };
    let child_safety = children::in_events(report).or_else(|| in_passages(children::in_words));
    let asked = || {
        traffic_light::in_fields(report)
            .or_else(|| in_passages(traffic_light::in_words))
            .or_else(|| in_passages(secrecy::in_words))
    };
    child_safety
        .map(because(Ground::ChildSafety))
        .or_else(|| in_passages(authority::in_words).map(because(Ground::Authority)))
        .or_else(|| asked().map(because(Ground::Asked)))
}

/// A category that was only weighed from prose gives way. One that a report or a row states stays.
fn file_as_illegal_content(report: &mut Report) {
    for event in report.events.iter_mut().filter(|event| event.inferred) {
        event.category = Some(Category::IllegalContent);
    }
    if report.events.first().is_some_and(|event| event.inferred) {
        report.facts.category = Some(Category::IllegalContent);
    }
}
