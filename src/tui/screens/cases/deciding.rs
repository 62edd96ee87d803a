//! Acting on cases: owners, notes, tags, merging, resolving, and opening one by hand.

use std::{collections::BTreeSet, sync::Arc};

use strum::VariantArray;

use super::{actions::QueueAction, state::QueueScreen};
use crate::{
    desk::cases::{CaseId, CaseRecord, Outcome},
    index::{cases::reporters::Reporters, ids::MessageId},
    report::Category,
    text::counted,
    tui::{
        framework::{
            action::Command,
            app_state::AppState,
            effect::{Effect, Lane, Services},
            screen::{Context, Then},
        },
        screens::{
            browse::{HandOver, TriageAction, case_menu},
            measures,
        },
        widgets::menu::Choice,
    },
    workflow::{
        cases::{
            actions::{self, CaseAction, Planner},
            by_hand::{self, Accused, NewCase, Opening},
            likely,
        },
        plan::Plan,
        triage::{self, Job, targets::Targets},
        typed_time,
    },
};

impl QueueScreen {
    pub(super) fn act(&mut self, action: QueueAction, command: &Command, context: &mut Context) {
        let argument = command.argument.as_str();
        if action == QueueAction::NewCase {
            return open_by_hand(argument, context);
        }
        let Some(ids) = self.targets(command, context) else {
            return;
        };
        let change = match action {
            QueueAction::Take => return take(ids, context),
            QueueAction::Assign if argument.is_empty() => {
                return context.prompt(action, "Assign to");
            }
            QueueAction::Assign => CaseAction::Assign(Some(argument.to_owned())),
            QueueAction::Unassign => CaseAction::Assign(None),
            QueueAction::Resolve | QueueAction::ResolveAndArchive if argument.is_empty() => {
                return context.menu(action, "Outcome", outcomes());
            }
            QueueAction::Resolve | QueueAction::ResolveAndArchive => {
                return match Outcome::from_typed(argument) {
                    Ok(outcome) => resolve(
                        ids,
                        outcome,
                        action == QueueAction::ResolveAndArchive,
                        context,
                    ),
                    Err(problem) => context.fail(problem),
                };
            }
            QueueAction::Due if argument.is_empty() => {
                return context.prompt(action, "Answer due (4h, 3d or a time)");
            }
            QueueAction::Snooze if argument.is_empty() => {
                return context.prompt(action, "Snooze until (4h, 3d or a time)");
            }
            QueueAction::Due | QueueAction::Snooze => {
                match typed_time::ahead(argument, &context.app.now) {
                    Ok(time) if action == QueueAction::Due => CaseAction::SetDue(time),
                    Ok(time) => CaseAction::Snooze(time),
                    Err(problem) => return context.fail(problem),
                }
            }
            QueueAction::Customer => return self.open_offender_page(context),
            QueueAction::Measure | QueueAction::RunOnCase => {
                let [case] = ids[..] else {
                    return context
                        .fail("That is done in one case at a time; Esc clears the marks");
                };
                self.pinned = ids;
                return match action {
                    QueueAction::Measure => {
                        measures::decide(case, action.into(), argument, context)
                    }
                    _ => measures::run_own_action(case, action.into(), argument, context),
                };
            }
            QueueAction::Write => return self.write(command, context),
            QueueAction::NewCase => return,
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

    pub(super) fn toggle_answer(&mut self, command: &Command, context: &mut Context) {
        match self.targets(command, context).as_deref() {
            Some(&[case]) => {
                let plan = move |planner: &Planner| {
                    Ok(Decision {
                        plan: planner.toggle_last_reply(case)?,
                        ..Decision::default()
                    })
                };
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

    fn store(&mut self, decision: Decision, context: &mut Context) {
        self.marks.clear();
        decision.store(false, context);
    }
}

/// A decision about cases, with what follows from it.
#[derive(Default)]
struct Decision {
    plan: Plan,
    mail: Vec<MessageId>,
    /// How many people the result can now go to.
    reporters: usize,
}

impl Decision {
    fn of(planner: &Planner, ids: &[CaseId], action: &CaseAction) -> Result<Self, String> {
        let plan = planner.act_on(ids, action)?;
        let resolved = planner
            .find(ids[0])
            .ok()
            .filter(|_| ids.len() == 1 && matches!(action, CaseAction::Resolve(_)));
        let resolved = resolved.filter(|(case, _)| case.resolution().is_none());
        Ok(Self {
            plan,
            mail: planner.mail_of(ids),
            reporters: resolved.map_or(0, |(_, events)| {
                Reporters::of(planner.table, events).people.len()
            }),
        })
    }

    /// With `archives`, the mail leaves the inbox too.
    fn store(self, archives: bool, context: &mut Context) {
        let app = context.app;
        let mail = if app.is_read_only {
            Vec::new()
        } else {
            self.mail
        };
        context.effect(Effect::Triage(Job::DecideWithMail {
            plan: self.plan,
            mail: Targets::of_messages(&app.table, mail),
            archive: archives.then(|| app.config.folders.archive.clone()),
        }));
    }
}

fn decide(ids: Vec<CaseId>, action: CaseAction, context: &mut Context) {
    let config = Arc::clone(&context.app.config);
    let plan = move |planner: &Planner| {
        let mut decision = Decision::of(planner, &ids, &action)?;
        if let CaseAction::Assign(Some(name)) = &action
            && let Some(doubt) = actions::doubt_about_owner(name, &config, planner.book)
        {
            decision.plan.words += &format!(", but {doubt}");
        }
        Ok(decision)
    };
    with_planner(plan, Then::on(QueueScreen::store), context);
}

/// The cursor goes on to the next case, unless this one has reporters to tell.
fn resolve(ids: Vec<CaseId>, outcome: Outcome, archives: bool, context: &mut Context) {
    if archives && context.app.is_read_only {
        return context.fail("The mailbox is read-only, so nothing can be archived");
    }
    let resolved = ids.clone();
    let store = move |queue: &mut QueueScreen, mut decision: Decision, context: &mut Context| {
        if decision.reporters > 0 {
            let (key, count) = (
                context.key_for(HandOver::Reply),
                counted(decision.reporters, "reporter"),
            );
            decision.plan.words += &format!("; {key} tells {count} the result");
        } else if !decision.plan.acts.is_empty() {
            queue.move_past(&resolved);
        } else if archives {
            decision.plan.words = "That is resolved already".into();
        }
        queue.marks.clear();
        decision.store(archives, context);
    };
    let plan =
        move |planner: &Planner| Decision::of(planner, &ids, &CaseAction::Resolve(Some(outcome)));
    with_planner(plan, Then::on(store), context);
}

/// Takes the cases, or gives them up if all are the analyst's already.
fn take(ids: Vec<CaseId>, context: &mut Context) {
    let analyst = context.app.config.desk.analyst.clone();
    let plan = move |planner: &Planner| {
        let is_mine = |&id: &CaseId| {
            planner
                .find(id)
                .is_ok_and(|(case, _)| case.owner() == Some(&analyst))
        };
        let owner = (!ids.iter().all(is_mine)).then(|| analyst.clone());
        Decision::of(planner, &ids, &CaseAction::Assign(owner))
    };
    with_planner(plan, Then::on(QueueScreen::store), context);
}

/// For cases that a mail has just been written in.
pub(super) fn mark_mail_as_seen(ids: Vec<CaseId>, context: &mut Context) {
    let find = move |planner: &Planner| {
        Ok(Decision {
            mail: planner.mail_of(&ids),
            ..Decision::default()
        })
    };
    let store = |decision: Decision, context: &mut Context| decision.store(false, context);
    with_planner(find, Then::always(store), context);
}

/// The argument is a category and an offender, and after a colon and a blank any note.
fn open_by_hand(argument: &str, context: &mut Context) {
    let (what, note) = argument.split_once(": ").unwrap_or((argument, ""));
    let Some((category, accused)) = what.trim().split_once(' ') else {
        return context.prompt(
            QueueAction::NewCase,
            "New case (category, then customer, IP or URL: note)",
        );
    };
    let new = match Category::from_typed(category.trim_end_matches(',')) {
        Ok(category) => NewCase {
            category,
            accused: Accused::from_typed(accused.trim()),
            note: note.to_owned(),
        },
        Err(problem) => return context.fail(problem),
    };
    let table = context.app.table.clone();
    let open = move |services: &Services| {
        let casework = services.casework(&table);
        by_hand::open(casework, &new).map_err(anyhow::Error::msg)
    };
    let store = |queue: &mut QueueScreen, mut opening: Opening, context: &mut Context| {
        opening
            .remarks
            .retain(|remark| *remark != opening.plan.words);
        opening.remarks.insert(0, opening.plan.words);
        opening.plan.words = opening.remarks.join(". ");
        queue.return_to(opening.id);
        context.effect(Effect::Triage(Job::Decide(opening.plan)));
    };
    context.wait_for(Lane::Desk, open, Then::on(store));
}

/// The work follows all earlier changes in the desk's lane, and keys wait for it. So it sees the cases as those
/// changes left them, and an undo that is typed ahead takes back the right step.
pub(super) fn with_planner<T: Send + 'static>(
    work: impl FnOnce(&Planner) -> Result<T, String> + Send + 'static,
    then: Then<T>,
    context: &mut Context,
) {
    let table = context.app.table.clone();
    let now = context.app.now.timestamp();
    let run = move |services: &Services| {
        let casework = services.casework(&table);
        casework
            .with_planner_at(now, work)
            .map_err(anyhow::Error::msg)
    };
    context.wait_for(Lane::Desk, run, then);
}

pub fn outcomes() -> Vec<Choice> {
    Outcome::VARIANTS
        .iter()
        .map(|outcome| Choice::new(outcome.name(), outcome.meaning()))
        .collect()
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
