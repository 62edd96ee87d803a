//! The terminal and the threads around the console. It knows no rule of the desk: all work is `workflow`'s.

mod editor;
mod frame_throttle;
mod main_loop;
mod terminal;
mod wake;
mod workers;

pub use self::main_loop::run;
