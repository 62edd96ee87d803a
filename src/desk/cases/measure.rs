//! What has been done to a customer's service in a case. The serde names here are the stored format.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{
    identity::{CaseId, Offender},
    record::CaseRecord,
};
use crate::desk::{entry::Entry, entry_id::EntryId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    Apply,
    Lift,
}

impl Direction {
    pub fn verb(self) -> &'static str {
        match self {
            Self::Apply => "apply",
            Self::Lift => "lift",
        }
    }

    pub fn past(self) -> &'static str {
        match self {
            Self::Apply => "applied",
            Self::Lift => "lifted",
        }
    }
}

/// A person's decision to apply or lift a measure. It is stored before the command starts.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Approval {
    pub measure: String,
    pub direction: Direction,
    pub offender: Offender,
    pub customer_id: Option<String>,
    pub targets: Vec<String>,
    pub reason: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RunResult {
    Succeeded,
    Failed,
    /// The command was stopped midway.
    Unknown,
}

/// One approval, and what came of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MeasureRun {
    /// The entry of the approval.
    pub id: EntryId,
    /// The case that has the entry, which may have been merged since.
    pub case: CaseId,
    pub approval: Approval,
    pub analyst: String,
    pub at: Timestamp,
    /// `None` while the command runs, and after a crash.
    pub result: Option<RunResult>,
    /// Whether the case has since turned out to be somebody else's.
    pub is_for_former_party: bool,
}

impl MeasureRun {
    pub fn is_in_doubt(&self) -> bool {
        matches!(self.result, None | Some(RunResult::Unknown))
    }

    pub fn has_applied(&self) -> bool {
        self.approval.direction == Direction::Apply && self.result == Some(RunResult::Succeeded)
    }
}

/// A measure that is in force, or may be.
#[derive(Clone, Copy, Debug)]
pub struct StandingMeasure<'a> {
    pub applied: &'a MeasureRun,
    /// The run that applied the measure, or a later attempt to lift it.
    pub latest: &'a MeasureRun,
}

impl<'a> StandingMeasure<'a> {
    pub fn name(self) -> &'a str {
        &self.applied.approval.measure
    }

    pub fn is_in_doubt(self) -> bool {
        self.latest.is_in_doubt()
    }
}

/// `runs` has the oldest first. Cases that were merged may each have had the same measure.
pub fn standing<'a>(runs: impl IntoIterator<Item = &'a MeasureRun>) -> Vec<StandingMeasure<'a>> {
    let mut standing: Vec<StandingMeasure> = Vec::new();
    for run in runs {
        let is_same = |known: &StandingMeasure| {
            known.applied.case == run.case && known.name() == run.approval.measure
        };
        match (run.approval.direction, run.result) {
            (Direction::Apply, Some(RunResult::Failed)) => {}
            (Direction::Apply, _) => standing.push(StandingMeasure {
                applied: run,
                latest: run,
            }),
            (Direction::Lift, Some(RunResult::Succeeded)) => {
                standing.retain(|known| !is_same(known))
            }
            (Direction::Lift, _) => {
                for known in standing.iter_mut().filter(|known| is_same(known)) {
                    known.latest = run;
                }
            }
        }
    }
    standing
}

impl CaseRecord {
    pub fn standing_measures(&self) -> Vec<StandingMeasure<'_>> {
        standing(&self.measure_runs)
    }

    /// From when the quiet time before closing counts. It is `None` while a measure keeps the case from closing.
    pub fn quiet_since(&self, resolved_at: Timestamp) -> Option<Timestamp> {
        let last_run = self.measure_runs.last().map_or(resolved_at, |run| run.at);
        self.standing_measures()
            .is_empty()
            .then(|| last_run.max(resolved_at))
    }

    pub(super) fn take_approval(&mut self, case: CaseId, entry: &Entry, approval: &Approval) {
        self.proposals
            .retain(|proposed| *proposed != approval.measure);
        self.snoozed_until = None;
        self.measure_runs.push(MeasureRun {
            id: entry.act.id,
            case,
            approval: approval.clone(),
            analyst: entry.analyst.clone(),
            at: entry.at,
            result: None,
            is_for_former_party: false,
        });
    }

    pub(super) fn take_run_result(&mut self, run: EntryId, result: RunResult) {
        if let Some(run) = self.measure_runs.iter_mut().find(|known| known.id == run) {
            run.result = Some(result);
        }
    }
}
