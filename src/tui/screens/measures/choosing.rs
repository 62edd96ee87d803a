//! Which measure of a case is meant, and what is to be done with it.

use super::{approval::ApprovalScreen, running};
use crate::{
    config::Config,
    desk::cases::{CaseId, measure::Direction},
    index::cases::{Case, NextStep},
    present::document::Document,
    tui::{
        framework::{
            action::Action,
            effect::{Lane, Services},
            screen::{Context, Then},
        },
        screens::cases::CaseDocuments,
        widgets::menu::Choice,
    },
    workflow::{
        cases::replies,
        measures::{self, Order},
    },
};

/// The words that go before a measure's name in an argument. A name alone means to apply the measure.
const LIFT: &str = "lift";
const TELL: &str = "tell";
const IN_FORCE: &str = "in-force";
const NOT_IN_FORCE: &str = "not-in-force";

enum Question {
    Approve {
        order: Box<Order>,
        evidence: Document,
    },
    Choose {
        title: String,
        choices: Vec<Choice>,
    },
}

/// Never applies a measure. The argument is a measure's name, or the answer to whether it is in force.
pub(super) fn lift(case: CaseId, action: Action, argument: &str, context: &mut Context) {
    match argument.split_once(' ') {
        Some((IN_FORCE | NOT_IN_FORCE, _)) => decide(case, action, argument, context),
        _ => decide(case, action, &format!("{LIFT} {argument}"), context),
    }
}

/// With no argument, it goes by the case's next step. A menu's answer comes back as the argument of `action`.
pub fn decide(case: CaseId, action: Action, argument: &str, context: &mut Context) {
    let (direction, name) = match argument.split_once(' ') {
        Some((IN_FORCE, name)) => return running::settle(case, name, true, context),
        Some((NOT_IN_FORCE, name)) => return running::settle(case, name, false, context),
        Some((TELL, name)) => return running::tell_again(case, name, context),
        Some((LIFT, name)) => (Direction::Lift, name.to_owned()),
        _ => (Direction::Apply, argument.to_owned()),
    };
    let table = context.app.table.clone();
    let now = context.app.now.clone();
    let find = move |services: &Services| {
        let casework = services.casework(&table);
        let config = &*services.config;
        replies::take_in(casework)?;
        let found = casework.with_planner(|planner| {
            planner
                .find(case)
                .map(|(case, events)| (case.clone(), events.to_vec()))
        });
        let (case, events) = found.map_err(anyhow::Error::msg)?;
        let is_in_doubt = |name: &str| {
            case.standing_measures()
                .iter()
                .any(|standing| standing.name() == name && standing.is_in_doubt())
        };
        let name = match case.next_step(&config.index.cases, now.timestamp()) {
            _ if !name.is_empty() => name,
            NextStep::Approve(name) | NextStep::Settle(name) => name,
            _ => return all_choices(&case, config),
        };
        if is_in_doubt(&name) {
            return Ok(ways_to_settle(&name));
        }
        let order = casework
            .with_planner(|planner| measures::plan(planner, config, case.id, &name, direction))?;
        let CaseDocuments {
            mut evidence,
            timeline,
        } = CaseDocuments::of(&case, &events, &table, services, &now);
        evidence.gap().heading("Timeline").append(&timeline);
        Ok(Question::Approve {
            order: Box::new(order),
            evidence,
        })
    };
    let ask = move |question, context: &mut Context| match question {
        Question::Approve { order, evidence } => ApprovalScreen::open(*order, evidence, context),
        Question::Choose { title, choices } => context.menu(action, title, choices),
    };
    context.wait_for(Lane::Desk, find, Then::always(ask));
}

fn all_choices(case: &Case, config: &Config) -> anyhow::Result<Question> {
    let standing: Vec<_> = case
        .standing_measures()
        .into_iter()
        .map(|measure| measure.name())
        .collect();
    let mut choices = Vec::new();
    for name in &standing {
        choices.push(Choice::labelled(
            format!("Lift {name}"),
            format!("{LIFT} {name}"),
            "in force",
        ));
    }
    for name in config
        .measures
        .keys()
        .filter(|name| !standing.contains(&name.as_str()))
    {
        choices.push(Choice::labelled(format!("Apply {name}"), name, ""));
    }
    for name in standing.iter().filter(|_| case.confidential().is_none()) {
        choices.push(Choice::labelled(
            format!("Tell them of {name}"),
            format!("{TELL} {name}"),
            "drafts that mail anew",
        ));
    }
    anyhow::ensure!(
        !choices.is_empty(),
        "There are no measures; add them under [measures] in the config"
    );
    Ok(Question::Choose {
        title: format!("Measure for {}", case.offender().name()),
        choices,
    })
}

fn ways_to_settle(name: &str) -> Question {
    Question::Choose {
        title: format!("Find out whether {name} is in force; this runs nothing"),
        choices: vec![
            Choice::labelled("It is in force", format!("{IN_FORCE} {name}"), ""),
            Choice::labelled("It is not in force", format!("{NOT_IN_FORCE} {name}"), ""),
        ],
    }
}
