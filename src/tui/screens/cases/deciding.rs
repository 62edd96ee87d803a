//! Acting on cases: owners, notes, tags, merging, resolving, and writing to customers and reporters.

use std::collections::BTreeSet;

use super::{actions::QueueAction, state::QueueScreen};
use crate::{
    desk::cases::{CaseId, CaseRecord},
    tui::{
        framework::{
            action::Command,
            app_state::AppState,
            effect::{Effect, Lane, Services},
            screen::{Context, Then},
        },
        screens::{
            browse::{TriageAction, case_menu},
            form,
        },
        widgets::menu::Choice,
    },
    workflow::{
        cases::{
            actions::{CaseAction, Planner},
            casework::Casework,
            likely,
        },
        drafting::Start,
        plan::Plan,
        triage::{self, Job},
    },
};

impl QueueScreen {
    pub(super) fn act(&mut self, action: QueueAction, command: &Command, context: &mut Context) {
        let Some(ids) = self.targets(command, context) else {
            return;
        };
        let argument = command.argument.as_str();
        let change = match action {
            QueueAction::Take => return take(ids, context),
            QueueAction::Assign if argument.is_empty() => {
                return context.prompt(action, "Assign to");
            }
            QueueAction::Assign => CaseAction::Assign(Some(argument.to_owned())),
            QueueAction::Unassign => CaseAction::Assign(None),
            QueueAction::Resolve => CaseAction::Resolve,
            QueueAction::Reopen => CaseAction::Reopen,
            QueueAction::Merge if argument.is_empty() => {
                return self.ask_where_to_merge(ids, context);
            }
            QueueAction::Merge => match case_menu::chosen(action, argument, context) {
                Some(target) => CaseAction::MergeInto(target),
                None => return,
            },
        };
        decide(ids, change, context);
    }

    pub(super) fn note(&mut self, command: &Command, context: &mut Context) {
        match self.targets(command, context) {
            Some(_) if command.argument.is_empty() => context.prompt(TriageAction::Note, "Note"),
            Some(ids) => decide(ids, CaseAction::Note(command.argument.clone()), context),
            None => {}
        }
    }

    pub(super) fn tag(&mut self, command: &Command, context: &mut Context) {
        let tag = triage::tag_from(&command.argument);
        match self.targets(command, context) {
            Some(_) if tag.is_empty() => context.prompt(TriageAction::Tag, "Tag"),
            Some(ids) => decide(ids, CaseAction::Tag(tag), context),
            None => {}
        }
    }

    pub(super) fn untag(&mut self, command: &Command, context: &mut Context) {
        let Some(ids) = self.targets(command, context) else {
            return;
        };
        let tag = triage::tag_from(&command.argument);
        if !tag.is_empty() {
            return decide(ids, CaseAction::Untag(tag), context);
        }
        let book = context.app.decisions.cases();
        let records = ids.iter().filter_map(|&id| book.record(id));
        match tags_of(records.map(AsRef::as_ref)) {
            tags if tags.is_empty() => context.say("There are no tags here"),
            tags => context.menu(TriageAction::Untag, "Remove the tag", tags),
        }
    }

    pub(super) fn notify(&mut self, command: &Command, context: &mut Context) {
        if let Some(cases) = self.targets(command, context) {
            self.being_notified.clone_from(&cases);
            let table = context.app.table.clone();
            form::open(Start::Notice { table, cases }, context);
        }
    }

    pub(super) fn answer_reporters(&mut self, command: &Command, context: &mut Context) {
        self.being_notified.clear();
        match self.targets(command, context).as_deref() {
            Some(&[case]) => {
                let table = context.app.table.clone();
                form::open(Start::AnswerReporters { table, case }, context);
            }
            Some(_) => {
                context.fail("Reporters are answered one case at a time; Esc clears the marks")
            }
            None => {}
        }
    }

