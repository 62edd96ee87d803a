//! How a period's cases were handled: the backlog, the times taken, and how they ended.

use std::{collections::BTreeMap, ops::Range};

use jiff::Timestamp;

use super::search::{Queue, Sources};
use crate::{
    desk::cases::{CaseChange, CaseRecord, Delivery, MessageKind, Outcome, ReplyKind},
    index::cases::Case,
    workflow::cases::report_files,
};

/// How often each thing happened, by category and then by its name.
pub type CountsByCategory<Name> = BTreeMap<(&'static str, Name), usize>;

/// Each list has the seconds from a case's arrival to a step that was taken in the period.
#[derive(Default)]
pub struct CaseFigures {
    pub opened: usize,
    pub backlog_at_start: usize,
    pub backlog_at_end: usize,
    pub seconds_to_receipt: Vec<i64>,
    pub seconds_to_first_notice: Vec<i64>,
    pub seconds_to_measure: Vec<i64>,
    pub seconds_to_resolution: Vec<i64>,
    /// The customers' deadlines that ran out with no answer.
    pub missed_deadlines: usize,
    pub outcomes: CountsByCategory<Option<Outcome>>,
    pub measures: CountsByCategory<String>,
}

/// A resolution that no analyst has undone. Times are in Unix seconds.
struct Resolved {
    at: i64,
    outcome: Option<Outcome>,
    /// When a new incident or a notice took the case up again.
    until: Option<i64>,
}

impl CaseFigures {
    /// `period` is in Unix seconds.
    pub fn of(queue: &Queue, sources: Sources, period: &Range<i64>, now: Timestamp) -> Self {
        let mut figures = Self::default();
        for (case, events) in queue.iter() {
            let Some(opened_at) = case.opened_at() else {
                continue;
            };
            let resolutions = resolutions(case);
            let is_open_at = |time: i64| {
                let is_resolved = |resolved: &Resolved| {
                    resolved.at < time && resolved.until.is_none_or(|until| until >= time)
                };
                opened_at < time && !resolutions.iter().any(is_resolved)
            };
            figures.opened += usize::from(period.contains(&opened_at));
            figures.backlog_at_start += usize::from(is_open_at(period.start));
            figures.backlog_at_end += usize::from(is_open_at(period.end));
            let Some(record) = &case.record else { continue };

            let category = case.category().name();
            let resolved = resolutions
                .iter()
                .rfind(|resolved| period.contains(&resolved.at));
            if let Some(resolved) = resolved {
                *figures
                    .outcomes
                    .entry((category, resolved.outcome))
                    .or_default() += 1;
            }
            let applied = record.measure_runs.iter().filter(|run| run.has_applied());
            for run in applied
                .clone()
                .filter(|run| period.contains(&run.at.as_second()))
            {
                *figures
                    .measures
                    .entry((category, run.approval.measure.clone()))
                    .or_default() += 1;
            }
            let missed = missed_deadlines(record, now);
            figures.missed_deadlines += missed
                .iter()
                .filter(|due| period.contains(&due.as_second()))
                .count();

            let receipts = record
                .messages
                .iter()
                .filter(|sent| sent.message.kind == MessageKind::Receipt);
            let steps = [
                (
                    &mut figures.seconds_to_receipt,
                    first_sent(receipts.map(|sent| &sent.delivery)),
                ),
                (
                    &mut figures.seconds_to_first_notice,
                    first_sent(record.notices.iter().map(|sent| &sent.delivery)),
                ),
                (
                    &mut figures.seconds_to_measure,
                    applied.map(|run| run.at.as_second()).min(),
                ),
                (
                    &mut figures.seconds_to_resolution,
                    resolved.map(|resolved| resolved.at),
                ),
            ];
            let mut arrival = None;
            for (durations, taken_at) in steps {
                let Some(taken_at) = taken_at.filter(|at| period.contains(at)) else {
                    continue;
                };
                let read = || {
                    let in_files =
                        report_files::first_arrival(sources.table, events, sources.options);
                    let known = in_files
                        .map(Timestamp::as_second)
                        .into_iter()
                        .chain(record.removed.arrival);
                    known.min().unwrap_or(opened_at)
                };
                // A server's clock may be ahead of ours.
                durations.push((taken_at - *arrival.get_or_insert_with(read)).max(0));
            }
        }
        figures
    }
}

fn first_sent<'a>(mut deliveries: impl Iterator<Item = &'a Delivery>) -> Option<i64> {
    deliveries.find_map(|delivery| match delivery {
        Delivery::Sent { at } => Some(at.as_second()),
        _ => None,
    })
}

