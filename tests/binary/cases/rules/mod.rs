//! Rules: what they choose, what they do, and that they do it once.

mod acting;
mod once;
mod sending;
mod setup;
mod undoing;
