//! Tests of the index, on Maildirs in a scratch directory.

mod cache;
mod fixture;
mod folders;
mod groups;
pub mod mail;
mod manual;
mod queries;
mod scanning;
mod settling;
mod suppressions;
