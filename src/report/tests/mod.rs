//! Whole messages through the reader.

mod derived;
mod events;
mod formats;
mod forwards;
mod hostile;
mod pasted;
mod variants;
mod warnings;
