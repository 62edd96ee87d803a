//! A page of text that fills the screen: help, evidence, or what a command printed.

mod screen;
mod search;

pub use self::{
    screen::{Page, registration},
    search::{Searchable, TextAction},
};
