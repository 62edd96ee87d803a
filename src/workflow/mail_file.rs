//! Parses a mail's file for work that needs its header or its parts, and no report.

use std::sync::Arc;

use bytes::Bytes;

use crate::report::{containers::Opener, mime::Entity, normalise};

/// The file is read as the index reads it, or a `From ` line or a byte-order mark would hide the header.
pub fn parse(file: Bytes) -> Arc<Entity> {
    let (mut budget, mut warnings) = Default::default();
    let file = Opener::default().mail_in_file(file, &mut warnings);
    let message = normalise::message(file, &mut budget, &mut warnings);
    Entity::parse(message, &mut budget)
}
