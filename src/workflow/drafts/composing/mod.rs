//! From a message to a draft, and from a draft to messages that are ready for review.
//!
//! [`start_item`] makes an item of a [`Subject`], and [`draft`] puts items together. [`prepare`] builds the message for
//! one item and runs every check on it, which gives a [`Ready`].

mod preparing;
mod redaction_key;
mod starting;

pub(in crate::workflow) use self::redaction_key::redaction_key;
pub use self::{
    preparing::{Ready, prepare},
    starting::{About, StartedItem, Subject, draft, start_item},
};
