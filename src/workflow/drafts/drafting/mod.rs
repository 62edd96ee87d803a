//! A draft's life, as the console leads it.
//!
//! [`open`] turns a [`Start`] into an [`OpenDraft`] for the form. [`prepare_all`] builds its messages for the review, and
//! [`queue_all`] puts those in the outbox in its place.

mod batch;
mod discarding;
mod item_info;
mod opening;

pub use self::{
    batch::{Unfit, prepare_all, queue_all},
    discarding::{claim, discard, discard_entry},
    item_info::DraftItemInfo,
    opening::{OpenDraft, Start, open},
};
pub use super::from_messages::MOST_IN_A_BATCH;
