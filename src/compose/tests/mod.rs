//! Drafts to messages, a file for each subject.

mod addresses;
mod archives;
mod checks;
mod descriptions;
mod enclosures;
mod names;
mod remaining;
mod reports;
mod support;
mod uris;
