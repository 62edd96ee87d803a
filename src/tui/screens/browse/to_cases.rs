//! Between the list and the queue: a report's case, a case's reports, and moving reports to another case.

use super::{
    actions::{CaseLink, QueueEntrance},
    case_menu,
    state::{Browse, Marks},
};
use crate::{
    desk::cases::CaseId,
    index::{cases::Cases, ids::EventId, view::Scope},
    tui::framework::{
        action::Command,
        effect::{Effect, Lane, Services},
        screen::{Context, Step, Then},
    },
    workflow::{
        cases::likely,
        queries::search::Shape,
        triage::{Job, targets::Targets},
    },
};

const CASES_UNKNOWN: &str = "The cases are unknown until the desk can be read";

impl Browse {
    pub(super) fn follow_case_link(
        &mut self,
        action: CaseLink,
        command: &Command,
        context: &mut Context,
    ) {
        match action {
            CaseLink::GoToCase if command.argument.is_empty() => self.go_to_case(context),
            CaseLink::GoToCase => open_queue_at(&command.argument, context),
            CaseLink::ToggleAnswer => self.toggle_answer(context),
            CaseLink::MoveToCase => {
                if let Some(targets) = self.targets(command, context) {
                    self.move_to_case(targets, &command.argument, context);
                }
            }
        }
    }

    /// Lists a case's reports for the queue, which has stepped aside until Esc leads back to it.
    pub(super) fn list_case(&mut self, id: CaseId, context: &mut Context) {
        self.drop_marks(context);
        self.descend(
            Scope::ALL_FOLDERS,
            format!("case:{id}"),
            Shape::Rows,
            context,
        );
        if let Some(left) = self.earlier.last_mut() {
            left.is_behind_queue = true;
        }
    }

    /// Marks that cannot be seen would take the actions that are meant for the reports in view.
    pub(super) fn drop_marks(&mut self, context: &mut Context) {
        if !self.marks.messages.is_empty() {
            context.say("The marks in the list are dropped");
        }
        self.marks = Marks::default();
    }

    fn go_to_case(&self, context: &mut Context) {
        if context.app.desk.is_unread {
            return context.fail(CASES_UNKNOWN);
        }
        let Some(&event) = self.listing.events_at(self.listing.cursor.index).first() else {
            return context.fail("No message is selected");
        };
        let table = context.app.table.clone();
        let now = context.app.now.timestamp();
        let find = move |services: &Services| {
            let decisions = services.desk.decisions();
            let options = &services.config.index;
            let table = table.read_at_length();
            let cases = Cases::of(&table, decisions.cases(), options, now);
            Ok(cases.case_of(event, &table).map(|case| case.id))
        };
        let go = |id: Option<CaseId>, context: &mut Context| match id {
            Some(id) => open_queue_at(id.as_str(), context),
            None => context.fail(format!(
                "This message is in no case; {} puts it in one",
                context.key_for(CaseLink::MoveToCase)
            )),
        };
        context.wait_for(Lane::Own, find, Then::always(go));
    }

    fn toggle_answer(&self, context: &mut Context) {
        let Some(&event) = self.listing.events_at(self.listing.cursor.index).first() else {
            return context.fail("No message is selected");
        };
        let table = context.app.table.clone();
        let plan = move |services: &Services| {
            let casework = services.casework(&table);
            let plan = casework
                .with_planner(|planner| planner.toggle_reply(planner.table.content_of(event)));
            plan.map_err(anyhow::Error::msg)
        };
        let store = |plan, context: &mut Context| context.effect(Effect::Triage(Job::Decide(plan)));
        context.wait_for(Lane::Desk, plan, Then::always(store));
    }

    fn move_to_case(&mut self, targets: Targets, argument: &str, context: &mut Context) {
        if context.app.desk.is_unread {
            return context.fail(CASES_UNKNOWN);
        }
        if argument.is_empty() {
            self.pinned = Some(targets.clone());
            return ask_which_case(targets, context);
        }
        let Some(to) = case_menu::chosen(CaseLink::MoveToCase, argument, context) else {
            return;
        };
        let now = context.app.now.timestamp();
        let plan = move |services: &Services| {
            let events = events_of(&targets);
            services
                .casework(&targets.table)
                .with_planner_at(now, |planner| planner.move_reports(&events, to))
                .map_err(anyhow::Error::msg)
        };
        let store = |browse: &mut Self, plan, context: &mut Context| {
            browse.marks = Marks::default();
            context.effect(Effect::Triage(Job::Decide(plan)));
        };
        context.wait_for(Lane::Desk, plan, Then::on(store));
    }
}

fn open_queue_at(id: &str, context: &mut Context) {
    context.step(Step::Perform(Command::answer(
        QueueEntrance::Cases.into(),
        id,
    )));
}

fn ask_which_case(targets: Targets, context: &mut Context) {
    let now = context.app.now.timestamp();
    let find = move |services: &Services| {
        let events = events_of(&targets);
        Ok(services
            .casework(&targets.table)
            .with_planner_at(now, |planner| {
                let own = planner.only_case_of(&events);
                likely::cases_for(planner, &events, own, case_menu::MOST_CASES)
            }))
    };
    let offer = |likely: Vec<_>, context: &mut Context| {
        case_menu::open(CaseLink::MoveToCase, "Move to the case", &likely, context);
    };
    context.wait_for(Lane::Desk, find, Then::always(offer));
}

/// Of a mail with many events, only those that it is listed for.
fn events_of(targets: &Targets) -> Vec<EventId> {
    let events = targets.gather(|table, message| {
        let all: Vec<_> = table.message(message).events().collect();
        let chosen = targets.chosen_events(table, message).into_iter();
        chosen.map(|place| all[place]).collect::<Vec<_>>()
    });
    events.concat()
}
