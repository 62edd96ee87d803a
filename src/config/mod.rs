//! The TOML file and the directories, turned into the other modules' own option types.
//!
//! `file` has the shape of the file and checks single values. `sections` and its neighbours check them against each other
//! and read the tables, and the result is a [`Config`].

mod desks;
mod dirs;
mod error;
mod example;
mod fetching;
mod file;
mod logins;
mod policies;
pub mod relays;
pub mod rules;
mod sections;
mod sending;
mod settings;
mod sheet;
mod tables;
mod text_file;

#[cfg(test)]
mod tests;

pub use self::{
    dirs::Dirs,
    error::Error,
    example::{EXAMPLE, Setting, filled_example},
    file::KeyList,
    file::{network, period},
    settings::Config,
    text_file::TextFile,
};
