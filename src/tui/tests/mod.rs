//! The console with no terminal and no threads, on a bench that does its work in a temporary Maildir.

mod all_folders;
mod bench;
mod drafts;
mod events;
mod gestures;
mod keys;
mod list;
mod looks;
mod mail;
mod notes;
mod notices;
mod queue;
mod review;
mod room;
mod screens;
mod snapshot;
mod summaries;
mod writing;
