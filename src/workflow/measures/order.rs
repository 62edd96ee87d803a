//! What a person is asked to approve.

use serde_json::Value;

use super::targets;
use crate::{
    config::Config,
    desk::{
        Act,
        cases::{
            CaseBook, CaseId, CaseRecord,
            measure::{Approval, Direction, MeasureRun, StandingMeasure},
        },
    },
    index::cases::{Case, State},
    present::cases,
    text,
    workflow::cases::{actions::Planner, notifying::Refusal},
};

#[derive(Clone, Debug)]
pub struct Order {
    /// The case as the analyst has seen it.
    pub case: Case,
    /// Its reason is for the analyst to fill in.
    pub approval: Approval,
    /// `None` for a measure that is done by hand.
    pub command: Option<String>,
    /// What the analyst should know before approving.
    pub remarks: Vec<String>,
    /// The run that has applied the measure, if this lifts it.
    pub(super) applied: Option<MeasureRun>,
    /// The values of the case, as `arfdesk cases` gives them.
    pub(super) values: Value,
    pub(super) opening: Vec<Act>,
}

pub fn plan(
    planner: &Planner,
    config: &Config,
    id: CaseId,
    measure: &str,
    direction: Direction,
) -> Result<Order, Refusal> {
    let (case, events) = planner.find(id).map_err(Refusal::Trouble)?;
    let standing = case.standing_measures();
    let standing = standing
        .into_iter()
        .find(|standing| standing.name() == measure);
    let commands = config.measures.get(measure);
    if commands.is_none() && standing.is_none() {
        return Err(Refusal::Trouble(unknown_measure(measure, config)));
    }
    let mut remarks = Vec::new();
    let mut offender = case.offender().clone();
    let targets = match (direction, standing) {
        (Direction::Apply, Some(standing)) => {
            return Err(Refusal::NothingToSay(why_not_again(standing, case.id)));
        }
        (Direction::Apply, None) if case.state(planner.settings, planner.now) == State::Closed => {
            return Err(Refusal::NothingToSay(format!("Case {} is closed", case.id)));
        }
        (Direction::Apply, None) => {
            if case
                .record
                .as_ref()
                .is_some_and(|record| record.is_answered)
            {
                remarks.push("The customer has answered".to_owned());
            }
            targets::of_case(planner.table, case, events, planner.owners)
        }
        (Direction::Lift, None) => {
            return Err(Refusal::NothingToSay(format!(
                "{measure} is not in force in case {}",
                case.id
            )));
        }
        (Direction::Lift, Some(StandingMeasure { applied, .. })) => {
            if applied.is_for_former_party {
                offender = applied.approval.offender.clone();
                remarks.push(format!(
                    "It was applied to {}, and is lifted for them",
                    offender.name()
                ));
            }
            if commands.is_none() {
                remarks.push(format!(
                    "The config no longer has [measures.{measure}], so no command runs"
                ));
            }
            applied.approval.targets.clone()
        }
    };
    let approval = Approval {
        measure: measure.to_owned(),
        direction,
        offender,
        targets,
        reason: String::new(),
    };
    remarks.extend(same_in_other_cases(&approval, case, planner.book));
    let command = commands.and_then(|commands| match direction {
        Direction::Apply => commands.apply.clone(),
        Direction::Lift => commands.lift.clone(),
    });
    Ok(Order {
        case: case.clone(),
        approval,
        command,
        remarks,
        applied: standing.map(|standing| standing.applied.clone()),
        values: cases::object(planner.table, case, events, &config.index, planner.now),
        opening: planner.opening(case),
    })
}

impl Order {
    pub fn set_targets(&mut self, typed: &[String]) -> Result<(), String> {
        let is_unfit =
            |target: &&String| target.trim().is_empty() || target.contains(char::is_control);
        if let Some(target) = typed.iter().find(is_unfit) {
            return Err(format!("`{}` cannot be a target", text::safe(target)));
        }
        self.approval.targets = typed.to_vec();
        Ok(())
    }

    /// Why the order no longer holds, by the desk at the moment of the write.
    pub(super) fn why_overtaken(&self, book: &CaseBook) -> Option<String> {
        let id = self.case.id;
        let Approval {
            measure, direction, ..
        } = &self.approval;
        let present = book.after_merges(id);
        let records = book.records().filter(|(part, _)| {
            self.case.is_known_as(*part) || book.after_merges(*part) == present
        });
        let known = self.case.record.as_deref();
        let is_known = |run: &&MeasureRun| {
            known.is_some_and(|known| {
                known
                    .measure_runs
                    .iter()
                    .any(|seen| seen.id == run.id && seen.result == run.result)
            })
        };
        let runs = records.flat_map(|(_, record)| &record.measure_runs);
        if let Some(run) = runs
            .filter(|run| run.approval.measure == *measure)
            .find(|run| !is_known(run))
        {
            let verb = run.approval.direction.verb();
            return Some(format!(
                "{} has just approved to {verb} {measure} in case {id} already",
                run.analyst
            ));
        }
        if *direction == Direction::Lift {
            return None;
        }
        if present != id {
            return Some(format!(
                "Case {id} has just been merged into case {present}"
            ));
        }
        let stored = book.record(id)?;
        if stored.answered_at > known.and_then(|known| known.answered_at) {
            return Some(format!(
                "The customer has just answered in case {id}; read that first"
            ));
        }
        let resolved_at =
            |record: &CaseRecord| record.resolution.as_ref().map(|resolution| resolution.at);
        (resolved_at(stored) > known.and_then(resolved_at))
            .then(|| format!("Case {id} has just been resolved"))
    }
}

fn unknown_measure(measure: &str, config: &Config) -> String {
    let measure = text::safe(measure);
    let names: Vec<_> = config.measures.keys().map(String::as_str).collect();
    match names.as_slice() {
        [] => format!("The config has no [measures.{measure}], nor any other"),
        names => format!(
            "The config has no [measures.{measure}]; it has {}",
            text::enumerated(names)
        ),
    }
}

fn why_not_again(standing: StandingMeasure, case: CaseId) -> String {
    let (measure, applied) = (standing.name(), standing.applied);
    if standing.is_in_doubt() {
        return format!(
            "The result of {measure} in case {case} is unknown, so it does not run again; find out, and say so with \
             `arfdesk case {case} settle {measure} --in-force yes` or `no`"
        );
    }
    let whom = applied.approval.offender.name();
    format!(
        "{measure} is in force already in case {case}: {} applied it to {whom}",
        applied.analyst
    )
}

/// To lift a suspension in one case may well end the other's too.
fn same_in_other_cases(approval: &Approval, case: &Case, book: &CaseBook) -> Vec<String> {
    let mut remarks = Vec::new();
    for (id, record) in book.records().filter(|(id, _)| !case.is_known_as(*id)) {
        let is_same = |other: &StandingMeasure| {
            other.name() == approval.measure && other.applied.approval.offender == approval.offender
        };
        if record.standing_measures().iter().any(is_same) {
            remarks.push(format!(
                "{} has {} in force in case {id} too",
                approval.offender.name(),
                approval.measure
            ));
        }
    }
    remarks.sort();
    remarks
}
