//! What a person is asked to approve.

use serde_json::Value;

use super::targets;
use crate::{
    config::{self, Config},
    desk::{
        Act,
        cases::{
            CaseBook, CaseId, CaseRecord,
            measure::{Approval, Direction, MeasureRun, StandingMeasure},
        },
    },
    index::{
        cases::{Case, State},
        owners::Owners,
    },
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
    /// The case that needs the same measure on the same targets. Lifting then only takes it off this case.
    pub stays_for: Option<CaseId>,
    /// Whether another case has the same measure for the same offender, on other targets or in doubt.
    pub may_lift_another: bool,
    /// What `stays_for` and `may_lift_another` rest on.
    elsewhere: Vec<OtherCase>,
    /// The run that has applied the measure, if this lifts it.
    pub(super) applied: Option<MeasureRun>,
    /// The values of the case, as `arfdesk cases` gives them.
    pub(super) values: Value,
    pub(super) opening: Vec<Act>,
}

/// Another case in which the offender has the same measure.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct OtherCase {
    id: CaseId,
    targets: Vec<String>,
    /// Whether its last command has no known result, so that the case may be about to lose the measure.
    is_in_doubt: bool,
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
        customer_id: match standing {
            Some(standing) => standing.applied.approval.customer_id.clone(),
            None => offender
                .customer()
                .and_then(|name| planner.owners.id_of(name)),
        },
        offender,
        targets,
        reason: String::new(),
    };
    let elsewhere = same_in_other_cases(&approval, case, planner.book);
    let whom = approval.offender.name();
    remarks.extend(
        elsewhere
            .iter()
            .map(|other| format!("{whom} has {measure} in force in case {} too", other.id)),
    );
    let covers = |other: &&OtherCase| {
        !other.is_in_doubt
            && approval
                .targets
                .iter()
                .all(|target| other.targets.contains(target))
    };
    let stays_for = elsewhere
        .iter()
        .find(covers)
        .filter(|_| direction == Direction::Lift)
        .map(|other| other.id);
    let may_lift_another =
        direction == Direction::Lift && stays_for.is_none() && !elsewhere.is_empty();
    if may_lift_another {
        remarks.push("If the command acts on the whole customer, it ends that one too".into());
    }
    let command = commands
        .filter(|_| stays_for.is_none())
        .and_then(|commands| match direction {
            Direction::Apply => commands.apply.clone(),
            Direction::Lift => commands.lift.clone(),
        });
    Ok(Order {
        case: case.clone(),
        approval,
        command,
        remarks,
        stays_for,
        may_lift_another,
        elsewhere,
        applied: standing.map(|standing| standing.applied.clone()),
        values: cases::object(planner.table, case, events, &config.index, planner.now),
        opening: planner.opening(case),
    })
}

impl Order {
    pub fn set_targets(&mut self, typed: &[String], owners: &Owners) -> Result<(), String> {
        let is_unfit =
            |target: &&String| target.trim().is_empty() || target.contains(char::is_control);
        if let Some(target) = typed.iter().find(is_unfit) {
            return Err(format!("`{}` cannot be a target", text::safe(target)));
        }
        for target in typed {
            if let Some(other) = holders_of(target, owners)
                .into_iter()
                .find(|holder| Some(holder.as_str()) != self.approval.offender.customer())
            {
                return Err(format!(
                    "{target} is aimed at {other}, and this case is about {}",
                    self.approval.offender.name()
                ));
            }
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
            // If two cases each left the measure to the other, no command would ever lift it.
            let has_changed =
                same_in_other_cases(&self.approval, &self.case, book) != self.elsewhere;
            return has_changed.then(|| {
                format!("{measure} has just changed in another case of theirs; look at it again")
            });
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

/// The customers whom an address, a network or a domain belongs to, wholly or in part.
fn holders_of(target: &str, owners: &Owners) -> Vec<String> {
    let Ok(network) = config::network(target) else {
        return Vec::from_iter(owners.customer_with_domain(target));
    };
    let mut addresses = vec![network.addr()];
    addresses.extend(
        owners
            .all_networks()
            .iter()
            .filter(|known| network.contains(*known))
            .map(|known| known.addr()),
    );
    addresses
        .into_iter()
        .filter_map(|ip| owners.customer_at(ip))
        .collect()
}

fn same_in_other_cases(approval: &Approval, case: &Case, book: &CaseBook) -> Vec<OtherCase> {
    let mut found = Vec::new();
    for (id, record) in book.records().filter(|(id, _)| !case.is_known_as(*id)) {
        for standing in record.standing_measures() {
            let other = &standing.applied.approval;
            if other.measure == approval.measure && other.offender == approval.offender {
                found.push(OtherCase {
                    id,
                    targets: other.targets.clone(),
                    is_in_doubt: standing.is_in_doubt(),
                });
            }
        }
    }
    found.sort();
    found
}
