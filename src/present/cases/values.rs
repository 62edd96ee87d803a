//! The values of a case for programs. The keys are a public interface, and a new one goes last.

use jiff::Timestamp;
use serde_json::{Value, json};

use super::rate::rate;
use crate::{
    index::{
        Options,
        cases::{Case, Settings},
        ids::EventId,
        records::instant,
        table::Table,
    },
    present::rates,
};

const KEYS: [&str; 16] = [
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

/// These follow the keys of the rates.
const LATER_KEYS: [&str; 2] = ["confidential", "waiting_for_us"];

pub fn keys(options: &Options) -> Vec<&'static str> {
    let mut keys = KEYS.to_vec();
    if options.volumes.is_some() {
        keys.extend(rates::KEYS);
    }
    keys.extend(LATER_KEYS);
    keys
}

/// One for each of [`keys`].
pub fn values(
    table: &Table,
    case: &Case,
    events: &[EventId],
    options: &Options,
    now: Timestamp,
) -> Vec<Value> {
    let mut values = own_values(case, &options.cases, now).to_vec();
    if let Some(volumes) = &options.volumes {
        values.extend(rates::values(rate(table, case, events, volumes)));
    }
    values.push(json!(case.confidential()));
    values.push(json!(case.waiting_for_us()));
    values
}

fn own_values(case: &Case, settings: &Settings, now: Timestamp) -> [Value; KEYS.len()] {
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
