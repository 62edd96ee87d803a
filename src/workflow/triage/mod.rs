//! Flags, moves, notes and tags for many messages at once, with their history and the way back.

mod job;
mod labelling;
mod renaming;
mod session;

pub use self::{
    job::{Job, Observer, Rename, Restored},
    labelling::{notes_on, tag_from},
    session::Triage,
};
