//! What a transport is given beside the message itself.

use crate::disk;

pub struct Envelope<'a> {
    /// Empty for the null sender.
    pub sender: &'a str,
    pub recipients: &'a [String],
}

/// A transport calls this at the last moment before the message can reach the other side, so that
/// the outbox can put that fact on disk. If it fails, nothing is sent.
pub type PointOfNoReturn<'a> = &'a mut dyn FnMut() -> disk::Result<()>;
