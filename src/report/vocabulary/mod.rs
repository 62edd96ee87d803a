//! The words and notations that the readers of notices, tables and feeds share.

pub mod categories;
mod defanged;
#[cfg(test)]
mod tests;
pub mod times;

pub use defanged::refang;
