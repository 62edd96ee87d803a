//! Getting a message out: drafts, the outbox, SMTP or sendmail, DKIM signing, and finding whom to
//! write to.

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
