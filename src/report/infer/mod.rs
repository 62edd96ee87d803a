//! Everything that is guessed. The readers in `formats` know a report by its structure. Those here go by general rules, so
//! each value that they give comes with the words that it came from.
//!
//! - `letter` prepares a mail's text once, and finds the phrases for and against a complaint in it.
//! - `vocabulary` matches the word lists in `words`, and reads times and disguised URLs.
//! - `prose`, `tables` and `forwards` find whom a mail accuses.
//! - `verdict` decides whether that makes a complaint: yes, unsure or no, with reasons.
//! - `terms` finds the reporter's reference and deadline, and `suggestion` what an analyst would correct.
//! - `log` finds the attackers in a log of our own.
//! - `confidential` decides whether a customer may hear of it.

pub mod confidential;
pub mod forwards;
pub mod letter;
pub mod log;
pub mod prose;
pub mod replies;
mod reporters;
pub mod subject;
mod suggestion;
pub mod tables;
mod terms;
pub mod verdict;
pub mod vocabulary;

use self::{
    tables::{feeds, table},
    verdict::Verdict,
};
use super::{category::Category, limits::Budget, model::Report, options::Options};

type Reader = fn(&mut Report, &Options, &mut Budget) -> Verdict;

/// The surest comes first. One that is unsure has seen more than those after it would, so it ends the search too.
const READERS: [Reader; 3] = [feeds::read, table::read, prose::read];

/// Reads `report.carrier` as a feed, a table or prose, and says whether it is a complaint.
pub fn read_words(report: &mut Report, options: &Options, budget: &mut Budget) -> bool {
    let mut verdicts = READERS.iter().map(|read| read(report, options, budget));
    verdicts.find(|&verdict| verdict != Verdict::No) == Some(Verdict::Yes)
}

/// Gives a machine-readable report that names no source those that its text names.
pub fn complete_from_words(report: &mut Report, options: &Options, budget: &mut Budget) {
    if report.facts.source_ip.is_some()
        || !report.further.is_empty()
        || report
            .original
            .as_ref()
            .is_some_and(|original| original.headers.has("Received"))
    {
        return;
    }
    let mut words = report.sibling();
    if !read_words(&mut words, options, budget) || words.facts.source_ip.is_none() {
        return;
    }
    let facts = &mut report.facts;
    facts.source_ip = words.facts.source_ip;
    facts.source_port = words.facts.source_port;
    facts.arrival_date = words.facts.arrival_date.or(facts.arrival_date);
    facts.category = facts
        .category
        .filter(|&stated| stated != Category::Other)
        .or(words.facts.category);
    facts.inferred = words.facts.inferred;
    facts.derived.push(("source_ip", "the description"));
    report.further = words.further;
    report.explanation = words.explanation;
}
