//! Working on cases. `index::cases` says which there are, and `desk::cases` what is stored about them.

pub mod actions;
pub mod answering;
pub mod casework;
pub mod confidential_threads;
pub mod delivery;
pub mod judging;
pub mod likely;
pub mod notifying;
pub mod queue;
pub mod replies;
pub mod snapshot;
pub mod storing;
pub mod whole_replies;
