//! Writes a message again with some fields or bodies replaced, and every other byte as it was.

use std::sync::Arc;

use super::wire;
use crate::report::{
    headers::{Headers, RawFields},
    mime::{Encoding, Entity},
};

/// What is to take the place of a part's body.
pub struct Body {
    /// The content before its transfer encoding.
    pub content: Vec<u8>,
    pub encoding: Encoding,
    /// Whether the content was converted to UTF-8, so that its charset label must change too.
    pub is_converted: bool,
}

/// Is asked about each piece of a message in turn. It answers with a replacement, or `None` to keep what is there.
pub trait Rewriter {
    /// Whether a field stays in the header of `entity` at all.
    fn keeps_field(&mut self, _entity: &Entity, _name: &str) -> bool {
        true
    }

    /// The value comes folded as it stands, with its line end. The replacement is a whole field, name included.
    fn field(&mut self, _name: &str, _value: &[u8]) -> Option<Vec<u8>> {
        None
    }

    /// A part that has neither parts nor a message inside it.
    fn body(&mut self, _leaf: &Entity) -> Option<Body> {
        None
    }

    /// What stands between the parts of a multipart: its preamble, delimiters and epilogue.
    fn between(&mut self, _bytes: &[u8]) -> Option<Vec<u8>> {
        None
    }
}

pub fn rewrite(entity: &Entity, rewriter: &mut impl Rewriter) -> Vec<u8> {
    let mut out = Vec::with_capacity(entity.raw.len());
    write_entity(entity, rewriter, &mut out);
    out
}

fn write_entity(entity: &Entity, rewriter: &mut impl Rewriter, out: &mut Vec<u8>) {
    let children = children_in_place(entity);
    if !children.is_empty() {
        write_header(entity, &Headers::default(), rewriter, out);
        write_children(entity, children, rewriter, out);
    } else if let Some(body) = new_body(entity, rewriter) {
        write_header(entity, &fields_describing(&body, entity), rewriter, out);
        out.extend(wire::encode(&body.content, body.encoding));
    } else {
        write_header(entity, &Headers::default(), rewriter, out);
        out.extend_from_slice(&entity.body);
    }
}

/// The children whose bytes stand in the entity's body as they are. A message in base64 is not one of them.
fn children_in_place(entity: &Entity) -> &[Arc<Entity>] {
    if entity.enclosed.is_some() && entity.encoding() == Encoding::Identity {
        entity.enclosed.as_slice()
    } else {
        &entity.parts
    }
}

/// The replacement for the body of a leaf, or of a part that holds an encoded message.
fn new_body(entity: &Entity, rewriter: &mut impl Rewriter) -> Option<Body> {
    let Some(message) = &entity.enclosed else {
        return rewriter.body(entity);
    };
    let content = rewrite(message, rewriter);
    (content != message.raw).then_some(Body {
        content,
        encoding: Encoding::Base64,
        is_converted: false,
    })
}

fn write_children(
    parent: &Entity,
    children: &[Arc<Entity>],
    rewriter: &mut impl Rewriter,
    out: &mut Vec<u8>,
) {
    let mut written = 0;
    for child in children.iter().filter(|child| !child.raw.is_empty()) {
        // A child's bytes are a slice of its parent's body, so their addresses give its place there.
        let start = child.raw.as_ptr().addr() - parent.body.as_ptr().addr();
        write_between(&parent.body[written..start], rewriter, out);
        write_entity(child, rewriter, out);
        written = start + child.raw.len();
    }
    write_between(&parent.body[written..], rewriter, out);
}

fn write_between(bytes: &[u8], rewriter: &mut impl Rewriter, out: &mut Vec<u8>) {
    let replacement = rewriter.between(bytes);
    out.extend_from_slice(replacement.as_deref().unwrap_or(bytes));
}

/// The header fields that must change for the header of `entity` to be true of its new body.
fn fields_describing(body: &Body, entity: &Entity) -> Headers {
    let mut fields = Headers::default();
    if body.is_converted {
        fields.push(
            "Content-Type",
            &format!("{}; charset=utf-8", entity.media_type),
        );
    }
    if body.encoding != entity.encoding() {
        let label = if body.encoding == Encoding::Base64 {
            "base64"
        } else {
            "quoted-printable"
        };
        fields.push("Content-Transfer-Encoding", label);
        // The encoding of a whole message counts only if it declares itself MIME (RFC 2045 §4).
        let is_message = entity.headers.has("From");
        if is_message && !entity.headers.has("MIME-Version") {
            fields.push("MIME-Version", "1.0");
        }
    }
    fields
}

/// Writes the header and the blank line after it. `new_fields` take the place of any with the same names.
fn write_header(
    entity: &Entity,
    new_fields: &Headers,
    rewriter: &mut impl Rewriter,
    out: &mut Vec<u8>,
) {
    let header = entity.raw_header();
    let mut fields = RawFields::of(header);
    let mut field_start = 0;
    while let Some((name, value)) = fields.next() {
        let as_it_stands = &header[field_start..fields.end()];
        field_start = fields.end();
        let name = String::from_utf8_lossy(name);
        if !new_fields.has(&name) && rewriter.keeps_field(entity, &name) {
            let replacement = rewriter.field(&name, value);
            out.extend_from_slice(replacement.as_deref().unwrap_or(as_it_stands));
        }
    }
    if new_fields.is_empty() {
        out.extend_from_slice(&header[field_start..]);
        return;
    }
    for (name, value) in new_fields.iter() {
        out.extend_from_slice(format!("{name}: {value}\r\n").as_bytes());
    }
    out.extend_from_slice(b"\r\n");
}
