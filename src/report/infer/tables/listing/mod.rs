//! What tables and feeds share: a list of entries, each of which becomes an event.

pub mod cells;
mod collected;
mod columns;
mod cover;
mod entry;
mod kinds;
mod names;

pub use self::{
    collected::EntryList,
    columns::{Columns, MOST_COLUMNS},
    cover::CoveringMail,
    entry::Entry,
};
