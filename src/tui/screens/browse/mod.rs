//! The first screen: the list of reports with the three panes below it, or the same result as groups or an overview.

mod actions;
pub mod case_menu;
mod columns;
mod correcting;
mod draw;
mod drilling;
mod filter_line;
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
mod sorting;
mod state;
mod to_cases;
mod triage;

#[cfg(test)]
pub use self::listing::Listing;
pub use self::{
    actions::{CaseLink, HandOver, ListAction, QueueEntrance, Sorting, TriageAction, registration},
    draw::cells::date as short_date,
    filter_line::{FilterLine, Outcome as FilterOutcome, parse as parse_query},
    state::Browse,
};
