//! Everything that is guessed. The readers in `formats` know a report by its structure. Those here go by general rules, so
//! each value that they give comes with the words that it came from.
//!
//! - `letter` prepares a mail's text once, and `signs` finds the phrases for and against a complaint in it.
//! - `vocabulary` matches the word lists in `words`, and reads times and disguised URLs.
//! - `prose`, `tables` and `forwards` find whom a mail accuses.
//! - `verdict` decides whether that makes a complaint: yes, unsure or no, with reasons.
//! - `confidential` decides whether a customer may hear of it.

pub mod confidential;
pub mod forwards;
pub mod letter;
pub mod prose;
mod signs;
pub mod subject;
pub mod tables;
pub mod vocabulary;
