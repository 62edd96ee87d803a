//! Asks `desk.customer_command` whose events are, and brings its answers into the index.
//!
//! `exchange` is one run of the command. An `asker::Asker` makes batches of the questions and keeps the answers. A
//! subcommand waits for it through `at_once`, and the console runs it on a thread through [`Lookups`].

mod asker;
mod at_once;
mod background;
mod exchange;

pub use self::{
    at_once::{ReportLookups, ask_about_table},
    background::Lookups,
    exchange::exchange,
};
