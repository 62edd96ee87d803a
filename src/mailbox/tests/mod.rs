//! Mailboxes of every kind, on a real file system.

mod archive;
mod compressed;
mod folders;
mod mbox;
mod renames;
mod support;
mod watch;
