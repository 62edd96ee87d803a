//! How the desk names an event, whoever its customer is. The hash is a stored format.

use super::by_key;
use crate::{
    content_id::ContentId,
    desk::cases::ReportSet,
    index::{columns::Column, ids::EventId, table::Table},
};

/// A report's only event is marked by the report's id. The rows of a feed are told apart by their source and category.
pub fn mark_of(table: &Table, event: EventId) -> ContentId {
    let content = table.content_of(event);
    if !table.has_siblings(event) {
        return content;
    }
    let source = by_key::source_of(table, event).as_bytes();
    let category = table.text(event, Column::Category).as_bytes();
    ContentId::of(&[&content.0[..], source, b"\n", category].concat())
}

pub fn marks_of(table: &Table, events: &[EventId]) -> ReportSet {
    events.iter().map(|&event| mark_of(table, event)).collect()
}
