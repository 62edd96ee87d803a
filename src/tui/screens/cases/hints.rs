//! The queue's title and hints.

use super::{
    actions::QueueAction,
    state::{Part, QueueScreen},
};
use crate::{
    index::cases::{NextStep, State},
    text::thousands,
    tui::{
        framework::{
            app_state::AppState,
            general::General,
            screen::{Hint, Title, hint},
        },
        screens::{
            browse::{HandOver, ListAction, TriageAction},
            reader::PaneAction,
        },
    },
    workflow::cases::queue::QueueSort,
};

/// On a narrower screen the analyst's name would cut the counts short.
const ROOM_FOR_ANALYST: u16 = 100;

pub fn title(queue: &QueueScreen) -> Title {
    let mut extras = Vec::new();
    let detail = match &queue.answer {
        None => String::new(),
        Some(answer) if queue.query.is_empty() => {
            let counts = answer.counts;
            let verb = if counts.need_an_analyst == 1 {
                "needs"
            } else {
                "need"
            };
            let mut words = format!("{} {verb} you", thousands(counts.need_an_analyst));
            if counts.confidential > 0 {
                words = format!("{} confidential · {words}", thousands(counts.confidential));
            }
            if counts.low_priority > 0 {
                extras.push(format!("{} low", thousands(counts.low_priority)));
            }
            extras.push(format!("{} waiting", thousands(counts.waiting)));
            if counts.measures_in_force > 0 {
                extras.push(format!("{} in force", thousands(counts.measures_in_force)));
            }
            // A waiting case stands below all open ones, where its mark may be out of sight.
            if counts.carried_on > 0 {
                extras.push(format!("{} carried on", thousands(counts.carried_on)));
            }
            words
        }
        Some(_) if !queue.search.is_answered => format!("searching…   / {}", queue.query),
        Some(answer) => format!(
            "{} of {}   / {}",
            thousands(answer.rows.len()),
            thousands(answer.searched()),
            queue.query
        ),
    };
    Title {
        name: "Cases".into(),
        detail,
        extras,
    }
}

pub fn status(queue: &QueueScreen, app: &AppState) -> Vec<String> {
    let mut status = Vec::new();
    let answer = queue.answer.as_ref();
    if let Some(percent) = answer.and_then(|answer| answer.totals.percent_read) {
        status.push(format!("reading {percent}%"));
    }
    if answer.is_some() && app.desk.outage.is_some() {
        status.push("states may be stale".into());
    }
    if !queue.marks.is_empty() {
        status.push(format!("{} marked", thousands(queue.marks.len())));
    }
    if queue.sort != QueueSort::default() {
        status.push(format!("by {}", <&str>::from(queue.sort.key)));
    }
    if app.is_read_only {
        status.push("read-only".into());
    }
    if app.area.width >= ROOM_FOR_ANALYST {
        status.push(app.config.desk.analyst.clone());
    }
    status
}

pub fn hints(queue: &QueueScreen) -> Vec<Hint> {
    let mut hints = if queue.is_tray_selected() {
        vec![
            hint(General::Open, "unsorted mail"),
            hint(ListAction::Filter, "filter"),
            hint(General::Back, "back"),
        ]
    } else if queue.focus == Part::List {
        for_list(queue)
    } else {
        vec![
            hint(General::Back, "queue"),
            hint(General::Down, "scroll"),
            hint(PaneAction::NextPane, "pane"),
            hint(TriageAction::History, "whole mails"),
            hint(TriageAction::NextReport, "next case"),
        ]
    };
    hints.push(hint(General::Help, "help"));
    hints
}

fn for_list(queue: &QueueScreen) -> Vec<Hint> {
    let current = queue.rows().get(queue.cursor.index);
    let answer = queue.answer.as_ref().filter(|_| current.is_some());
    let case = answer.map(|answer| answer.queue.at(queue.cursor.index).0);
    let is_awaited = case.is_some_and(|case| !case.waiting_for_us().is_empty())
        || current.is_some_and(|row| row.state == State::Answered);
    let reply = hint(
        HandOver::Reply,
        if is_awaited {
            "reply"
        } else {
            "answer reporters"
        },
    );
    let mut hints = vec![
        hint(General::Open, "reports"),
        hint(HandOver::Forward, "notify"),
        if current.is_some_and(|row| row.state.is_settled()) {
            hint(QueueAction::Reopen, "reopen")
        } else {
            hint(QueueAction::Resolve, "resolve")
        },
        hint(QueueAction::Take, "take"),
        hint(QueueAction::Write, "write"),
        hint(TriageAction::Note, "note"),
        hint(TriageAction::History, "timeline"),
        hint(TriageAction::Mark, "mark"),
        hint(TriageAction::Undo, "undo"),
        hint(ListAction::Filter, "filter"),
        hint(QueueAction::Snooze, "snooze"),
        hint(QueueAction::Customer, "customer"),
        hint(QueueAction::Merge, "merge"),
        hint(PaneAction::NextPane, "pane"),
        hint(QueueAction::NewCase, "new case"),
        hint(General::Back, "back"),
    ];
    // Where there is little room, only the first hints show.
    let is_next_step = is_awaited || current.is_some_and(|row| row.state.is_settled());
    hints.insert(if is_next_step { 1 } else { 7 }, reply);
    match current.map(|row| &row.next_step) {
        Some(NextStep::Approve(_)) => {
            hints.splice(
                ..0,
                [
                    hint(QueueAction::Measure, "approve"),
                    hint(QueueAction::Due, "more time"),
                ],
            );
        }
        Some(NextStep::Settle(_)) => hints.insert(0, hint(QueueAction::Measure, "settle")),
        Some(NextStep::Failed(..) | NextStep::Decide) => {
            hints.insert(0, hint(QueueAction::Measure, "measure"))
        }
        _ => hints.insert(8, hint(QueueAction::Measure, "measure")),
    }
    hints
}
