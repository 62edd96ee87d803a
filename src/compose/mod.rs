//! A [`Draft`] to message bytes. No I/O.
//!
//! `prefill` starts a draft from a message. [`build()`] checks what was typed (`values`, `report_fields`), hides people
//! (`redaction`), makes the original fit for SMTP (`enclose`), writes part 1 (`description`) and puts the parts
//! together (`mime_body`). [`checks`] then says what the operator should know before it leaves.

mod archives;
mod build;
mod case_mail;
pub mod checks;
mod composed;
mod description;
mod draft;
mod enclose;
mod error;
mod evidence;
pub mod extract;
mod mime_body;
mod notice;
mod prefill;
mod redaction;
mod report_fields;
mod rewrite;
pub mod template;
mod uri;
pub mod values;
mod wire;

#[cfg(test)]
mod tests;

pub use self::{
    build::{build, message_id},
    case_mail::{CaseMail, Fact, Notice, Stage, in_utc},
    composed::{Composed, Settings},
    draft::{Draft, Enclosure, Item, Purpose, Source},
    error::Error,
    evidence::{Evidence, Sample},
    redaction::{Concealer, NAME_MARK},
    wire::to_crlf,
};
