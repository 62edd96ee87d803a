//! Messages on their way out. `ID.eml` is the message and the lock, and `ID.json` says how far it
//! got.
//!
//! The state is on disk before each step that cannot be taken back. Whoever holds the lock is the
//! only sender, and the kernel frees the lock of a process that dies.

mod claim;
mod entry;
mod files;
mod store;

pub use self::{
    claim::Claim,
    entry::{Entry, State},
    store::Outbox,
};
