//! What a transport is given beside the message itself.

use serde::{Deserialize, Serialize};

use crate::disk;

pub struct Envelope<'a> {
    /// Empty for the null sender.
    pub sender: &'a str,
    pub recipients: &'a [String],
    /// Whether the mail goes to the others when the server refuses some of them.
    pub may_go_to_some: bool,
}

/// The serde names are a stored format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Refusal {
    pub recipient: String,
    pub words: String,
}

/// A transport calls this at the last moment before the message can reach the other side, so that
/// the outbox can put that fact on disk, with whom it goes without. If it fails, nothing is sent.
pub type PointOfNoReturn<'a> = &'a mut dyn FnMut(Vec<Refusal>) -> disk::Result<()>;
