//! The first screen: the list of reports with the three panes below it, or the same result as groups or an overview.

mod actions;
pub mod case_menu;
mod columns;
mod correcting;
mod draw;
mod drilling;
mod finding;
mod folders;
mod group_details;
mod handing_over;
mod hints;
mod history;
mod listing;
mod overview_layout;
mod remarks;
mod screen;
mod showing;
mod state;
mod to_cases;
mod tray;
mod triage;

#[cfg(test)]
pub use self::listing::Listing;
pub use self::{
    actions::{
        CaseLink, Finding, HandOver, ListAction, QueueEntrance, TrayAction, TriageAction,
        registration,
    },
    handing_over::own_actions,
    state::Browse,
};
