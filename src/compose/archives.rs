//! Finds the archives that go out with a message. Redaction cannot reach what is inside them.

use super::draft::{Draft, Enclosure, Purpose};
use crate::{report::mime::Entity, text};

const NAME_BYTES: usize = 80;

/// The names of the archives and Outlook files that `draft` would send as part of `original`.
pub fn going_out(draft: &Draft, original: &Entity) -> Vec<String> {
    let mut names = Vec::new();
    if draft.purpose != Purpose::Reply && draft.enclosure != Enclosure::HeadersOnly {
        add_names(original, &mut names);
    }
    names
}

fn add_names(entity: &Entity, names: &mut Vec<String>) {
    if entity.archive().is_some() {
        let name = entity.file_name().unwrap_or_else(|| "(no name)".into());
        names.push(text::clip(&name, NAME_BYTES).to_owned());
    }
    for child in entity.parts.iter().chain(&entity.enclosed) {
        add_names(child, names);
    }
}
