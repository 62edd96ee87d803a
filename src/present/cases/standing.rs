//! Where a case stands, in the few words that a list has room for.

use jiff::{Timestamp, ZonedDateTime};

use super::change_words::stage_in_words;
use crate::{
    desk::cases::{
        Delivery, Stage,
        measure::{Direction, StandingMeasure},
    },
    index::cases::{Case, NextStep, PolicyStep, Priority, State},
    present::{
        document::Tone,
        words::{duration, local_time},
    },
    text::counted,
};

pub struct Words {
    pub tone: Tone,
    pub text: String,
}

pub fn state_tone(state: State) -> Tone {
    match state {
        State::Overdue => Tone::Error,
        State::Answered => Tone::Accent,
        State::Open => Tone::Warning,
        State::Waiting => Tone::Plain,
        State::Resolved => Tone::Good,
        State::Closed => Tone::Dim,
    }
}

pub fn priority_tone(priority: Priority) -> Tone {
    match priority {
        Priority::Urgent => Tone::Error,
        Priority::High => Tone::Warning,
        Priority::Normal => Tone::Plain,
        Priority::Low => Tone::Dim,
    }
}

/// `targets` are those of a measure that waits for approval.
pub fn next_step(case: &Case, step: &NextStep, targets: &[String], now: Timestamp) -> Words {
    let left = |until: &Timestamp| duration((until.as_second() - now.as_second()).max(0));
    let in_force = case
        .standing_measures()
        .first()
        .map(|measure| format!("{} in force", measure.name()));
    let since_answer = case.figures.incidents_since_answer as usize;
    let (tone, text) = match (step, undelivered(case), case.confidential()) {
        (NextStep::Settle(measure), ..) => (Tone::Error, format!("settle: {measure}")),
        (NextStep::Failed(measure, Direction::Apply), ..) => {
            (Tone::Error, format!("failed: {measure}"))
        }
        (NextStep::Failed(measure, Direction::Lift), ..) => {
            (Tone::Error, format!("failed: lift {measure}"))
        }
        (NextStep::Approve(measure), ..) => (
            Tone::Error,
            match targets {
                [] => format!("approve: {measure}"),
                [only] => format!("approve: {measure} {only}"),
                several => format!("approve: {measure} {}", counted(several.len(), "target")),
            },
        ),
        (NextStep::Reply(address), ..) => (Tone::Accent, format!("reply to {address}")),
        (NextStep::Nothing, ..) => match (in_force, case.outcome()) {
            (Some(in_force), _) => (Tone::Warning, in_force),
            (None, outcome) => (
                Tone::Dim,
                outcome.map_or("", |outcome| outcome.name()).to_owned(),
            ),
        },
        (_, _, Some(ground)) => (Tone::Error, format!("confidential: {}", ground.in_words())),
        (NextStep::Snoozed { until }, ..) => (Tone::Dim, format!("snoozed for {}", left(until))),
        (_, Some(trouble), _) => (trouble.tone, format!("notice {}", trouble.word)),
        (NextStep::ReadAnswer, ..) if since_answer > 0 => (
            Tone::Error,
            format!("{} since their answer", counted(since_answer, "incident")),
        ),
        (NextStep::ReadAnswer, ..) => (Tone::Accent, "read their answer".into()),
        (NextStep::Notify(Stage::First), ..) => (Tone::Warning, "notify".into()),
        (NextStep::Notify(stage), ..) => {
            let verb = if *stage == Stage::FinalWarning {
                "warn"
            } else {
                "remind"
            };
            let late = case.due().map(|due| {
                format!(
                    ", {} late",
                    duration((now.as_second() - due.as_second()).max(0))
                )
            });
            (Tone::Warning, format!("{verb}{}", late.unwrap_or_default()))
        }
        (NextStep::Wait { until, then }, ..) => {
            let what = match (in_force, then) {
                (Some(in_force), _) => format!("{in_force}; due"),
                (None, Some(PolicyStep::Notice(stage))) => stage_in_words(*stage).to_owned(),
                (None, Some(PolicyStep::Measure(measure))) => format!("propose {measure}"),
                (None, None) => "due".into(),
            };
            let auto = if has_auto_reply(case) { " auto" } else { "" };
            (Tone::Plain, format!("{what} in {}{auto}", left(until)))
        }
        (NextStep::Decide, ..) if !case.has_evidence() => (Tone::Dim, "no reports here".into()),
        (NextStep::Decide | NextStep::Deliver | NextStep::HandleInConfidence, ..) => (
            Tone::Warning,
            format!(
                "decide: {}",
                in_force.as_deref().unwrap_or("no step is left")
            ),
        ),
    };
    Words { tone, text }
}

/// As in "suspend on 192.0.2.51 since 2026-12-20 08:51 CET, by alice".
pub fn measure_in_words(measure: StandingMeasure, now: &ZonedDateTime) -> String {
    let applied = measure.applied;
    let mut words = measure.name().to_owned();
    if !applied.approval.targets.is_empty() {
        words += &format!(" on {}", applied.approval.targets.join(", "));
    }
    words += &format!(
        " since {}, by {}",
        local_time(applied.at, now),
        applied.analyst
    );
    if applied.is_for_former_party {
        words += &format!(", against {}", applied.approval.offender.name());
    }
    if measure.is_in_doubt() {
        words += "; whether it is in force is unknown";
    }
    words
}

/// Whether only a machine has replied to the notice that the case waits on.
pub(super) fn has_auto_reply(case: &Case) -> bool {
    case.due().is_some()
        && case
            .record
            .as_ref()
            .is_some_and(|record| record.has_auto_reply)
}

/// What has become of a notice that is not known to have arrived.
pub(super) struct Undelivered {
    pub tone: Tone,
    pub word: &'static str,
    pub sentence: &'static str,
}

/// About the latest notice. Once the case is answered or resolved, that no longer matters.
pub(super) fn undelivered(case: &Case) -> Option<Undelivered> {
    let record = case.record.as_ref()?;
    let (tone, word, sentence) = match record.last_attempt()?.delivery {
        Delivery::Queued => (Tone::Warning, "queued", "in the outbox, and not sent yet"),
        _ if record.is_answered || record.resolution.is_some() => return None,
        Delivery::Sent { .. } => return None,
        Delivery::Uncertain => (
            Tone::Error,
            "uncertain",
            "it may or may not have arrived; see the outbox",
        ),
        Delivery::NotSent => (Tone::Error, "not sent", "it was not sent"),
        Delivery::Bounced => (Tone::Error, "bounced", "it bounced"),
    };
    Some(Undelivered {
        tone,
        word,
        sentence,
    })
}
