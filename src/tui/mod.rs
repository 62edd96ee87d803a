//! The console. `console` takes an event and returns effects, `screens` are what it shows, and `runtime` performs the
//! effects on threads.

mod console;
mod framework;
mod runtime;
mod screens;
mod start;
mod widgets;

#[cfg(any(test, fuzzing))]
pub mod offscreen;
#[cfg(test)]
mod tests;

pub use self::start::{check_config, run};
