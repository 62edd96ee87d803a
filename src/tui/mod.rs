//! The console. It has no rule of the desk: whatever it does is `workflow`'s.
//!
//! `runtime` owns the terminal and the threads. It gives each `Event` to `console::Console`, a state machine that does
//! no I/O and returns `Effect`s, and it draws once the waiting events are taken in.
//!
//! The console holds a stack of `Screen`s, with the list at the bottom, and the open prompt or menu. The `Keymap` turns
//! a key into a `Command`, which goes to the screen on top. The answer to a prompt or a menu comes back to that screen
//! as the same action with an argument.
//!
//! A screen reads the shared `AppState`, and asks for all else as `Step`s through its `Context`. It never waits. Slow
//! work goes to `Context::start` or `Context::wait_for`, runs with the `Services` on the thread of a `Lane`, and ends
//! in a `Then` on the main thread. What nobody waited for, such as the index's answers or a colleague's decision,
//! reaches every open screen as `News`.
//!
//! `framework` declares those types, `screens` has each screen, and `widgets` what they draw with. `start` puts them
//! together.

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
