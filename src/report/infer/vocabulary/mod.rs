//! The words and notations that the readers of notices, tables and feeds share.

pub mod categories;
mod defanged;
pub mod folding;
mod fragments;
pub mod lexicon;
pub mod phrases;
#[cfg(test)]
mod tests;
pub mod times;

pub use self::{defanged::refang, fragments::Fragments};
