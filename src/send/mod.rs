//! Getting a message out: drafts, the outbox, SMTP or sendmail, DKIM signing, and finding whom to
//! write to.
//!
//! A message waits in the `outbox::Outbox`. Whoever holds its `Claim` hands it to a [`Transport`], and records the outcome
//! before and after the point at which the server may have it. So a crash never sends it twice.

pub mod contact;
pub mod dkim;
pub mod drafts;
mod envelope;
pub mod outbox;
mod outcome;
pub mod retry;
mod sendmail;
pub mod smtp;
mod transport;

pub use self::{
    outcome::{Outage, Outcome, Remedy},
    transport::{Options, Transport},
};
