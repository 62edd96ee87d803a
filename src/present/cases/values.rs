//! The values of a case for programs. The keys are a public interface, and a new one goes last.

use jiff::Timestamp;
use serde_json::{Value, json};

use crate::index::{
    cases::{Case, Settings},
    records::instant,
};

pub const KEYS: [&str; 16] = [
    "id",
    "state",
    "offender",
    "customer",
    "category",
    "owner",
    "due",
    "reports",
    "incidents",
    "first",
    "last",
    "earlier_cases",
    "new_reports",
    "reports_since_notice",
    "follows",
    "tags",
];

/// One for each of [`KEYS`].
pub fn values(case: &Case, settings: &Settings, now: Timestamp) -> [Value; KEYS.len()] {
    let figures = &case.figures;
    let tags: Vec<_> = case.record.iter().flat_map(|record| &record.tags).collect();
    [
        json!(case.id),
        json!(case.state(settings, now).name()),
        json!(case.offender().name()),
        json!(case.offender().customer()),
        json!(case.category().name()),
        json!(case.owner()),
        json!(case.due().map(|due| instant(due.as_second()))),
        json!(figures.reports),
        json!(figures.incidents),
        json!(figures.first.map(instant)),
        json!(figures.last.map(instant)),
        json!(case.earlier_cases.len()),
        json!(figures.new_reports),
        json!(figures.reports_since_notice),
        json!(case.origin.follows),
        json!(tags),
    ]
}
