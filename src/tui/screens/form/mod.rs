//! The form in which a report, a forward, a reply or a notice is written.
//!
//! `opening` has `workflow` make a draft, and `state::Form` holds it. The draft's purpose decides which `rows::Row`s
//! are shown. `editing` changes the draft, `saving` keeps it on disk, and `screen` hands it to the review, which alone
//! can queue it.

mod actions;
mod draw;
mod editing;
mod hops;
mod look_up;
mod opening;
mod remarks;
mod rows;
mod saving;
mod screen;
mod state;

pub use self::{
    actions::registration,
    opening::{open, review_when_idle},
};
