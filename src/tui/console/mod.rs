//! The console as a state machine: an event goes in, and effects come out. It holds the stack of screens, the prompt
//! and the menu, and knows no screen by name except the list and the help page.

mod commands;
mod draw;
mod help;
mod input;
mod questions;
mod state;
mod steps;

pub use self::state::Console;
