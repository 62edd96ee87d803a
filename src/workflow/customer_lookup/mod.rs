//! Asks `desk.customer_command` whose events are, and brings its answers into the index.

mod asker;
mod at_once;
mod background;
mod exchange;

pub use self::{
    at_once::{ReportLookups, ask_about_table},
    background::Lookups,
    exchange::exchange,
};
