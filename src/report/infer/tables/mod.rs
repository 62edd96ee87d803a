//! Lists of events. `table` and `feeds` find the rows, and `listing` makes events of them.

pub mod feeds;
pub mod listing;
pub mod table;
