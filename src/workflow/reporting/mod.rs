//! Reports each spam of a folder once, with no person looking.
//!
//! `choosing` finds each message's desk and puts repeats together. `once` claims the messages in the desk before their
//! report enters the outbox, so a kill can leave one unreported, but never reported twice. `earlier` finds out what has
//! become of the claims of earlier runs, and names those whose fate is unknown.

mod choosing;
mod earlier;
mod once;
mod run;

pub use self::run::{Fate, Line, Request, run};
