//! The do-not-report list.

use super::{
    Screen, State,
    event::{Chore, Effect},
};
use crate::{compose::values, report::address, tui::actions::Action};

/// An address or a domain, as the list keeps it.
fn entry(typed: &str) -> Option<String> {
    let typed = typed.trim_start_matches('@');
    match typed.contains('@') {
        true => values::mailbox(typed).ok().map(|mailbox| mailbox.address),
        false => Some(address::ascii_domain(typed))
            .filter(|name| name.contains('.') && address::is_domain(name)),
    }
}

impl State {
    pub(super) fn in_blocked(&mut self, action: Action, argument: &str) {
        let entry = match (self.screens.last(), entry(argument)) {
            (Some(Screen::Blocked { cursor }), _) if argument.is_empty() => self
                .blocked
                .get(*cursor)
                .or(self.blocked.last())
                .map(|selected| selected.text.clone()),
            (_, None) => {
                return self.fail(format!("`{argument}` is neither an address nor a domain"));
            }
            (_, typed) => typed,
        };
        self.effects.extend(
            entry.map(|entry| Effect::Chore(Chore::Block(Some((entry, action == Action::Block))))),
        );
    }
}
