//! The evidence of an XARF report, which is shown as its original: a mail, a log or a file.

use std::sync::Arc;

use bytes::Bytes;

use crate::report::{limits::Budget, mime::Entity};

pub fn of_part(part: &Arc<Entity>, budget: &mut Budget) -> Arc<Entity> {
    match &part.enclosed {
        Some(message) => Arc::clone(message),
        None if part.is_text() => of_payload(part.text().into(), budget),
        None => Arc::clone(part),
    }
}

pub fn of_payload(payload: Bytes, budget: &mut Budget) -> Arc<Entity> {
    Entity::from_xarf_payload(payload.clone(), budget).unwrap_or_else(|| Entity::from_text(payload))
}

impl Entity {
    /// The mail that a decoded XARF payload is, or `None` for a log or a file.
    ///
    /// Redaction asks the same question, so that whatever is shown as a mail is also redacted as one.
    pub fn from_xarf_payload(payload: Bytes, budget: &mut Budget) -> Option<Arc<Self>> {
        let message = Self::parse_found(payload, budget);
        message.headers.is_of_a_mail().then_some(message)
    }
}
