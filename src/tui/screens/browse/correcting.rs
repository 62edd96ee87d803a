//! The menus behind the key that corrects a message.

use strum::IntoEnumIterator;

use super::actions::TriageAction;
use crate::{
    report::{Category, Mention},
    tui::{
        framework::{
            effect::{Effect, Lane, Services},
            screen::{Context, Step, Then},
        },
        widgets::menu::{Choice, Menu, Typing},
    },
    workflow::{
        status_message::StatusMessage,
        triage::{
            Job,
            correcting::{NO_CUSTOMER, Request},
            targets::Targets,
        },
    },
};

const MOST_ADDRESSES: usize = 40;

/// Makes the correction, or first asks for what the argument lacks.
pub fn correct(targets: Targets, argument: &str, context: &mut Context) {
    match argument {
        "" => context.menu(TriageAction::Correct, "Correct", kinds_of_correction()),
        "source" => ask_for_source(targets, context),
        "other-source" => ask_to_type("source", "Source IP", context),
        "category" => ask_for_category(context),
        "customer" => ask_for_customer(context),
        "other-customer" => ask_to_type("customer", "Customer", context),
        "url" => ask_to_type("url", "URL", context),
        "time" => ask_to_type("time", "Time, with its zone", context),
        "lift" => ask_to_type("confidential no", "Why customers may hear of it", context),
        _ => match Request::parse(argument) {
            Ok(request) => apply(targets, request, context),
            Err(problem) => context.fail(problem),
        },
    }
}

fn kinds_of_correction() -> Vec<Choice> {
    vec![
        Choice::labelled("Source…", "source", "one of the addresses in the mail"),
        Choice::labelled("Category…", "category", ""),
        Choice::labelled("Customer…", "customer", ""),
        Choice::labelled("Not a complaint", "complaint no", "count it nowhere"),
        Choice::labelled("A complaint", "complaint yes", "count it"),
        Choice::labelled("Clear", "clear", "go back to what was read"),
        Choice::labelled(
            "Confidential",
            "confidential yes",
            "keep it from every customer",
        ),
        Choice::labelled("Not confidential…", "lift", "say why"),
        Choice::labelled("URL…", "url", "the offending page"),
        Choice::labelled("Time…", "time", "when it happened"),
    ]
}

/// What can follow `:correct`.
pub fn completions() -> Vec<Choice> {
    let kinds = kinds_of_correction().into_iter();
    let arguments = kinds.chain(category_choices());
    arguments
        .map(|choice| Choice::new(choice.argument, choice.detail))
        .collect()
}

fn apply(targets: Targets, request: Request, context: &mut Context) {
    let doubt = request.doubt(&context.app.config.index.owners);
    context.effect(Effect::Triage(Job::Correct { targets, request }));
    if let Some(doubt) = doubt {
        // The lane keeps its order, so this is said after the correction is stored, and is what stays on the screen.
        context.start(
            Lane::Desk,
            move |_| StatusMessage::warning(doubt),
            Then::say(),
        );
    }
}

/// The addresses are those of the first message. Keys wait meanwhile, so the selection stays what it is.
fn ask_for_source(targets: Targets, context: &mut Context) {
    let find = move |services: &Services| {
        let handles = targets.gather(|table, message| table.handle(message));
        let Some(handle) = handles.first() else {
            return Ok(Vec::new());
        };
        let report = services.config.index.read(Ok(handle.read()?)).report;
        let mut mentions = report.addresses(MOST_ADDRESSES);
        // The cursor starts on the first, and a hasty Enter must not blame the victim.
        let is_source = |mention: &Mention| Some(mention.ip) == report.facts.source_ip;
        if let Some(place) = mentions.iter().position(is_source) {
            mentions[..=place].rotate_right(1);
            mentions[0].context = "as it was read".to_owned();
        }
        Ok(mentions)
    };
    let show = |mentions: Vec<Mention>, context: &mut Context| {
        let mut choices = Vec::new();
        for Mention { ip, context } in mentions {
            choices.push(Choice::labelled(
                ip.to_string(),
                format!("source {ip}"),
                context,
            ));
        }
        choices.push(Choice::labelled(
            "Another…",
            "other-source",
            "type one, or several",
        ));
        context.menu(TriageAction::Correct, "The source is", choices);
    };
    context.wait_for(Lane::Own, find, Then::always(show));
}

fn category_choices() -> Vec<Choice> {
    let choice = |category: Category| {
        Choice::labelled(category.name(), format!("category {}", category.name()), "")
    };
    Category::iter().map(choice).collect()
}

fn ask_for_category(context: &mut Context) {
    ask_by_name("The category is", category_choices(), context);
}

fn ask_for_customer(context: &mut Context) {
    let mut choices = Vec::new();
    for name in context.app.config.index.owners.customer_names() {
        choices.push(Choice::labelled(name, format!("customer {name}"), ""));
    }
    choices.push(Choice::labelled(
        "Nobody",
        format!("customer {NO_CUSTOMER}"),
        "it is not ours",
    ));
    choices.push(Choice::labelled(
        "Another…",
        "other-customer",
        "type a name",
    ));
    ask_by_name("The customer is", choices, context);
}

fn ask_by_name(title: &str, choices: Vec<Choice>, context: &mut Context) {
    let menu = Menu::new(TriageAction::Correct.into(), title.into(), choices);
    context.step(Step::Menu(menu.with_typing(Typing::Names)));
}

fn ask_to_type(field: &str, label: &str, context: &mut Context) {
    context.step(Step::Prompt {
        action: TriageAction::Correct.into(),
        label: label.into(),
        text: String::new(),
        prefix: format!("{field} "),
    });
}
