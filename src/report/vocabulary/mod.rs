//! The words and notations that the readers of notices, tables and feeds share.

mod defanged;

pub use defanged::refang;
pub mod categories;
pub mod times;
