//! What a rule does to cases.

use std::collections::{HashMap, HashSet};

use super::{
    choosing::ChosenCase,
    letters::{self, Letter},
    pass_report::Target,
    rule_run::{Mode, RuleRun},
};
use crate::{
    config::rules::{Action, Label},
    desk::{
        self, Act, Change, Claim, Decisions, EntryId, Subject,
        cases::{CaseChange, CaseId},
    },
    workflow::{
        cases::{
            actions::{CaseAction, Planner},
            notifying,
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
    marker: EntryId,
    /// `None` unless the rule writes notices.
    notice: Option<Letter>,
}

/// `done` has the markers of the turns that are known to be taken, and gets those that are taken now.
pub fn act(
    run: &mut RuleRun,
    chosen: &[ChosenCase],
    done: &mut HashSet<EntryId>,
) -> Result<(), desk::Error> {
    let mut cases = chosen.to_vec();
    cases.retain(|case| !done.contains(&case.marker));
    if cases.is_empty() {
        return Ok(());
    }
    let markers: Vec<_> = cases.iter().map(|case| case.marker).collect();
    done.extend(run.desk.stored_among(&markers)?);
    cases.retain(|case| !done.contains(&case.marker));

    let note = letters::note_for_notice(run.rule).filter(|_| run.context.mode == Mode::Act);
    // Each batch works out all cases once, so their number must not grow with the desk.
    let batch_size = match note {
        Some(_) => CASES_AT_ONCE,
        None => CASES_AT_ONCE.max(cases.len().div_ceil(MOST_BATCHES)),
    };
    let casework = run.context.casework;
    for batch in cases.chunks(batch_size) {
        if note.is_some()
            && let Err(refusal) = notifying::catch_up(casework)
        {
            run.note_problem(refusal);
            break;
        }
        let decisions = casework.desk.decisions();
        let planned =
            casework.with_planner(|planner| plan(run, batch, planner, note.map(|_| &*decisions)));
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
            done.extend(claim_and_act(run, some)?);
        }
    }
    Ok(())
}

/// With `for_notices`, the cases are also sized up for a notice, by those decisions.
fn plan(
    run: &RuleRun,
    cases: &[ChosenCase],
    planner: &Planner,
    for_notices: Option<&Decisions>,
) -> Result<Vec<Planned>, String> {
    let mut changes: HashMap<CaseId, Vec<Act>> = HashMap::new();
    let ids: Vec<_> = cases.iter().map(|case| case.id).collect();
    for action in run.rule.actions.iter().filter_map(case_action) {
        for act in planner.act_on(&ids, &action)?.acts {
            let is_opening = matches!(act.change, Change::Case(CaseChange::Opened { .. }));
            if let Subject::Case(id) = act.subject
                && !is_opening
            {
                changes.entry(id).or_default().push(act);
            }
        }
    }
    let mut planned = Vec::new();
    for &ChosenCase { id, marker } in cases {
        let (case, _) = planner.find(id)?;
        let mut acts = planner.opening(case);
        acts.extend(changes.remove(&case.id).unwrap_or_default());
        planned.push(Planned {
            id: case.id,
            offender: case.offender().name().to_owned(),
            acts,
            marker,
            notice: for_notices
                .map(|decisions| Letter::at_first_turn(run, case, marker, planner, decisions)),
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
        Action::Resolve(outcome) => Some(CaseAction::Resolve(*outcome)),
        Action::Propose(measure) => Some(CaseAction::Propose(measure.clone())),
        Action::Reopen => Some(CaseAction::Reopen),
        Action::File(_)
        | Action::Confidential { .. }
        | Action::DraftNotice { .. }
        | Action::Acknowledge => None,
    }
}

/// Gives the markers, which are all taken now.
fn claim_and_act(run: &mut RuleRun, planned: Vec<Planned>) -> Result<Vec<EntryId>, desk::Error> {
    let claim_of =
        |case: &Planned| run.claim_on(Subject::Case(case.id), case.marker, case.acts.clone());
    let claims: Vec<Claim> = planned.iter().map(claim_of).collect();
    let won = run.win(&claims)?;
    for case in planned
        .into_iter()
        .filter(|case| won.contains(&case.marker))
    {
        run.outcome.targets.push(Target::Case {
            id: case.id,
            offender: case.offender,
        });
        if let Some(notice) = case.notice {
            letters::write(run, notice)?;
        }
    }
    Ok(claims.iter().map(|claim| claim.marker.id).collect())
}
