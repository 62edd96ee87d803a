//! The query language: text to a tree of terms, or an error that points at the mistake.

mod parse;
mod spelling;
mod terms;
mod tree;
mod writing;

pub use self::{
    parse::{Error, parse},
    spelling::text_at_any_time_and_place,
    terms::keys,
    tree::{CaseTest, Property, Query},
    writing::{narrowed, quoted, term_for_group},
};