    pub(super) fn toggle_answer(&mut self, command: &Command, context: &mut Context) {
        match self.targets(command, context).as_deref() {
            Some(&[case]) => {
                let plan = move |planner: &Planner| planner.toggle_last_reply(case);
                with_planner(plan, Then::on(Self::store), context);
            }
            Some(_) => context.fail("Replies are judged one case at a time; Esc clears the marks"),
            None => {}
        }
    }

    /// Of several marked cases, any may be the one that remains.
    fn ask_where_to_merge(&mut self, ids: Vec<CaseId>, context: &mut Context) {
        self.pinned.clone_from(&ids);
        let find = move |planner: &Planner| {
            let mut events = Vec::new();
            for (case, members) in planner.cases.iter() {
                if ids.contains(&case.id) {
                    events.extend(members);
                }
            }
            let left_out = ids.first().copied().filter(|_| ids.len() == 1);
            Ok(likely::cases_for(
                planner,
                &events,
                left_out,
                case_menu::MOST_CASES,
            ))
        };
        let offer = |likely: Vec<_>, context: &mut Context| {
            case_menu::open(QueueAction::Merge, "Merge into", &likely, context);
        };
        with_planner(find, Then::always(offer), context);
    }

    fn store(&mut self, plan: Plan, context: &mut Context) {
        self.marks.clear();
        context.effect(Effect::Triage(Job::Decide(plan)));
    }
}

fn decide(ids: Vec<CaseId>, action: CaseAction, context: &mut Context) {
    let resolved = if action == CaseAction::Resolve {
        ids.clone()
    } else {
        Vec::new()
    };
    let store = move |queue: &mut QueueScreen, plan: Plan, context: &mut Context| {
        if !resolved.is_empty() && !plan.acts.is_empty() {
            queue.move_past(&resolved);
        }
        queue.store(plan, context);
    };
    let plan = move |planner: &Planner| planner.act_on(&ids, &action);
    with_planner(plan, Then::on(store), context);
}

/// Takes the cases, or gives them up if all are the analyst's already.
fn take(ids: Vec<CaseId>, context: &mut Context) {
    let analyst = context.app.config.desk.analyst.clone();
    let plan = move |planner: &Planner| {
        let is_mine = |&id: &CaseId| {
            let record = planner.book.record(id);
            record.is_some_and(|record| record.owner.as_ref() == Some(&analyst))
        };
        let owner = (!ids.iter().all(is_mine)).then(|| analyst.clone());
        planner.act_on(&ids, &CaseAction::Assign(owner))
    };
    with_planner(plan, Then::on(QueueScreen::store), context);
}

/// The work follows all earlier changes in the desk's lane, and keys wait for it. So it sees the cases as those
/// changes left them, and an undo that is typed ahead takes back the right step.
fn with_planner<T: Send + 'static>(
    work: impl FnOnce(&Planner) -> Result<T, String> + Send + 'static,
    then: Then<T>,
    context: &mut Context,
) {
    let table = context.app.table.clone();
    let now = context.app.now.timestamp();
    let run = move |services: &Services| {
        let casework = Casework {
            table: &table,
            desk: &services.desk,
            config: &services.config,
        };
        casework
            .with_planner_at(now, work)
            .map_err(anyhow::Error::msg)
    };
    context.wait_for(Lane::Desk, run, then);
}

/// This analyst, and all who have a case.
pub fn analysts(app: &AppState) -> Vec<Choice> {
    let mut names = BTreeSet::from([&app.config.desk.analyst]);
    for (_, record) in app.decisions.cases().records() {
        names.extend(&record.owner);
    }
    let names = names.into_iter();
    names.map(|name| Choice::new(name, "")).collect()
}

pub fn all_tags(app: &AppState) -> Vec<Choice> {
    let records = app.decisions.cases().records();
    tags_of(records.map(|(_, record)| record.as_ref()))
}

fn tags_of<'a>(records: impl Iterator<Item = &'a CaseRecord>) -> Vec<Choice> {
    let tags: BTreeSet<_> = records.flat_map(|record| &record.tags).collect();
    tags.into_iter().map(|tag| Choice::new(tag, "")).collect()
}
