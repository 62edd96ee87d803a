//! The values of a case for programs. The keys are a public interface, and a new one goes last.

use jiff::Timestamp;
use serde_json::{Value, json};

use super::{rate::rate, standing};
use crate::{
    desk::cases::measure::StandingMeasure,
    index::{
        Options,
        cases::{Case, Settings},
        ids::EventId,
        records::instant,
        table::Table,
    },
    present::{rates, values::text_or_null},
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
const LATER_KEYS: [&str; 8] = [
    "confidential",
    "waiting_for_us",
    "priority",
    "outcome",
    "measures",
    "strikes",
    "next",
    "snoozed_until",
];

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
    let mut measures: Vec<_> = case
        .standing_measures()
        .into_iter()
        .map(StandingMeasure::name)
        .collect();
    measures.sort_unstable();
    measures.dedup();
    let step = case.next_step(&options.cases, now);
    values.extend([
        json!(case.priority(&options.cases).name()),
        json!(case.outcome()),
        json!(measures),
        json!(case.strikes),
        json!(text_or_null(
            &standing::next_step(case, &step, &[], now).text
        )),
        json!(
            case.snoozed_until(now)
                .map(|until| instant(until.as_second()))
        ),
    ]);
    values
}

/// The same values under their keys.
pub fn object(
    table: &Table,
    case: &Case,
    events: &[EventId],
    options: &Options,
    now: Timestamp,
) -> Value {
    keys(options)
        .into_iter()
        .zip(values(table, case, events, options, now))
        .collect()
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
