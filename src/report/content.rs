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

#[derive(Debug, Default)]
pub struct Content {
    pub text: String,
    pub links: Vec<Link>,
    pub attachments: Vec<Attachment>,
    /// What is left of the HTML that one message may have rendered.
    html_bytes: usize,
    /// How many attached messages deep the walk is.
    depth: usize,
}

#[derive(Clone, Debug)]
pub struct Attachment {
    pub name: Option<String>,
    pub media_type: String,
    pub data: Bytes,
}

impl Attachment {
    fn of(part: &Entity) -> Self {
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
        let last = self
            .name
            .as_deref()
            .unwrap_or_default()
            .rsplit(['/', '\\'])
            .next()
            .unwrap_or_default();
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
        let mut content = Self {
            html_bytes: 16 << 20,
            ..Self::default()
        };
        content.collect(entity, true);
        let mut seen = HashSet::new();
        content.links.retain(|link| {
            seen.len() < MOST_LINKS && seen.insert((link.target.clone(), link.shown.clone()))
        });
        content
    }

    fn collect(&mut self, entity: &Entity, shown: bool) {
        if entity.media_type == "multipart/alternative" && !entity.parts.is_empty() {
            // The last alternative is the one that the recipient saw; the others may hold other links.
            let last = entity.parts.iter().rposition(|part| {
                !part.body.is_empty() && (part.is_text() || !part.parts.is_empty())
            });
            for (index, part) in entity.parts.iter().enumerate().rev() {
                self.collect(part, shown && Some(index) == last);
            }
        } else if !entity.parts.is_empty() {
            entity
                .parts
                .iter()
                .for_each(|part| self.collect(part, shown));
        } else if is_inline_text(entity) {
            self.add_text(entity, shown);
        } else if !entity.body.is_empty() {
            self.attachments.push(Attachment::of(entity));
            // Each level is hashed as an attachment, so only the first few are opened.
            if let Some(message) = entity.enclosed.as_ref().filter(|_| self.depth < 3) {
                let line = |name| {
                    Some(format!(
                        "\n{name}: {}",
                        message.headers.text(name)?.replace('\n', " ")
                    ))
                };
                self.append(
                    &format!(
                        "--- Attached message{}",
                        ["From", "To", "Subject"]
                            .into_iter()
                            .filter_map(line)
                            .collect::<String>()
                    ),
                    shown,
                );
                self.depth += 1;
                self.collect(message, shown);
                self.depth -= 1;
            }
        }
    }

    fn add_text(&mut self, entity: &Entity, shown: bool) {
        let mut text = entity.text();
        if entity
            .parameter("delsp")
            .is_some_and(|value| value.eq_ignore_ascii_case("yes"))
        {
            text = without_soft_breaks(&text);
        }
        let room = MOST_LINKS.saturating_sub(self.links.len());
        if entity.media_type == "text/html" && self.html_bytes > 0 {
            self.html_bytes = self.html_bytes.saturating_sub(text.len());
            let page = html::render(&text);
            self.links.extend(page.links.into_iter().take(room));
            text = page.text;
        } else {
            self.links
                .extend(links::in_text(text::clip(&text, limits::PROSE_BYTES)).take(room));
        }
        self.append(&text, shown);
    }

    fn append(&mut self, text: &str, shown: bool) {
        if shown && !text.trim().is_empty() {
            self.text
                .push_str(if self.text.is_empty() { "" } else { "\n\n" });
            self.text
                .push_str(text.trim_end().trim_start_matches(['\r', '\n']));
        }
    }
}

impl Report {
    /// The files attached to the report itself, apart from its original and its machine-readable part.
    pub fn attached_beside(&self) -> Vec<Attachment> {
        let is_shown = |part: &Arc<Entity>| {
            let holds = |shown: &Arc<Entity>| {
                Arc::ptr_eq(shown, part)
                    || part
                        .enclosed
                        .as_ref()
                        .is_some_and(|inner| Arc::ptr_eq(shown, inner))
            };
            self.original.iter().chain([&self.carrier]).any(holds)
                || (part.media_type.starts_with("message/") && part.enclosed.is_none())
        };

        let parts = self
            .message
            .leaves()
            .into_iter()
            .filter(|part| !self.is_own_original() && !is_shown(part) && !is_inline_text(part));
        parts.map(|part| Attachment::of(part)).collect()
    }
}

/// With DelSp, a space before a line end is a break that may cut through a word or a URL (RFC 3676 §4.2).
/// Quoted lines and the signature separator stay as they are.
fn without_soft_breaks(text: &str) -> String {
    let mut joined = String::with_capacity(text.len());
    for line in text.lines() {
        match line
            .strip_suffix(' ')
            .filter(|_| line != "-- " && !line.starts_with('>'))
        {
            Some(start) => joined.push_str(start),
            None => joined.extend([line, "\n"]),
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

/// The start of the first text part, as plain text: enough to recognise a format by.
pub fn opening(entity: &Arc<Entity>) -> String {
    entity
        .leaves()
        .into_iter()
        .find(|leaf| leaf.is_text())
        .map(|leaf| prose(leaf, 4096))
        .unwrap_or_default()
}

/// At most `limit` bytes of a text part, as plain text.
pub(super) fn prose(part: &Entity, limit: usize) -> String {
    // No encoding takes more than four bytes for one.
    let decoded = part.decoded_start(4 * limit);
    let text = text::decode(
        &decoded[..decoded.len().min(limit)],
        part.parameter("charset").as_deref(),
    );
    if part.media_type == "text/html" {
        html::render(&text).text
    } else {
        text.into_owned()
    }
}
