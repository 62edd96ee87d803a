//! The page that shows what the rules have done.

use super::page::Page;
use crate::{
    present::{document::Tone, local_time, rule_log},
    tui::framework::{
        action::{ActionSet, Command, actions},
        effect::{Lane, Services},
        registration::{GlobalActions, Reach, Registration},
        screen::{Context, Then},
    },
    workflow::{rules::ANALYST_PREFIX, typed_time},
};

const DEFAULT_PERIOD: &str = "24h";

actions! {
    pub enum Entrance: "Cases", List {
        Rules "rules" "ctrl-r" "Show what the rules have done in the last day, or since a time such as 3d";
    }
}

pub fn registration() -> Registration {
    let entrance = GlobalActions {
        actions: vec![Entrance::Rules.into()],
        reach: Reach::List,
        perform: open,
    };
    Registration {
        groups: vec![Entrance::group()],
        global: vec![entrance],
    }
}

fn open(command: &Command, context: &mut Context) {
    let typed = if command.argument.is_empty() {
        DEFAULT_PERIOD
    } else {
        &command.argument
    };
    let now = context.app.now.clone();
    let since = match typed_time::ago(typed, &now) {
        Ok(since) => since,
        Err(problem) => return context.fail(problem),
    };
    let title = format!("Rules since {}", local_time(since, &now));
    let read = move |services: &Services| {
        let entries = services.desk.history_by(ANALYST_PREFIX, since)?;
        let mut document =
            rule_log::document(&entries, services.desk.current_decisions()?.cases(), &now);
        if !document.is_empty() {
            document.gap().line(
                Tone::Dim,
                "`arfdesk rules undo NAME --since WHEN` takes a rule's changes back.",
            );
        }
        Ok(document.or_say("No rule has done anything in this time."))
    };
    let show = |document, context: &mut Context| context.push(Page::new(title, document));
    context.wait_for(Lane::Own, read, Then::always(show));
}
