//! A [`Draft`] to message bytes. No I/O.
//!
//! `prefill` starts a draft from a message. [`build()`] checks what was typed (`values`, `report_fields`), hides people
//! (`redaction`), makes the original fit for SMTP (`enclose`), writes part 1 (`description`) and puts the parts
//! together (`mime_body`). [`checks`] then says what the operator should know before it leaves.
//!
//! A notice or a forward is a `letter` around `evidence`, which `screening` has made fit for a customer. Any other
//! mail in a case is a `message`. A report that has no original is an `incident_letter`, and either kind may carry `xarf`.

mod archives;
mod build;
mod case_mail;
pub mod checks;
mod composed;
mod customer_mail;
mod description;
mod draft;
mod enclose;
mod error;
pub mod event_table;
mod evidence;
mod incident;
mod incident_letter;
mod letter;
mod message;
mod mime_body;
mod prefill;
mod redaction;
mod report_fields;
mod rewrite;
mod screening;
pub mod template;
pub mod threading;
mod uri;
pub mod values;
mod wire;
mod xarf;

#[cfg(test)]
mod tests;

pub use self::{
    build::{build, message_id},
    case_mail::{
        CaseMail, CaseMessage, Fact, MessageKind, Notice, Party, Stage, StatedMeasure, Thread,
        in_utc,
    },
    composed::{Attachment, Composed, Settings},
    customer_mail::{Forward, Screening},
    draft::{Draft, Enclosure, Item, Purpose, Source},
    error::Error,
    evidence::{Evidence, Sample},
    incident::{Incident, LoggedTime, Sighting},
    incident_letter::subject as incident_subject,
    letter::facts_table,
    redaction::NAME_MARK,
    redaction::{addresses_in_message, mailboxes},
    screening::{
        Audience, Concealer, WITHHELD, addresses_in, personal, url_without_addresses,
        whole_complaint,
    },
    wire::to_crlf,
};
