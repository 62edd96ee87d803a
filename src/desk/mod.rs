//! What people decided: notes, tags, corrections, cases, history, what was sent, and whom not to write to.
//!
//! The store is a journal of typed entries that is only added to, apart from [`forgetting`]. What holds now, such as a
//! message's tags, is worked out from those entries. So history is never lost, writing an entry twice changes nothing,
//! and two journals merge by taking the entries of both.
//!
//! A caller gives the [`Desk`] an [`Act`], which is a [`Change`] to a [`Subject`]. The desk adds the analyst and the time,
//! which makes an [`Entry`], and `journal` appends it to a `Database`: `sqlite` or `postgres`, as the [`Location`] says.
//! While the database cannot be used, `pending_writes` holds the entries in files. A write that depends on what others
//! have done cannot wait so, and goes through `exclusive_write` or `claims`.
//!
//! To read, a `bookmark` fetches the entries that are new, and `cache` folds them into [`Decisions`], a snapshot that
//! threads share and that includes the [`cases`]. Entries that are only history stay in the database, where `lookups`
//! asks for them.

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
