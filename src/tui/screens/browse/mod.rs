//! The first screen: the list of reports with the three panes below it, or the same result as groups or an overview.

mod actions;
mod correcting;
mod draw;
mod filter_line;
mod finding;
mod folders;
mod handing_over;
mod hints;
mod history;
mod listing;
mod remarks;
mod screen;
mod showing;
mod state;
mod triage;

#[cfg(test)]
pub use self::listing::Listing;
pub use self::{
    actions::{HandOver, registration},
    state::Browse,
};
