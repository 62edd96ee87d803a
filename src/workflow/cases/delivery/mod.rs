//! Keeps the desk in step with the notices and messages in the outbox, so that each leaves at most once.
//!
//! A mail is put in the outbox, then claimed in the desk, and only then sent. The desk learns the outcome from the
//! outbox entry, so after a crash [`catch_up`] can still tell it.

mod claiming;
mod mail;
mod outcomes;

pub use self::{
    claiming::{claim_in_desk, draft_again, why_overtaken},
    outcomes::{catch_up, record_outcome, record_withdrawal},
};
