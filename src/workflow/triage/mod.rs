//! Flags, moves, notes and tags for many messages at once, with their history and the way back.

pub mod commands;
pub mod correcting;
pub mod export;
mod job;
mod labelling;
pub mod pdf_text;
mod renaming;
mod session;
pub mod targets;

pub use self::{
    job::{Job, Observer, Rename, Restored},
    labelling::{has_tag, notes_on, tag_from},
    session::Triage,
};
