//! `arfdesk summary`

use std::{io::Write, path::PathBuf};

use anyhow::anyhow;
use jiff::ZonedDateTime;
use serde_json::{Value, json};

use super::{output::Exit, selection, show::Format, whole_desk::WholeDesk};
use crate::{
    config::Config,
    desk::{cases::Outcome, forgetting::Removals},
    index::records::instant,
    present::{duration, json, local_time, tabular, tray, values::text_or_null},
    text::{counted, thousands},
    workflow::{
        queries::{
            case_figures::{CaseFigures, median, ninetieth_percentile},
            period_summary::{Period, Question, Summary},
        },
        retention,
    },
};

#[derive(clap::Args)]
pub struct Args {
    /// The Maildir, or another tree of folders [default: the console's]
    path: Option<PathBuf>,
    /// Only what matches. Its after: and before: give the period [default: the last 30 days]
    #[arg(long, short, value_name = "Q", allow_hyphen_values = true)]
    query: Option<String>,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let query = selection::parse_query(args.query.as_deref(), config)?;
    let now = ZonedDateTime::now();
    let question = Question::of(query, &now).map_err(|problem| anyhow!("bad query: {problem}"))?;
    let whole = WholeDesk::open(args.path.as_deref(), config)?;
    let removals = match retention::is_the_desks(&whole.opened, config) {
        true => whole.desk.removals()?,
        false => Removals::default(),
    };
    let summary = question.answer(whole.casework(), &removals, &now);
    if summary.removed_mails > 0 && question.has_terms() {
        let removed = counted(summary.removed_mails, "expired or erased mail");
        super::output::tell(format_args!(
            "{removed} can match only by date, type, category, customer, source and domain"
        ));
    }
    match args.format {
        Format::Json => writeln!(out, "{}", json::line(&as_json(&summary)))?,
        Format::Text => write_text(&summary, &now, out)?,
    }
    Ok(Exit::Success)
}

fn as_json(summary: &Summary) -> Value {
    let period = |period: Period| json!({"after": period.after.map(instant), "before": period.before.map(instant)});
    let if_compared = |count: usize| summary.previous_period.map(|_| count);
    let mut categories = Vec::new();
    for count in &summary.categories {
        categories.push(json!({
            "category": text_or_null(&count.category),
            "reports": count.reports,
            "previous_reports": if_compared(count.previous_reports),
        }));
    }
    let mut offenders = Vec::new();
    for offender in &summary.top_offenders {
        offenders.push(json!({"offender": offender.label, "reports": offender.count, "incidents": offender.incidents}));
    }
    let cases = &summary.cases;
    let outcomes = cases.outcomes.iter().map(|((category, outcome), count)| json!({"category": category, "outcome": outcome, "cases": count}));
    let measures = cases.measures.iter().map(|((category, measure), count)| json!({"category": category, "measure": measure, "applied": count}));
    json!({
        "period": period(summary.period),
        "previous_period": summary.previous_period.map(period),
        "reports": summary.reports,
        "previous_reports": if_compared(summary.previous_reports),
        "categories": categories,
        "top_offenders": offenders,
        "unsorted_likely": summary.unsorted.likely,
        "unsorted_other": summary.unsorted.other,
        "unsorted_oldest": summary.unsorted.oldest.map(instant),
        "cases_opened": cases.opened,
        "cases_notified": cases.seconds_to_first_notice.len(),
        "cases_resolved": cases.seconds_to_resolution.len(),
        "median_seconds_to_first_notice": median(&cases.seconds_to_first_notice),
        "median_seconds_to_resolution": median(&cases.seconds_to_resolution),
        "median_seconds_to_receipt": median(&cases.seconds_to_receipt),
        "median_seconds_to_measure": median(&cases.seconds_to_measure),
        "p90_seconds_to_receipt": ninetieth_percentile(&cases.seconds_to_receipt),
        "p90_seconds_to_first_notice": ninetieth_percentile(&cases.seconds_to_first_notice),
        "p90_seconds_to_measure": ninetieth_percentile(&cases.seconds_to_measure),
        "p90_seconds_to_resolution": ninetieth_percentile(&cases.seconds_to_resolution),
        "backlog_at_start": cases.backlog_at_start,
        "backlog_at_end": cases.backlog_at_end,
        "missed_deadlines": cases.missed_deadlines,
        "authority_orders": summary.authority_orders,
        "outcomes": Vec::from_iter(outcomes),
        "measures": Vec::from_iter(measures),
    })
}

