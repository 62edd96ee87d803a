//! Writing from the queue: notices, answers and blank mails.

use super::{actions::QueueAction, deciding::with_planner, state::QueueScreen};
use crate::{
    config,
    desk::cases::{CaseId, MessageKind},
    index::cases::{
        Case,
        reporters::{self, Reporters},
    },
    text::counted,
    tui::{
        framework::{
            action::Command,
            screen::{Context, Then},
        },
        screens::form,
        widgets::menu::Choice,
    },
    workflow::{
        cases::{
            actions::Planner,
            writing::{self, Addressee},
        },
        drafts::drafting::Start,
    },
};

/// The arguments of `write` that are no address.
const CUSTOMER: &str = "customer";
const REPORTERS: &str = "reporters";
const ACKNOWLEDGE: &str = "acknowledge";
const ANOTHER: &str = "another";
/// With the other choices, each has a digit.
const MOST_REPORTERS_OFFERED: usize = 5;

impl QueueScreen {
    /// The argument, if there is one, is the time to answer.
    pub(super) fn notify(&mut self, command: &Command, context: &mut Context) {
        let typed = Some(command.argument.as_str()).filter(|typed| !typed.is_empty());
        let within = match typed.map(config::period).transpose() {
            Ok(within) => within,
            Err(problem) => return context.fail(problem),
        };
        if let Some(cases) = self.targets(command, context) {
            let table = context.app.table.clone();
            form::open(
                Start::Notice {
                    table,
                    cases,
                    within,
                },
                context,
            );
        }
    }

    /// Answers whoever waits for us. If nobody does, it writes the reporters their receipt or the result.
    pub(super) fn reply(&mut self, command: &Command, context: &mut Context) {
        let Some(case) = self.one_case(command, context) else {
            return;
        };
        let decisions = std::sync::Arc::clone(&context.app.decisions);
        let find = move |planner: &Planner| {
            Ok(writing::mail_to_answer(planner.find(case)?.0, &decisions)
                .map(|reply| reply.message))
        };
        let open = move |mail: Option<_>, context: &mut Context| {
            open_form(case, mail.map(Addressee::WriterOf), context)
        };
        with_planner(find, Then::always(open), context);
    }

    pub(super) fn write(&mut self, command: &Command, context: &mut Context) {
        let Some(case) = self.one_case(command, context) else {
            return;
        };
        let addressee = match command.argument.as_str() {
            "" => {
                self.pinned = vec![case];
                let find = move |planner: &Planner| {
                    let (case, events) = planner.find(case)?;
                    Ok(choices(case, &Reporters::of(planner.table, events)))
                };
                let offer = |choices, context: &mut Context| {
                    context.menu(QueueAction::Write, "Write to", choices)
                };
                return with_planner(find, Then::always(offer), context);
            }
            ANOTHER => return context.prompt(QueueAction::Write, "Write to the address"),
            ACKNOWLEDGE => None,
            CUSTOMER => Some(Addressee::Customer),
            REPORTERS => Some(Addressee::Reporters),
            address => Some(Addressee::Address(address.to_owned())),
        };
        open_form(case, addressee, context);
    }

    fn one_case(&mut self, command: &Command, context: &mut Context) -> Option<CaseId> {
        let cases = self.targets(command, context)?;
        let [case] = cases[..] else {
            context.fail("A mail is written in one case at a time; Esc clears the marks");
            return None;
        };
        Some(case)
    }
}

/// With no addressee, it is the reporters' receipt or result.
fn open_form(case: CaseId, addressee: Option<Addressee>, context: &mut Context) {
    let table = context.app.table.clone();
    let start = match addressee {
        Some(addressee) => Start::Message {
            table,
            case,
            addressee,
        },
        None => Start::AnswerReporters { table, case },
    };
    form::open(start, context);
}

fn choices(case: &Case, reporters: &Reporters) -> Vec<Choice> {
    let mut choices = Vec::new();
    if case.confidential().is_none() {
        choices.push(Choice::labelled(
            "The customer",
            CUSTOMER,
            case.offender().name(),
        ));
    }
    let untold = reporters.untold(case).count();
    if untold > 0 {
        let what = if reporters::kind_for(case) == MessageKind::Result {
            "The result"
        } else {
            "A receipt"
        };
        choices.push(Choice::labelled(
            what,
            ACKNOWLEDGE,
            format!("for {}", counted(untold, "reporter")),
        ));
    }
    if reporters.people.len() > 1 {
        let count = counted(reporters.people.len(), "mail");
        choices.push(Choice::labelled("All reporters", REPORTERS, count));
    }
    for person in reporters.people.iter().take(MOST_REPORTERS_OFFERED) {
        choices.push(Choice::labelled(
            &person.address,
            &person.address,
            "reporter",
        ));
    }
    for waiting in case.waiting_for_us() {
        if choices.iter().all(|choice| choice.argument != *waiting) {
            choices.push(Choice::labelled(waiting, waiting, "waits for our answer"));
        }
    }
    choices.push(Choice::labelled(
        "Someone else",
        ANOTHER,
        "by their address",
    ));
    choices
}
