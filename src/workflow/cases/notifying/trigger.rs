//! Whether a case gives a reason to write to the customer, and at which stage.

use std::collections::HashSet;

use jiff::{Timestamp, tz::TimeZone};

use crate::{
    desk::cases::{CaseChange, CaseRecord, Delivery, NoticeRecord, ReplyKind, Stage},
    index::{
        cases::{Case, Settings, State, is_from_wrong_clock},
        columns::Column,
        ids::EventId,
        table::Table,
    },
    present::local_time,
    report::Category,
};

#[derive(Clone, Copy)]
pub struct NoticeTrigger {
    pub stage: Stage,
    /// Whether the analyst's own words would be all that is new.
    pub needs_note: bool,
}

/// What the events that no notice has told of would add.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum News {
    Nothing,
    /// They are about the same sources and sites again, as a daily feed's are.
    MoreOfTheSame,
    NewTargets,
}

impl News {
    /// `untold` is a part of `events`.
    pub fn of(table: &Table, case: &Case, events: &[EventId], untold: &[EventId]) -> Self {
        let target = |&event: &EventId| {
            let details = table.text(event, Column::Details).lines();
            // One host may have several services open.
            let service: Vec<_> = details
                .filter(|detail| detail.starts_with("port"))
                .collect();
            let service = (case.category() == Category::Vulnerable).then_some(service);
            let names = [
                Column::SourceIp,
                Column::SourceNetwork,
                Column::Url,
                Column::Domain,
            ];
            (names.map(|column| table.text(event, column)), service)
        };
        let told = events.iter().filter(|&&event| case.has_told(table, event));
        let known: HashSet<_> = told.map(target).collect();
        match untold {
            [] => Self::Nothing,
            _ if untold.iter().all(|event| known.contains(&target(event))) => Self::MoreOfTheSame,
            _ => Self::NewTargets,
        }
    }
}

/// The error says why there is none.
pub fn of(
    case: &Case,
    news: News,
    settings: &Settings,
    now: Timestamp,
) -> Result<NoticeTrigger, String> {
    let id = case.id;
    if let Some(successor) = case.successor {
        return Err(format!(
            "Case {id} is closed, and case {successor} follows it"
        ));
    }
    let record = case.record.as_deref();
    let Some((record, last)) = record.and_then(|record| Some((record, record.last_notice()?)))
    else {
        return Ok(NoticeTrigger {
            stage: case.next_stage(settings),
            // They know of every report from another case.
            needs_note: news == News::Nothing && case.figures.reports > 0,
        });
    };
    let next = NoticeTrigger {
        stage: case.next_stage(settings),
        needs_note: false,
    };
    let zoned_now = now.to_zoned_datetime(TimeZone::system());
    let when = |time| local_time(time, &zoned_now);
    let analyst = &last.analyst;
    let written = when(last.queued_at);
    let to = last.notice.recipients.join(", ");

    let is_answered = was_answered(record, last);
    let state = case.state(settings, now);
    let is_late = match last.delivery {
        Delivery::Sent { .. } => state == State::Overdue,
        // The host that has the notice in its outbox may never come back.
        _ => {
            let has_waited = settings.deadline_from(
                last.queued_at,
                Some(settings.time_to_answer(case.category())),
            ) < now
                || is_from_wrong_clock(last.queued_at, now);
            !is_answered && !state.is_settled() && has_waited
        }
    };
    if last.delivery == Delivery::Queued && !is_late && !is_answered {
        return Err(format!(
            "A notice for case {id} waits in {analyst}'s outbox since {written}; \
             `arfdesk outbox flush` there sends it"
        ));
    }
    let has_latest_failed = record.last_attempt().is_some_and(|it| !it.may_arrive());
    let has_policy = settings.policies.contains_key(&case.category());
    if let Some(due) = case
        .due()
        .filter(|_| has_policy && state == State::Waiting && news == News::MoreOfTheSame)
    {
        return Err(format!(
            "Nothing new for case {id}: the latest reports repeat what {to} was told ({written}), and the policy waits until {}; \
             to say something else, write in the case",
            when(due)
        ));
    }
    if news != News::Nothing || is_late || (has_latest_failed && state == State::Open) {
        return Ok(next);
    }
    if last.delivery == Delivery::Uncertain && !is_answered {
        return Err(format!(
            "Nothing new for case {id}: the notice of {written} may have reached {to}; \
             `arfdesk outbox retry` sends it again"
        ));
    }
    if matches!(state, State::Answered | State::Open) {
        // To answer a customer who has done as asked is no reason to threaten them.
        return Ok(NoticeTrigger {
            stage: Stage::Reminder,
            needs_note: true,
        });
    }
    let standing = match case.due() {
        Some(due) => format!("the answer is due by {}", when(due)),
        None => format!("the case is {}", state.name()),
    };
    Err(format!(
        "Nothing new for case {id}: {analyst} told {to} of every report ({written}), and {standing}; to say something else, write in the case"
    ))
}

/// The record's own flag is about the last notice that is known to be sent, which may be an earlier one.
fn was_answered(record: &CaseRecord, notice: &NoticeRecord) -> bool {
    record.changes_in_force().any(|(entry, change)| {
        let is_answer =
            matches!(change, CaseChange::Replied { reply } if record.kind_of(reply) == ReplyKind::Answer);
        is_answer && entry.at > notice.queued_at
    })
}
