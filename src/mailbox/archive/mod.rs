//! All the folders that belong with a mailbox: those of a Maildir, or a tree of mboxes and message
//! files.

mod file_tree;
mod folder;
mod role;
mod sniff;
mod survey;

pub use self::{folder::ArchiveFolder, role::Role, survey::Archive};
