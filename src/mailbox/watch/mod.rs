//! Notices which folders may have changed: at once where the file system sends events, and by
//! polling anywhere.

mod events;
mod polled;
mod watcher;

#[allow(unused_imports)]
pub use self::watcher::Changes;
pub use self::watcher::Watch;
