//! The messages and events of all folders, their cache, and queries, sorting and groups over them.
//!
//! A `scan::Scanner` reads each file into a `summary::Summary`, and sends it as an `updates::Update` to the
//! `table::Table`, which stores it by column. `cache` keeps the table between runs. `rereading` and `attributing` then put
//! in what the desk and the customer command say. A `query::Query` is run by `filter` over a `view::View` of some
//! folders, and `order` and `groups` arrange the result. `cases` and `tray` are worked out from the same table.

pub mod attributing;
pub mod body_search;
pub mod cache;
mod cache_format;
pub mod campaigns;
pub mod case_filter;
pub mod cases;
mod cells;
pub mod column_spec;
pub mod columns;
mod copies;
mod counting_sort;
mod expected;
mod file_reader;
pub mod filter;
mod group_keys;
pub mod groups;
pub mod ids;
mod listing;
pub mod needle;
mod options;
pub mod order;
pub mod overview;
pub mod owners;
pub mod period;
mod pool;
pub mod query;
pub mod rate_basis;
pub mod rates;
pub mod records;
pub mod remnants;
pub mod replies;
pub mod rereading;
pub mod scan;
pub mod shared;
pub mod subscribers;
pub mod summaries;
pub mod summary;
pub mod suppressions;
pub mod table;
pub mod threads;
pub mod tray;
pub mod updates;
pub mod view;
pub mod volumes;

#[cfg(test)]
pub mod tests;

pub use self::options::{Options, ReadFile};
