//! What people decided: notes, tags, corrections, cases, history, what was sent, and whom not to write to.
//!
//! The store is a journal of typed entries that is only added to, apart from `forgetting`. What holds now, such as a message's tags, is
//! worked out from those entries. So history is never lost, writing an entry twice changes nothing, and two journals
//! merge by taking the entries of both.

mod bookmark;
mod cache;
pub mod cases;
mod claims;
mod connection;
mod copy;
mod copy_source;
mod database;
mod decisions;
mod entry;
mod entry_id;
mod error;
mod exclusive_write;
pub mod forgetting;
mod handle;
mod inspection;
mod journal;
mod location;
mod lookups;
mod pending_writes;
mod postgres;
mod presence;
mod schema;
mod sqlite;
mod version_1;

#[cfg(test)]
mod tests;

pub use self::{
    cache::Outage,
    claims::Claim,
    copy::{Copied, copy},
    decisions::{Decisions, Label, Note},
    entry::{Act, Change, Entry, Subject, Toggle},
    entry_id::EntryId,
    error::Error,
    handle::{Desk, Options, Saved},
    inspection::inspect_server,
    journal::Wanted,
    location::Location,
    lookups::SentMail,
    postgres::Transport,
    presence::{Presence, Viewers},
};
