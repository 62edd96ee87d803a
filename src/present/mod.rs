//! A report for people and for scripts. The console and the subcommands show the same things through this.
//!
//! `panes` and `cases` write a `document::Document`, which is text with tones. `values` and `json` give the same facts as
//! JSON values, which `tabular` prints as a table, CSV or JSON lines.

pub mod cases;
pub mod commonest;
pub mod document;
pub mod evidence;
pub mod history;
pub mod json;
pub mod panes;
pub mod rates;
pub mod rule_log;
pub mod tabular;
pub mod tray;
pub mod values;
mod words;

pub use self::words::{age, duration, is_recent, local_time, short_duration, size};