fn write_text(summary: &Summary, now: &ZonedDateTime, out: &mut dyn Write) -> anyhow::Result<()> {
    writeln!(out, "Period  {}", period_in_words(summary.period, now))?;
    if let Some(previous) = summary.previous_period {
        writeln!(out, "Before  {}", period_in_words(previous, now))?;
    }
    writeln!(out)?;
    write_categories(summary, out)?;

    if !summary.top_offenders.is_empty() {
        writeln!(out)?;
        let offenders = summary.top_offenders.iter();
        let rows = offenders.map(|offender| {
            [
                json!(offender.label),
                json!(offender.count),
                json!(offender.incidents),
            ]
        });
        tabular::write(
            out,
            tabular::Format::Table,
            &["offender", "reports", "incidents"],
            rows,
        )?;
    }

    let cases = &summary.cases;
    writeln!(out)?;
    for (label, value) in [
        ("Backlog at the start", thousands(cases.backlog_at_start)),
        ("Cases opened", thousands(cases.opened)),
        (
            "Cases resolved",
            thousands(cases.seconds_to_resolution.len()),
        ),
        ("Backlog at the end", thousands(cases.backlog_at_end)),
        (
            "Median time to receipt",
            durations_in_words(&cases.seconds_to_receipt),
        ),
        (
            "Median time to first notice",
            durations_in_words(&cases.seconds_to_first_notice),
        ),
        (
            "Median time to measure",
            durations_in_words(&cases.seconds_to_measure),
        ),
        (
            "Median time to resolution",
            durations_in_words(&cases.seconds_to_resolution),
        ),
        ("Missed deadlines", thousands(cases.missed_deadlines)),
        (
            "Orders from authorities",
            thousands(summary.authority_orders),
        ),
        ("Unsorted now", tray::counts_in_words(summary.unsorted, now)),
    ] {
        writeln!(out, "{label:<29}{value}")?;
    }
    Ok(write_outcomes_and_measures(cases, out)?)
}

fn write_outcomes_and_measures(cases: &CaseFigures, out: &mut dyn Write) -> std::io::Result<()> {
    if !cases.outcomes.is_empty() {
        writeln!(out)?;
        let rows = cases.outcomes.iter().map(|((category, outcome), count)| {
            [
                json!(category),
                json!(outcome.map_or("(none)", Outcome::name)),
                json!(count),
            ]
        });
        tabular::write(
            out,
            tabular::Format::Table,
            &["category", "outcome", "cases"],
            rows,
        )?;
    }
    if !cases.measures.is_empty() {
        writeln!(out)?;
        let rows = cases
            .measures
            .iter()
            .map(|((category, measure), count)| [json!(category), json!(measure), json!(count)]);
        tabular::write(
            out,
            tabular::Format::Table,
            &["category", "measure", "applied"],
            rows,
        )?;
    }
    Ok(())
}

fn write_categories(summary: &Summary, out: &mut dyn Write) -> std::io::Result<()> {
    let row = |name: &str, reports: usize, previous: usize| {
        let mut cells = vec![json!(name), json!(reports)];
        if summary.previous_period.is_some() {
            cells.extend([json!(previous), json!(change_in_words(reports, previous))]);
        }
        cells
    };
    let mut rows = Vec::new();
    for count in &summary.categories {
        let name = if count.category.is_empty() {
            "(none)"
        } else {
            &count.category
        };
        rows.push(row(name, count.reports, count.previous_reports));
    }
    rows.push(row("all", summary.reports, summary.previous_reports));
    let headings: &[&str] = match summary.previous_period {
        Some(_) => &["category", "reports", "before", "change"],
        None => &["category", "reports"],
    };
    tabular::write(out, tabular::Format::Table, headings, rows.into_iter())
}

fn period_in_words(period: Period, now: &ZonedDateTime) -> String {
    let time = |seconds: i64| local_time(instant(seconds), now);
    let start = period.after.map_or_else(|| "the first report".into(), time);
    let end = period.before.map_or_else(|| "now".into(), time);
    format!("{start} to {end}")
}

fn change_in_words(reports: usize, previous: usize) -> String {
    match (reports, previous) {
        (0, 0) => String::new(),
        (_, 0) => "new".into(),
        _ => format!("{:+.0}%", (reports as f64 / previous as f64 - 1.0) * 100.0),
    }
}

fn durations_in_words(seconds: &[i64]) -> String {
    match median(seconds).zip(ninetieth_percentile(seconds)) {
        Some((middle, high)) => format!(
            "{} ({}); 90% within {}",
            duration(middle),
            counted(seconds.len(), "case"),
            duration(high)
        ),
        None => "none in this period".into(),
    }
}
