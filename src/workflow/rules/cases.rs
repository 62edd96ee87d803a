//! What a rule does to cases.

use std::collections::{HashMap, HashSet};

use super::{
    pass_report::Target,
    rule_run::{Mode, RuleRun},
};
use crate::{
    config::rules::{Action, Label, Rule},
    desk::{
        self, Act, Change, Claim, Decisions, Subject,
        cases::{CaseChange, CaseId},
    },
    disk,
    workflow::{
        cases::{
            actions::{CaseAction, Planner},
            notifying::{self, NoticeScope, Refusal},
        },
        triage::tag_from,
    },
};

const CASES_AT_ONCE: usize = 250;
const MOST_BATCHES: usize = 4;

/// What a rule would store about one case.
struct Planned {
    id: CaseId,
    offender: String,
    acts: Vec<Act>,
    /// What its notice would be about, if the rule drafts one.
    notice: Option<Result<NoticeScope, Refusal>>,
}

/// `done` has the cases that are known to have had their turn, and gets those that have it now.
pub fn act(
    run: &mut RuleRun,
    mut ids: Vec<CaseId>,
    done: &mut HashSet<CaseId>,
) -> Result<(), desk::Error> {
    ids.retain(|id| !done.contains(id));
    if ids.is_empty() {
        return Ok(());
    }
    let marker_of = |id: &CaseId| run.marker_id(Subject::Case(*id));
    let markers: Vec<_> = ids.iter().map(marker_of).collect();
    let stored = run.desk.stored_among(&markers)?;
    done.extend(ids.extract_if(.., |id| stored.contains(&marker_of(id))));

    let note = note_for_draft(run.rule).filter(|_| run.context.mode == Mode::Act);
    // Each batch works out all cases once, so their number must not grow with the desk.
    let batch_size = match note {
        Some(_) => CASES_AT_ONCE,
        None => CASES_AT_ONCE.max(ids.len().div_ceil(MOST_BATCHES)),
    };
    let casework = run.context.casework;
    for batch in ids.chunks(batch_size) {
        if note.is_some()
            && let Err(refusal) = notifying::catch_up(casework)
        {
            run.note_problem(refusal);
            break;
        }
        let decisions = casework.desk.decisions();
        let planned = casework
            .with_planner(|planner| plan(run.rule, batch, planner, note.map(|_| &*decisions)));
        let mut planned = match planned {
            Ok(planned) => planned,
            Err(refusal) => {
                run.note_problem(refusal);
                continue;
            }
        };
        // A draft takes a while, and a console that is told to quit finishes all that it has claimed.
        let claimed_together = if note.is_some() { 1 } else { batch_size };
        while !planned.is_empty() {
            if (run.context.is_ending)() {
                return Ok(());
            }
            let some: Vec<_> = planned
                .drain(..claimed_together.min(planned.len()))
                .collect();
            let ids: Vec<_> = some.iter().map(|case| case.id).collect();
            claim_and_act(run, some, note)?;
            done.extend(ids);
        }
    }
    Ok(())
}

/// `None` if the rule drafts no notice.
fn note_for_draft(rule: &Rule) -> Option<&str> {
    rule.actions.iter().find_map(|action| match action {
        Action::DraftNotice { note } => Some(note.as_str()),
        _ => None,
    })
}

/// With `for_notices`, the cases are also sized up for a notice, by those decisions.
fn plan(
    rule: &Rule,
    ids: &[CaseId],
    planner: &Planner,
    for_notices: Option<&Decisions>,
) -> Result<Vec<Planned>, String> {
    let mut changes: HashMap<CaseId, Vec<Act>> = HashMap::new();
    for action in rule.actions.iter().filter_map(case_action) {
        for act in planner.act_on(ids, &action)?.acts {
            let is_opening = matches!(act.change, Change::Case(CaseChange::Opened { .. }));
            if let Subject::Case(id) = act.subject
                && !is_opening
            {
                changes.entry(id).or_default().push(act);
            }
        }
    }
    let mut planned = Vec::new();
    for &id in ids {
        let (case, _) = planner.find(id)?;
        let mut acts = planner.opening(case);
        acts.extend(changes.remove(&case.id).unwrap_or_default());
        planned.push(Planned {
            id: case.id,
            offender: case.offender().name().to_owned(),
            acts,
            notice: for_notices.map(|decisions| notifying::scope_of_case(planner, decisions, id)),
        });
    }
    Ok(planned)
}

fn case_action(action: &Action) -> Option<CaseAction> {
    match action {
        Action::Label(Label::Tag(tag)) => Some(CaseAction::Tag(tag_from(tag))),
        Action::Label(Label::Untag(tag)) => Some(CaseAction::Untag(tag_from(tag))),
        Action::Label(Label::Note(text)) => Some(CaseAction::Note(text.clone())),
        Action::Assign(owner) => Some(CaseAction::Assign(Some(owner.clone()))),
        Action::Resolve => Some(CaseAction::Resolve),
        Action::Reopen => Some(CaseAction::Reopen),
        Action::File(_) | Action::Confidential { .. } | Action::DraftNotice { .. } => None,
    }
}

fn claim_and_act(
    run: &mut RuleRun,
    planned: Vec<Planned>,
    note: Option<&str>,
) -> Result<(), desk::Error> {
    let claim_of = |case: &Planned| run.claim_on(Subject::Case(case.id), case.acts.clone());
    let claims: Vec<Claim> = planned.iter().map(claim_of).collect();
    let won = run.win(&claims)?;
    for (
        Planned {
            id,
            offender,
            notice,
            ..
        },
        claim,
    ) in planned.into_iter().zip(claims)
    {
        if !won.contains(&claim.marker.id) {
            continue;
        }
        run.outcome.targets.push(Target::Case { id, offender });
        if let Some((note, scope)) = note.zip(notice) {
            let text = draft_notice(run, id, scope, note);
            run.desk
                .record(vec![Act::on_case(id, CaseChange::Noted { text })])?;
        }
    }
    Ok(())
}

/// Gives the words for the timeline, which must say so too when no draft came of it.
fn draft_notice(
    run: &mut RuleRun,
    id: CaseId,
    scope: Result<NoticeScope, Refusal>,
    note: &str,
) -> String {
    let casework = run.context.casework;
    let problem = match notifying::draft_for_scope(casework, id, scope, note) {
        Ok(draft) => match casework.config.drafts().save(&disk::unique_id(), &draft) {
            Ok(()) => {
                run.outcome.drafts += 1;
                return format!(
                    "a notice waits among the drafts of {}",
                    casework.desk.analyst()
                );
            }
            Err(error) => error.to_string(),
        },
        Err(Refusal::NothingToSay(reason)) => return format!("no notice was drafted: {reason}"),
        Err(refusal) => refusal.to_string(),
    };
    run.note_problem(format!("no notice was drafted for case {id}: {problem}"));
    format!("no notice was drafted: {problem}")
}
