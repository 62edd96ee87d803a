//! The menu of likely cases, to move reports to or to merge into.

use crate::{
    desk::cases::CaseId,
    tui::{
        framework::{action::Action, screen::Context},
        widgets::menu::Choice,
    },
    workflow::cases::likely::{LikelyCase, Likeness},
};

/// With the choice of another one, each has a digit.
pub const MOST_CASES: usize = 8;
/// The argument that asks for an id.
const ANOTHER: &str = "another";

pub fn open(action: impl Into<Action>, title: &str, likely: &[LikelyCase], context: &mut Context) {
    let mut choices: Vec<_> = likely.iter().map(choice).collect();
    choices.push(Choice::labelled("Another case", ANOTHER, "by its id"));
    context.menu(action, title, choices);
}

/// The case that an answer names. Otherwise this asks for its id, or says what is wrong with it.
pub fn chosen(action: impl Into<Action>, argument: &str, context: &mut Context) -> Option<CaseId> {
    if argument == ANOTHER {
        context.prompt(action, "The case's id");
        return None;
    }
    argument
        .parse()
        .map_err(|problem: String| context.fail(problem))
        .ok()
}

fn choice(likely: &LikelyCase) -> Choice {
    let case = &likely.case;
    let likeness = match likely.likeness {
        Likeness::Author => ", the writer's own",
        Likeness::Customer => ", same customer",
        Likeness::Source => ", same source",
        Likeness::Domain => ", same domain",
        Likeness::UrlHost => ", same URL host",
        Likeness::Network => ", same network",
        Likeness::Nothing => "",
    };
    Choice::labelled(
        format!("{} {}", case.id, case.offender().name()),
        case.id,
        format!(
            "{}, {}{likeness}",
            case.category().name(),
            likely.state.name()
        ),
    )
}
