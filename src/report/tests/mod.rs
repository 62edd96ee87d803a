//! Whole messages through the reader.

mod derived;
mod formats;
mod hostile;
mod variants;
mod warnings;
