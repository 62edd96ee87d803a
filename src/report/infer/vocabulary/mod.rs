//! The words and notations that the readers of prose, tables and feeds share.

pub mod categories;
mod defanged;
pub mod folding;
mod heads;
pub mod lexicon;
pub mod phrases;
#[cfg(test)]
mod tests;
pub mod times;
mod word_starts;

pub use self::defanged::refang;
