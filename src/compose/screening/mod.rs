//! Makes the pieces of a complaint fit for its customer.
//!
//! A customer's mail starts empty and gets only facts, log lines and samples. Each passes through a [`Concealer`],
//! which hides the people that `redaction` knows of, and then whatever else could lead to one: `hosts`, `links`,
//! `personal` details, `echoes` of the complaint, and the accounts in a `log_line`.

mod concealer;
mod echoes;
mod hosts;
mod links;
mod log_line;
mod note;
pub mod personal;
mod receiver;
mod sample;
#[cfg(test)]
mod tests;
mod whole;

pub use self::{
    concealer::{Audience, Concealer},
    hosts::{HIDDEN_DOMAIN, addresses_in},
    links::url_without_addresses,
    note::redact_note,
    receiver::without_receiver,
    whole::whole_complaint,
};

/// Stands for what would name somebody else.
pub const WITHHELD: &str = "[withheld]";

/// A pattern of this module. Each is a constant that the tests run, so none can fail to compile.
#[expect(
    clippy::expect_used,
    reason = "a pattern that matched nothing instead would hide nothing"
)]
fn pattern(source: &str) -> regex::Regex {
    regex::Regex::new(source).expect("a constant pattern")
}
