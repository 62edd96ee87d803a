//! A message's body for people: its text, links and attachments. This is where bodies get decoded.

use std::{collections::HashSet, sync::Arc};

use bytes::Bytes;

use super::{
    html, limits,
    links::{self, Link},
    mime::Entity,
    model::Report,
};
use crate::text;

const MOST_LINKS: usize = 2000;
/// The HTML that is rendered for one message. Later parts are shown as source.
const MOST_HTML_BYTES: usize = 16 << 20;
/// Each attached message is hashed as an attachment too, so only the first few levels are opened.
const MOST_LEVELS_OPENED: usize = 3;

#[derive(Debug, Default)]
pub struct Content {
    pub text: String,
    pub links: Vec<Link>,
    pub attachments: Vec<Attachment>,
}

#[derive(Clone, Debug)]
pub struct Attachment {
    pub name: Option<String>,
    pub media_type: String,
    pub data: Bytes,
}

impl Attachment {
    pub fn of(part: &Entity) -> Self {
        Self {
            name: part.file_name(),
            media_type: part.media_type.clone(),
            data: part.decoded(),
        }
    }

    pub fn sha256(&self) -> String {
        text::hex(ring::digest::digest(&ring::digest::SHA256, &self.data).as_ref())
    }

    /// The name with no directory, no leading dot or hyphen, and nothing that a shell or a terminal would act on.
    pub fn safe_name(&self) -> String {
        let path = self.name.as_deref().unwrap_or_default();
        let last = path.rsplit(['/', '\\']).next().unwrap_or_default();
        let is_plain = |c: char| (c.is_alphanumeric() || ".-_".contains(c)) && !text::is_hidden(c);
        let name: String = last
            .chars()
            .map(|c| if is_plain(c) { c } else { '_' })
            .collect();
        let name = text::clip(name.trim_start_matches(['.', '-']), 120);
        if name.is_empty() {
            "attachment".into()
        } else {
            name.into()
        }
    }
}

impl Content {
    pub fn of(entity: &Entity) -> Self {
        let mut walk = Walk::default();
        walk.visit(entity, Wanted::Everything);
        let mut content = walk.content;
        let mut seen = HashSet::new();
        content.links.retain(|link| {
            seen.len() < MOST_LINKS && seen.insert((link.target.clone(), link.shown.clone()))
        });
        content
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Everything,
    /// The part is an alternative whose text the recipient did not see.
    LinksAndAttachments,
}

/// Gathers the content of a message's parts, in order.
#[derive(Default)]
struct Walk {
    content: Content,
    rendered_html_bytes: usize,
    /// How many attached messages deep the walk is.
    depth: usize,
}

impl Walk {
    fn visit(&mut self, entity: &Entity, wanted: Wanted) {
        if entity.media_type == "multipart/alternative" && !entity.parts.is_empty() {
            self.visit_alternatives(&entity.parts, wanted);
        } else if !entity.parts.is_empty() {
            for part in &entity.parts {
                self.visit(part, wanted);
            }
        } else if is_inline_text(entity) {
            self.visit_text(entity, wanted);
        } else if !entity.body.is_empty() {
            self.content.attachments.push(Attachment::of(entity));
            if let Some(message) = &entity.enclosed
                && self.depth < MOST_LEVELS_OPENED
            {
                self.visit_attached_message(message, wanted);
            }
            for member in entity.children() {
                self.visit(member, wanted);
            }
        }
    }

    /// The last alternative is the one that the recipient saw. The others may hold other links.
    fn visit_alternatives(&mut self, parts: &[Arc<Entity>], wanted: Wanted) {
        let is_readable = |part: &Arc<Entity>| {
            !part.body.is_empty() && (part.is_text() || !part.parts.is_empty())
        };
        let seen = parts.iter().rposition(is_readable);
        for (index, part) in parts.iter().enumerate().rev() {
            if Some(index) == seen {
                self.visit(part, wanted);
            } else {
                self.visit(part, Wanted::LinksAndAttachments);
            }
        }
    }

    fn visit_attached_message(&mut self, message: &Entity, wanted: Wanted) {
        let mut heading = String::from("--- Attached message");
        for name in ["From", "To", "Subject"] {
            if let Some(value) = message.headers.text(name) {
                heading.push_str(&format!("\n{name}: {}", value.replace('\n', " ")));
            }
        }
        self.add_paragraphs(&heading, wanted);
        self.depth += 1;
        self.visit(message, wanted);
        self.depth -= 1;
    }

    fn visit_text(&mut self, entity: &Entity, wanted: Wanted) {
        let mut text = entity.text();
        let delsp = entity.parameter("delsp");
        if delsp.is_some_and(|value| value.eq_ignore_ascii_case("yes")) {
            text = without_soft_breaks(&text);
        }
        let found_links = &mut self.content.links;
        let room = MOST_LINKS.saturating_sub(found_links.len());
        if entity.media_type == "text/html" && self.rendered_html_bytes < MOST_HTML_BYTES {
            self.rendered_html_bytes += text.len();
            let page = html::render(&text);
            found_links.extend(page.links.into_iter().take(room));
            text = page.text;
        } else {
            found_links.extend(links::in_text(text::clip(&text, limits::PROSE_BYTES)).take(room));
        }
        self.add_paragraphs(&text, wanted);
    }

    fn add_paragraphs(&mut self, text: &str, wanted: Wanted) {
        if wanted != Wanted::Everything || text.trim().is_empty() {
            return;
        }
        let so_far = &mut self.content.text;
        if !so_far.is_empty() {
            so_far.push_str("\n\n");
        }
        so_far.push_str(text.trim_end().trim_start_matches(['\r', '\n']));
    }
}

impl Report {
    /// The files attached to the report itself, apart from its original and its machine-readable part.
    pub fn attached_beside(&self) -> Vec<Attachment> {
        if self.is_own_original() {
            return Vec::new();
        }
        let leaves = self.message.leaves_as_sent().into_iter();
        let attached = leaves.filter(|part| !self.has_a_pane_for(part) && !is_inline_text(part));
        attached.map(|part| Attachment::of(part)).collect()
    }

    fn has_a_pane_for(&self, part: &Arc<Entity>) -> bool {
        let holds = |shown: &Arc<Entity>| {
            let is_shown = |entity: &Arc<Entity>| Arc::ptr_eq(shown, entity);
            is_shown(part) || part.enclosed.as_ref().is_some_and(is_shown)
        };
        let is_machine_readable =
            part.media_type.starts_with("message/") && part.enclosed.is_none();
        is_machine_readable || holds(&self.carrier) || self.original.as_ref().is_some_and(holds)
    }
}

/// With DelSp, a space before a line end is a break that may cut through a word or a URL (RFC 3676 §4.2).
/// Quoted lines and the signature separator stay as they are.
fn without_soft_breaks(text: &str) -> String {
    let mut joined = String::with_capacity(text.len());
    for line in text.lines() {
        match line.strip_suffix(' ') {
            Some(start) if line != "-- " && !line.starts_with('>') => joined.push_str(start),
            _ => joined.extend([line, "\n"]),
        }
    }
    joined
}

fn is_inline_text(entity: &Entity) -> bool {
    let is_attached = entity
        .headers
        .get("Content-Disposition")
        .is_some_and(|value| text::strip_word(value, "attachment").is_some());
    entity.is_text() && !is_attached
}
