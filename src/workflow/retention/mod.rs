//! `expire` and `erase`, the only work that destroys mail.
//!
//! An `inventory::Inventory` has every mail of this host, and what keeps each. `expiry` and `erasure` choose from it
//! and make a [`Plan`], which changes nothing and can be listed. `carrying_out` does it in an order that a kill cannot harm.

mod carrying_out;
mod erasure;
mod expiry;
mod inventory;
mod other_files;
mod plan;
mod unsent;

pub use self::{
    carrying_out::carry_out,
    erasure::plan as plan_erasure,
    expiry::plan as plan_expiry,
    inventory::{HOLD_TAG, Inventory},
    plan::{Fate, Plan},
};
use super::queries::opened::Opened;
use crate::config::Config;

/// Whether these are the desk's own folders. Mail that was removed from those counts in no other archive.
pub fn is_the_desks(opened: &Opened, config: &Config) -> bool {
    let Some(own) = config
        .default_mailbox()
        .and_then(|path| path.canonicalize().ok())
    else {
        return false;
    };
    let root = opened
        .archive
        .lasting_root()
        .and_then(|root| root.canonicalize().ok());
    root.is_some_and(|root| own.starts_with(root))
}
