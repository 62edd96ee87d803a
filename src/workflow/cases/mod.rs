//! Working on cases. `index::cases` says which there are, and `desk::cases` what is stored about them.
//!
//! A `Casework` gives a `Planner` the cases as they are now, and `actions`, `by_hand` and `judging` make entries of what
//! an analyst asks for. `notifying`, `acknowledging` and `writing` make drafts, each with a `snapshot` of its case, by
//! which `delivery` claims the mail in the desk and records its outcome. `replies` and `follow_ups` bring mail in.

pub mod acknowledging;
pub mod actions;
pub mod by_hand;
pub mod casework;
pub mod confidential_threads;
mod conversation;
pub mod delivery;
pub mod export;
pub mod follow_ups;
mod judging;
pub mod likely;
pub mod notifying;
mod own_mail;
pub mod queue;
pub mod replies;
pub mod report_files;
pub mod snapshot;
pub mod storing;
pub mod whole_replies;
pub mod writing;
