//! The outbox: entries that have not left, and drafts.

mod draw;
mod screen;

pub use self::screen::{Entrance, registration};
