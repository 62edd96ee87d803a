//! A prose report: a letter about an attack, a takedown request, a legal claim or a warning.
//!
//! The letter's addresses and URLs are judged by the words around them (`roles`, `notation`, `ranges`, `offenders`, `sites`), and
//! its other values by their labels (`labels`, `event_time`, `details`). If the verdict is yes, `to_events` writes them down.

mod details;
pub mod event_time;
mod headings;
pub mod labels;
mod notation;
pub mod offenders;
mod ranges;
pub mod roles;
pub mod sites;
#[cfg(test)]
mod tests;
pub mod to_events;

use std::sync::Arc;

use super::{
    letter::Letter,
    verdict::{self, Assessment, Verdict},
};
use crate::report::{limits::Budget, model::Report, options::Options};

/// A mail that is no complaint is left as it was, but for its verdict and the reasons.
pub fn read(report: &mut Report, options: &Options, budget: &mut Budget) -> Verdict {
    let carrier = Arc::clone(&report.carrier);
    let letter = Letter::of(&carrier, budget);
    if !Assessment::is_worth_making(letter) {
        return Verdict::No;
    }
    let assessment = Assessment::of(letter, &carrier.headers, options);
    let verdict = report.take_judgement(verdict::of_prose(&assessment, report.is_enclosed()));
    if verdict == Verdict::Yes {
        to_events::fill(report, &assessment, budget);
    }
    verdict
}
