//! Where messages lie: a Maildir, a folder of files, an mbox or one file. This module lists, reads,
//! flags, moves and watches them, and knows nothing of what they say.

pub mod archive;
mod compressed;
mod dotlock;
mod files;
pub mod flags;
pub mod folders;
mod keywords;
pub mod maildir;
pub mod mbox;
mod mbsync;
pub mod name;
pub mod rename;
mod single;
mod source;
mod store;
mod utf7;
pub mod visit;
mod walk;
pub mod watch;

#[cfg(test)]
mod tests;

pub use self::{
    files::FileId,
    single::read_one,
    store::{Kind, Listing, Mailbox},
};
