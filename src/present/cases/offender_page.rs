//! One offender's cases, measures and strikes.

use jiff::ZonedDateTime;

use super::standing::{measure_in_words, state_tone};
use crate::{
    desk::cases::measure::RunResult,
    index::{
        Options,
        cases::{Case, Cases},
        records::instant,
    },
    present::{
        document::{Document, Tone},
        words::local_time,
    },
    sorting::Sorting,
    text::counted,
};

const LABEL_WIDTH: usize = 9;

/// The page of the offender of `selected`.
pub fn offender_page(
    selected: &Case,
    all: &Cases,
    options: &Options,
    now: &ZonedDateTime,
) -> Document {
    let offender = selected.offender();
    let mut cases: Vec<_> = all
        .iter()
        .map(|(case, _)| case)
        .filter(|case| case.offender() == offender)
        .collect();
    cases.order_by(|case| std::cmp::Reverse((case.opened_at(), case.id)));
    let mut document = Document::default();
    if let Some(contact) = offender
        .customer()
        .and_then(|name| options.owners.contact_of(name))
    {
        document
            .label(Tone::Label, "Contact", LABEL_WIDTH)
            .line(Tone::Plain, &contact);
    }
    let strikes = format!(
        "{}: the last year's cases that were not rejected, not ours or duplicates",
        selected.strikes
    );
    document
        .label(Tone::Label, "Strikes", LABEL_WIDTH)
        .line(Tone::Plain, &strikes);
    for case in &cases {
        for measure in case.standing_measures() {
            let words = format!("{} (case {})", measure_in_words(measure, now), case.id);
            document
                .label(Tone::Label, "In force", LABEL_WIDTH)
                .line(Tone::Error, &words);
        }
    }
    document.gap().heading(&counted(cases.len(), "case"));
    for case in cases {
        add_case(case, options, now, &mut document);
    }
    document
}

fn add_case(case: &Case, options: &Options, now: &ZonedDateTime, document: &mut Document) {
    let state = case.state(&options.cases, now.timestamp());
    let opened = case.opened_at().map(|at| {
        instant(at)
            .to_zoned_datetime(now.time_zone().clone())
            .date()
            .to_string()
    });
    let mut facts = vec![
        case.category().name().to_owned(),
        counted(case.figures.reports, "report"),
    ];
    facts.extend(case.outcome().map(|outcome| outcome.name().to_owned()));
    facts.extend(case.confidential().map(|_| "confidential".to_owned()));
    document
        .label(Tone::Dim, case.id.as_str(), LABEL_WIDTH)
        .add(Tone::Plain, &format!("{:<12}", opened.unwrap_or_default()))
        .add(state_tone(state), &format!("{:<10}", state.name()))
        .line(Tone::Plain, &facts.join(", "));
    let runs = case.record.iter().flat_map(|record| &record.measure_runs);
    for run in
        runs.filter(|run| run.result == Some(RunResult::Succeeded) && !run.is_for_former_party)
    {
        let approval = &run.approval;
        let words = format!(
            "{} {} {}, {}",
            run.analyst,
            approval.direction.past(),
            approval.measure,
            local_time(run.at, now)
        );
        document
            .label(Tone::Dim, "", LABEL_WIDTH)
            .line(Tone::Warning, &words);
    }
}
