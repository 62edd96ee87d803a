//! What is to be done next about a case, and where that puts it in the queue.

use std::cmp::Reverse;

use jiff::Timestamp;

use super::{
    case::{Case, State},
    policy::{PolicyStep, Priority},
    settings::Settings,
};
use crate::desk::cases::{
    CaseRecord, Delivery, Stage,
    measure::{Direction, MeasureRun, RunResult},
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NextStep {
    /// A person must find out whether the command of this measure did its work.
    Settle(String),
    /// The last attempt to apply or lift this measure has failed.
    Failed(String, Direction),
    Approve(String),
    /// The case is confidential, so no policy says what to do.
    HandleInConfidence,
    /// A reporter or a third party waits for us.
    Reply(String),
    ReadAnswer,
    Notify(Stage),
    /// The policy has no step left.
    Decide,
    /// `then` follows if nothing comes.
    Wait {
        until: Timestamp,
        then: Option<PolicyStep>,
    },
    Snoozed {
        until: Timestamp,
    },
    /// A notice is in an outbox.
    Deliver,
    /// The case is resolved or closed.
    Nothing,
}

impl NextStep {
    pub fn needs_analyst(&self) -> bool {
        !matches!(
            self,
            Self::Wait { .. } | Self::Snoozed { .. } | Self::Nothing
        )
    }

    fn is_about_a_measure(&self) -> bool {
        matches!(self, Self::Settle(_) | Self::Failed(..) | Self::Approve(_))
    }
}

/// The parts of the queue, from its top.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Confidential,
    NeedsAnalyst,
    Waiting,
    Settled,
}

impl Case {
    pub fn priority(&self, settings: &Settings) -> Priority {
        match self.confidential() {
            Some(_) => Priority::Urgent,
            None => settings.priority_of(self.category()),
        }
    }

    /// Whether it has a report on this host, or was entered by hand.
    pub fn has_evidence(&self) -> bool {
        self.figures.reports > 0
            || self
                .record
                .as_ref()
                .is_some_and(|record| !record.allegations.is_empty())
    }

    pub fn next_step(&self, settings: &Settings, now: Timestamp) -> NextStep {
        let state = self.state(settings, now);
        let record = self.record.as_deref();
        let standing = self.standing_measures();
        if let Some(measure) = standing.iter().find(|measure| measure.is_in_doubt()) {
            return NextStep::Settle(measure.name().to_owned());
        }
        if let Some(until) = self.snoozed_until(now) {
            return NextStep::Snoozed { until };
        }
        if let Some(run) = record.and_then(last_failure) {
            return NextStep::Failed(run.approval.measure.clone(), run.approval.direction);
        }
        if let Some(measure) = self.proposal(settings, state) {
            return NextStep::Approve(measure);
        }
        if let Some(address) = self.waiting_for_us().first() {
            return NextStep::Reply(address.clone());
        }
        let then = self.policy_step(settings);
        let is_queued = record
            .and_then(CaseRecord::last_attempt)
            .is_some_and(|sent| sent.delivery == Delivery::Queued);
        match (state, self.due(), then) {
            (State::Resolved | State::Closed, ..) => NextStep::Nothing,
            _ if self.confidential().is_some() => NextStep::HandleInConfidence,
            _ if is_queued => NextStep::Deliver,
            (State::Answered, ..) => NextStep::ReadAnswer,
            (State::Waiting, Some(until), then) => NextStep::Wait { until, then },
            _ if !self.has_evidence() => NextStep::Decide,
            (_, _, Some(PolicyStep::Notice(stage))) => NextStep::Notify(stage),
            // The case has come back, and the customer has yet to hear of that.
            (State::Open, ..) if self.figures.new_reports > 0 => {
                NextStep::Notify(self.next_stage(settings))
            }
            _ => NextStep::Decide,
        }
    }

