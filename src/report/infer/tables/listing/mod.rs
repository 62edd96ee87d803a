//! What tables and feeds share: a list of entries, each of which becomes an event.

pub mod cells;
mod collected;
mod columns;
mod cover;
mod entry;
mod kinds;
mod names;
mod verdict;

pub use self::{
    collected::Listing,
    columns::{Columns, MOST_COLUMNS},
    cover::Cover,
    entry::Entry,
    verdict::Proof,
};
