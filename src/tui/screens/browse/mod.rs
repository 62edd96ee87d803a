//! The first screen: the list of reports with the three panes below it, or the same result as groups or an overview.
//!
//! `Browse` (`state`) is the screen. It holds a `Listing`, which is a query with its latest result and a cursor, and a
//! `reader` for the panes. `screen` sends each action to the file for its job, such as `finding`, `triage` or `correcting`.
//! None of them waits: a new query goes to the live index, and its result comes back as news. `showing` then keeps the panes
//! on the cursor, and `draw` paints the rows that are in view.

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
