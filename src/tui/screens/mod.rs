//! One folder for each screen, with its state, actions, hints and drawing. `reader` is the three panes, which the list
//! and the review both show.

pub mod blocked;
pub mod browse;
pub mod cases;
pub mod form;
pub mod measures;
pub mod outbox;
pub mod page;
pub mod reader;
pub mod review;
pub mod rule_log;

use super::framework::{
    action::{Action, ActionSet},
    general::General,
    keymap::Keymap,
    registration::Registration,
};
use crate::config::{self, Config};

/// Every screen, in the order of the help page. A new screen is added here and nowhere else.
pub fn all() -> Vec<Registration> {
    vec![
        browse::registration(),
        reader::registration(),
        cases::registration(),
        measures::registration(),
        rule_log::registration(),
        page::registration(),
        form::registration(),
        review::registration(),
        outbox::registration(),
        blocked::registration(),
    ]
}

/// The action that runs one of the config's `[actions]`.
pub fn run_own_action() -> Action {
    browse::HandOver::Run.into()
}

/// The action whose argument may be a pasted log, with its lines.
pub fn compose() -> Action {
    browse::HandOver::Compose.into()
}

pub fn keymap(config: &Config) -> Result<Keymap, config::Error> {
    let mut groups = vec![General::group()];
    groups.extend(all().into_iter().flat_map(|screen| screen.groups));
    Keymap::new(groups, run_own_action(), config)
}
