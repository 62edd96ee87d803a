//! Whole messages through the reader.

mod derived;
mod events;
mod formats;
mod hostile;
mod variants;
mod warnings;
