//! Where messages lie: a Maildir, a folder of files, an mbox or one file. This module lists, reads,
//! flags, moves and watches them, and knows nothing of what they say.
//!
//! | To | Start at |
//! |---|---|
//! | list and read messages | [`Mailbox`], and [`visit::Visit`] for many in a row |
//! | find all the folders | [`archive::Archive`] |
//! | find or name a folder to move to | [`folders::Tree`] |
//! | flag, move and undo | [`rename::Renamer`] |
//! | learn of changes | [`watch::Watch`] |
//! | deliver or export | [`maildir::deliver`], [`mbox::append`] |

pub mod archive;
mod compressed;
pub mod directory;
mod dotlock;
mod edit;
mod files;
pub mod flags;
pub mod folders;
pub mod handle;
mod keywords;
pub mod maildir;
pub mod mbox;
mod mbsync;
pub mod name;
pub mod rename;
pub mod settling;
mod single;
mod source;
mod store;
mod target;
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
