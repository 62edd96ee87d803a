//! Works out from a message's header where it came from and whom it reached.
//!
//! Each server that handles a message puts a Received line on top, so the lines run from the latest
//! hop to the earliest. The upper ones were written by the receiving site and can be believed. The
//! hop at which the message entered that site is the *border*, and its peer is the source. Whatever
//! stands below the border, the sender may have invented.

mod border;
mod complete;
mod origin;
mod receiver_notes;

pub(super) use self::complete::complete;
pub use self::{
    border::is_relay,
    origin::{Origin, hops},
};
