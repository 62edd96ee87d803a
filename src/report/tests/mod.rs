//! Whole messages through the reader.

mod derived;
mod details;
mod events;
mod feeds;
mod formats;
mod forwards;
mod hostile;
mod pasted;
mod tables;
mod variants;
mod warnings;
