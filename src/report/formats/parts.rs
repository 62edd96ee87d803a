//! Finds the parts of a message that a reader wants.

use std::{borrow::Cow, sync::Arc};

use crate::report::{
    headers::Headers,
    limits::{self, Budget},
    mime::Entity,
    part_text,
};

/// The start of a part's text, to search it for a report or an original.
pub fn searchable_text<'a>(part: &'a Entity, budget: &mut Budget) -> Option<Cow<'a, str>> {
    let may_be_text = part.is_text()
        || part.media_type.starts_with("message/")
        || part.media_type.ends_with("octet-stream")
        || part.media_type.contains("yaml");
    let cost = part.body.len().min(limits::PROSE_BYTES);
    let is_searched = may_be_text && part.enclosed.is_none() && budget.search(cost);
    is_searched.then(|| part_text::start_of(part, limits::PROSE_BYTES))
}

pub fn first_enclosed(message: &Entity) -> Option<Arc<Entity>> {
    let own = message.enclosed.clone();
    own.or_else(|| {
        message
            .children()
            .iter()
            .find_map(|part| first_enclosed(part))
    })
}

/// The messages that `message` encloses, but not those inside them.
///
/// Some mail programs attach a message and also its header. That header is no second message.
pub fn enclosed_messages(message: &Arc<Entity>) -> Vec<Arc<Entity>> {
    let mut messages = Vec::new();
    let mut previous: Option<&Arc<Entity>> = None;
    for inner in message
        .leaves()
        .into_iter()
        .filter_map(|leaf| leaf.enclosed.as_ref())
    {
        if !previous.is_some_and(|previous| is_message_and_its_header(previous, inner)) {
            messages.push(Arc::clone(inner));
        }
        previous = Some(inner);
    }
    messages
}

fn is_message_and_its_header(one: &Entity, other: &Entity) -> bool {
    let is_bare = |message: &Entity| message.body.trim_ascii().is_empty();
    let is_same = |name: &str| one.headers.get(name) == other.headers.get(name);
    is_bare(one) != is_bare(other) && one.headers.has("Message-ID") && is_same("Message-ID")
}

/// The first text part, or the alternatives that it is one of.
pub fn first_text(message: &Arc<Entity>) -> Option<Arc<Entity>> {
    let has_alternatives =
        message.media_type == "multipart/alternative" && !message.parts.is_empty();
    if message.is_text() || has_alternatives {
        return Some(Arc::clone(message));
    }
    message.children().iter().find_map(first_text)
}

/// The attached files that are no messages.
pub fn files(message: &Arc<Entity>) -> Vec<Arc<Entity>> {
    let leaves = message.leaves().into_iter();
    let is_file = |part: &&Arc<Entity>| part.enclosed.is_none() && part.file_name().is_some();
    leaves.filter(is_file).cloned().collect()
}

/// A message made of pieces of another, for a reader to look at.
pub fn assemble(headers: Headers, text: Arc<Entity>, files: Vec<Arc<Entity>>) -> Arc<Entity> {
    Arc::new(Entity {
        headers,
        media_type: "multipart/mixed".to_owned(),
        raw: text.raw.clone(),
        body: text.body.clone(),
        parts: std::iter::once(text).chain(files).collect(),
        ..Entity::default()
    })
}
