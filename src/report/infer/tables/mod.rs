//! Lists of events. `table` and `feeds` find the rows, and `listing` makes events of them.
//!
//! A reader turns a header into `Columns`, which make an `Entry` of each row, and collects the entries in an `EntryList`. What a
//! row leaves out, such as the category or the zone, comes from the `CoveringMail`. `EntryList::finish` asks `verdict` whether
//! the mail complains of its list, and if so fills in the report.

pub mod feeds;
pub mod listing;
pub mod table;
