//! A notice in prose: a report of an attack, a takedown request, a legal claim or a warning.
//!
//! The mail's text is prepared (`letter`), its addresses and URLs are judged by the words around
//! them (`roles`, `offenders`, `sites`), the signs of a complaint are added up (`case`), near misses
//! are turned away (`veto`), and the result is written down (`filing`). The words are in `words/`.

mod assessment;
mod details;
mod headings;
mod offenders;
mod roles;
mod sites;
#[cfg(test)]
mod tests;
mod to_events;
mod veto;

use std::sync::Arc;

use self::{assessment::Assessment, roles::Topic};
use super::{
    letter::Letter,
    signs::{Sign, Signs},
    vocabulary::categories,
};
use crate::report::{
    category::Category, explanation::QuotedValue, limits::Budget, mime::Entity, model::Report,
    options::Options,
};

/// Why a mail that holds a table or a feed is no complaint after all, if it is none.
pub fn near_miss(message: &Arc<Entity>, options: &Options, budget: &mut Budget) -> Option<String> {
    let letter = Letter::of(message, budget);
    let mentions = roles::mentions(&letter, Topic::Other);
    let offenders = offenders::choose(&letter, &mentions, options);
    veto::reason(&Assessment {
        letter: &letter,
        signs: &Signs::of(&letter),
        sites: sites::choose(&letter, &message.headers, Category::Other, &offenders),
        offenders,
        has_listing: true,
        has_category: true,
        has_category_in_subject: categories::has_word(&letter.plain[letter.subject.clone()]),
    })
}

/// A near miss is left as it was, but for the reason in its explanation.
pub fn read(report: &mut Report, options: &Options, budget: &mut Budget) -> bool {
    let letter = Letter::of(&report.carrier, budget);
    let subject = &letter.plain[letter.subject.clone()];
    let whole = 0..letter.plain.len();
    let signs = Signs::of(&letter);
    let has_category_in_subject = categories::has_word(subject);
    if !assessment::may_accuse(&letter, &signs, has_category_in_subject) {
        return false;
    }
    let has_category = has_category_in_subject || categories::has_word(letter.body());
    let topics = [
        Sign::Legal,
        Sign::Formula,
        Sign::Abuse,
        Sign::Grievance,
        Sign::Ownership,
    ];
    let has_topic = has_category || topics.iter().any(|&topic| signs.has(topic, &whole));
    if !has_topic && letter.addresses.is_empty() {
        return false;
    }

    let weighed = categories::weigh(subject, details::stated_kind(&letter), letter.body());
    let category = weighed
        .as_ref()
        .map_or(Category::Other, |weighed| weighed.category);
    let mentions = roles::mentions(&letter, topic(category, &letter, &signs));
    let offenders = offenders::choose(&letter, &mentions, options);
    let assessment = Assessment {
        letter: &letter,
        signs: &signs,
        sites: sites::choose(&letter, &report.carrier.headers, category, &offenders),
        offenders,
        has_listing: false,
        has_category,
        has_category_in_subject,
    };
    let Some(reasons) = assessment.reasons() else {
        return false;
    };
    if report.is_enclosed() && !assessment.is_unlike_spam() {
        return false;
    }
    if let Some(reason) = veto::reason(&assessment) {
        report.explanation.reasons = vec![reason];
        return false;
    }

    report.explanation.reasons = reasons;
    if let Some(weighed) = weighed {
        to_events::add_quote(
            &mut report.explanation,
            QuotedValue::Category,
            &weighed.words,
        );
    }
    to_events::file(report, &assessment, category, budget);
    true
}

fn topic(category: Category, letter: &Letter, signs: &Signs) -> Topic {
    match category {
        Category::Botnet | Category::Malware
            if signs.has(Sign::Infection, &(0..letter.plain.len())) =>
        {
            Topic::Infections
        }
        Category::Scan | Category::LoginAttack | Category::WebAttack | Category::Ddos => {
            Topic::Other
        }
        _ => Topic::Site,
    }
}
