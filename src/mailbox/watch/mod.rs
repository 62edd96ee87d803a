//! Notices which folders may have changed: at once where the file system sends events, and by
//! polling anywhere.

mod events;
mod polled;
mod watcher;

pub use self::watcher::{Changes, Watch};