/// The oldest first.
fn resolutions(case: &Case) -> Vec<Resolved> {
    let mut resolutions: Vec<Resolved> = Vec::new();
    for (entry, change) in case
        .record
        .iter()
        .flat_map(|record| record.changes_in_force())
    {
        let at = entry.at.as_second();
        let standing = resolutions
            .last_mut()
            .filter(|resolved| resolved.until.is_none());
        match (change, standing) {
            (CaseChange::Resolved { outcome, .. }, standing) => {
                if let Some(standing) = standing {
                    standing.until = Some(at);
                }
                resolutions.push(Resolved {
                    at,
                    outcome: *outcome,
                    until: None,
                });
            }
            (CaseChange::OutcomeChanged { outcome }, Some(standing)) => {
                standing.outcome = Some(*outcome)
            }
            (CaseChange::NoticeQueued { .. }, Some(standing)) => standing.until = Some(at),
            (CaseChange::Reopened, Some(_)) => {
                resolutions.pop();
            }
            _ => {}
        }
    }
    if let Some(last) = resolutions.last_mut() {
        last.until = last.until.or(case.recurred_at);
    }
    resolutions
}

/// The deadlines that passed before an answer, a resolution or a new deadline came.
fn missed_deadlines(record: &CaseRecord, now: Timestamp) -> Vec<Timestamp> {
    let mut missed = Vec::new();
    let mut running: Option<Timestamp> = None;
    for (entry, change) in record.changes_in_force() {
        let (at, next) = match change {
            CaseChange::NoticeSent { due, .. }
            | CaseChange::DueSet { due }
            | CaseChange::MessageSent { due: Some(due), .. }
            | CaseChange::MeasureEnded { due: Some(due), .. } => (entry.at, Some(*due)),
            CaseChange::Replied { reply }
                if matches!(record.kind_of(reply), ReplyKind::Answer | ReplyKind::Bounce) =>
            {
                (reply.date.min(entry.at), None)
            }
            CaseChange::Resolved { .. } | CaseChange::Reopened => (entry.at, None),
            _ => continue,
        };
        missed.extend(running.filter(|&due| due < at));
        running = next;
    }
    missed.extend(running.filter(|&due| due < now));
    missed
}

/// Of an even number of values, it is halfway between the middle two.
pub fn median(values: &[i64]) -> Option<i64> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable();
    let upper = *sorted.get(sorted.len() / 2)?;
    let lower = sorted[(sorted.len() - 1) / 2];
    Some(lower.midpoint(upper))
}

/// The smallest value that nine in ten do not exceed.
pub fn ninetieth_percentile(values: &[i64]) -> Option<i64> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable();
    let rank = (sorted.len() * 9).div_ceil(10);
    sorted.get(rank.checked_sub(1)?).copied()
}

#[cfg(test)]
mod tests {
    use super::{median, ninetieth_percentile};

    #[test]
    fn the_median_is_the_middle_value_or_halfway_between_two() {
        assert_eq!(median(&[]), None);
        assert_eq!(median(&[900, 10, 20]), Some(20));
        assert_eq!(median(&[900, 10, 40, 20]), Some(30));
    }

    #[test]
    fn the_percentile_is_one_of_the_values() {
        assert_eq!(ninetieth_percentile(&[]), None);
        assert_eq!(ninetieth_percentile(&[900, 10, 20]), Some(900));
        assert_eq!(ninetieth_percentile(&Vec::from_iter(1..=20)), Some(18));
    }
}
