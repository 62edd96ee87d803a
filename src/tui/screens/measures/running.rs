//! Runs a case's commands off the input thread, and shows what came of them.

use crate::{
    desk::cases::{CaseId, measure::RunResult},
    present::document::Document,
    tui::{
        framework::{
            action::Action,
            app_state::News,
            effect::{Lane, Services},
            screen::{Context, Step, Then},
        },
        screens::{browse, form, page::Page},
    },
    workflow::{
        cases::{casework::Casework, notifying::Refusal},
        drafts::drafting::{self, OpenDraft, Start},
        measures::{self, Ending, Order},
        status_message::StatusMessage,
        triage::commands::Ran,
    },
};

pub(super) fn carry_out(order: Order, context: &mut Context) {
    let name = order.approval.measure.clone();
    finish(
        name,
        move |casework| measures::carry_out(casework, &order),
        context,
    );
}

pub(super) fn settle(case: CaseId, name: &str, is_in_force: bool, context: &mut Context) {
    let measure = name.to_owned();
    finish(
        name.to_owned(),
        move |casework| measures::settle(casework, case, &measure, is_in_force),
        context,
    );
}

pub(super) fn tell_again(case: CaseId, name: &str, context: &mut Context) {
    let measure = name.to_owned();
    finish(
        name.to_owned(),
        move |casework| measures::tell_again(casework, case, &measure),
        context,
    );
}

/// Keys go on working meanwhile. The customer's mail opens once the analyst is in the middle of nothing.
fn finish(
    name: String,
    work: impl FnOnce(Casework) -> Result<Ending, Refusal> + Send + 'static,
    context: &mut Context,
) {
    let table = context.app.table.clone();
    let run = move |services: &Services| {
        (services.tell)(News::Progress(Some(format!("running {name}"))));
        let ending = work(services.casework(&table));
        (services.tell)(News::Progress(None));
        let ending = match ending {
            Ok(ending) => ending,
            Err(refusal) => return (StatusMessage::error(refusal), None),
        };
        let open = |id| {
            drafting::open(
                &services.config,
                &services.desk,
                &Start::Resume { id },
                false,
            )
        };
        match (ending.result, ending.draft.map(open).transpose()) {
            (RunResult::Succeeded, Ok(draft)) => (StatusMessage::plain(ending.words), draft),
            (_, Ok(draft)) => (StatusMessage::error(ending.words), draft),
            (_, Err(error)) => (
                StatusMessage::error(format!(
                    "{}. The customer's mail does not open: {error}",
                    ending.words
                )),
                None,
            ),
        }
    };
    let show = |(status_message, draft): (StatusMessage, Option<OpenDraft>),
                context: &mut Context| {
        match draft {
            Some(draft) => form::review_when_idle(draft, status_message, context),
            None => context.step(Step::Say(status_message)),
        }
    };
    context.start(Lane::Own, run, Then::always(show));
}

/// With no name, a menu asks for one, and its answer comes back as the argument of `action`.
pub fn run_own_action(case: CaseId, action: Action, name: &str, context: &mut Context) {
    if context.app.config.actions.is_empty() {
        return context
            .say("There are no actions of your own; add them under [actions] in the config");
    }
    if name.is_empty() {
        return context.menu(
            action,
            format!("Run once on case {case}"),
            browse::own_actions(context.app),
        );
    }
    let table = context.app.table.clone();
    let (name, title) = (name.to_owned(), name.to_owned());
    context.say(format!("Running {name}"));
    let run =
        move |services: &Services| measures::run_own_action(services.casework(&table), case, &name);
    let show = |ran: anyhow::Result<Ran>, context: &mut Context| match ran {
        Ok(ran) => {
            if !ran.output.is_empty() {
                context.step(Step::PushWhenIdle(Box::new(Page::new(
                    title,
                    Document::plain(&ran.output),
                ))));
            }
            context.step(Step::Say(ran.status_message));
        }
        Err(error) => context.fail(error),
    };
    context.start(Lane::Own, run, Then::always(show));
}
