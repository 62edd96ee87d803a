//! All of the desk's work, with no screen. The console and the subcommands both call this.
//!
//! Work starts from a `queries::opened::Opened`, which `live_index` keeps current in a program that keeps running. With the
//! desk and the config, its table makes a `cases::casework::Casework`. `triage`, `cases`, `measures` and `rules` store
//! decisions. `drafts`, `reporting` and `disclosure` write mail, and `sending` delivers it. `retention` destroys it.

pub mod background;
pub mod cases;
pub mod customer_lookup;
pub mod disclosure;
pub mod drafts;
pub mod error;
pub mod live_index;
mod mail_file;
pub mod measures;
pub mod plan;
pub mod queries;
pub mod reporting;
pub mod retention;
pub mod rules;
pub mod sending;
pub mod status_message;
pub mod triage;
pub mod typed_time;

#[cfg(test)]
mod tests;
