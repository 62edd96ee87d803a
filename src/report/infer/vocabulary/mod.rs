//! The words and notations that the readers of prose, tables and feeds share.
//!
//! A reader folds its text (`folding`) and asks a `Lexicon`, which is one word list, for its `Hit`s. Beneath it, `Phrases`
//! does the search, with `word_starts` and the filter in `heads`. `categories` has a list of its own, and weighs what it
//! finds. `times` reads a time in any notation, and `refang` undoes the disguises of URLs and addresses.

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
