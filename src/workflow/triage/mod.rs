//! Flags, moves, notes and tags for many messages at once, with their history and the way back.
//!
//! A [`Triage`] performs each [`Job`] on its `targets::Targets`, and remembers how to undo it. `renaming` changes the files,
//! and `labelling` plans the desk's entries, with `correcting` for corrections. `commands`, `export` and `pdf_text` only
//! read the messages, and have no undo.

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