    /// The first step of the policy that has not been taken. A last step that is a reminder repeats.
    pub fn policy_step(&self, settings: &Settings) -> Option<PolicyStep> {
        let steps = settings.steps_of(self.category());
        let Some(record) = self.record.as_deref() else {
            return steps.first().cloned();
        };
        let mut notices = record.notices.iter().filter(|sent| sent.counts());
        let mut is_taken = |step: &PolicyStep| match step {
            PolicyStep::Notice(_) => notices.next().is_some(),
            PolicyStep::Measure(name) => has_had(record, name),
        };
        let mut taken: Vec<_> = steps.iter().map(&mut is_taken).collect();
        // A measure that was applied early makes the steps before it needless.
        let is_taken_measure =
            |&place: &usize| taken[place] && matches!(steps[place], PolicyStep::Measure(_));
        if let Some(place) = (0..steps.len()).rfind(is_taken_measure) {
            taken[..place].fill(true);
        }
        let untaken = steps.iter().zip(taken).find(|(_, is_taken)| !is_taken);
        let repeated = steps
            .last()
            .filter(|last| **last == PolicyStep::Notice(Stage::Reminder));
        untaken.map(|(step, _)| step).or(repeated).cloned()
    }

    /// The stage of the next notice. It is never sterner than the policy's last.
    pub fn next_stage(&self, settings: &Settings) -> Stage {
        let notices = self.record.iter().flat_map(|record| &record.notices);
        let sent = notices.filter(|sent| sent.counts()).count();
        let stages = settings
            .steps_of(self.category())
            .iter()
            .filter_map(|step| match step {
                PolicyStep::Notice(stage) => Some(*stage),
                PolicyStep::Measure(_) => None,
            });
        let stage = stages.take(sent + 1).last().unwrap_or(Stage::First);
        if sent == 0 {
            stage
        } else {
            stage.max(Stage::Reminder)
        }
    }

    /// The measure that waits for approval: a rule's, or else the policy's once all before it has led nowhere.
    fn proposal(&self, settings: &Settings, state: State) -> Option<String> {
        let record = self.record.as_deref();
        if state.is_settled() || !self.has_evidence() {
            return None;
        }
        if let Some(measure) = record.and_then(|record| record.proposals.first()) {
            return Some(measure.clone());
        }
        let step = self
            .policy_step(settings)
            .filter(|_| self.confidential().is_none())?;
        let is_first = settings.steps_of(self.category()).first() == Some(&step);
        let is_due = state == State::Overdue || (state == State::Open && is_first);
        match step {
            PolicyStep::Measure(measure) if is_due => Some(measure),
            PolicyStep::Measure(_) | PolicyStep::Notice(_) => None,
        }
    }

    /// The lowest is the most urgent. What needs an analyst goes by harm, then by state, then the oldest first. What
    /// waits has the offenders who carry on first, and what is settled the latest.
    pub fn urgency(&self, settings: &Settings, now: Timestamp) -> impl Ord + use<> {
        let state = self.state(settings, now);
        let step = self.next_step(settings, now);
        let opened_at = self.opened_at().unwrap_or_default();
        let (section, time) = match &step {
            NextStep::Wait { until, .. } | NextStep::Snoozed { until } => {
                (Section::Waiting, until.as_second())
            }
            NextStep::Nothing => (
                Section::Settled,
                self.resolution()
                    .map_or(0, |resolution| -resolution.at.as_second()),
            ),
            _ if self.confidential().is_some() => (Section::Confidential, opened_at),
            _ => (Section::NeedsAnalyst, opened_at),
        };
        let priority = (section != Section::Settled).then(|| self.priority(settings));
        let carries_on = section == Section::Waiting && self.figures.reports_since_notice > 0;
        // Whoever waits for us needs an analyst as much as a new report does.
        let state = if step.needs_analyst() {
            state.min(State::Open)
        } else {
            state
        };
        (
            section,
            priority,
            Reverse(step.is_about_a_measure()),
            state,
            Reverse(carries_on),
            time,
            Reverse(self.figures.incidents),
            self.id,
        )
    }
}

fn has_had(record: &CaseRecord, measure: &str) -> bool {
    let mut runs = record.measure_runs.iter();
    runs.any(|run| run.has_applied() && !run.is_for_former_party && run.approval.measure == measure)
}

/// A failure needs an analyst until somebody resolves the case or gives it a new deadline.
fn last_failure(record: &CaseRecord) -> Option<&MeasureRun> {
    let run = record.measure_runs.last()?;
    let resolved_at = record.resolution.as_ref().map(|resolution| resolution.at);
    (run.result == Some(RunResult::Failed) && resolved_at.max(record.waiting_since) < Some(run.at))
        .then_some(run)
}
