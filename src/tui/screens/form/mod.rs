//! The form in which a report, a forward, a reply or a notice is written.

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
