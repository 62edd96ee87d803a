//! Writes a message again with some fields or bodies replaced, and every other byte as it was.

use base64::{Engine, engine::general_purpose::STANDARD};

use crate::report::{
    headers::RawFields,
    mime::{Encoding, Entity},
};

pub struct Body {
    /// Not yet transfer-encoded.
    pub content: Vec<u8>,
    pub encoding: Encoding,
    /// Whether the content was converted to UTF-8, so that its label must follow.
    pub is_converted: bool,
}

/// Each method gives a replacement, or `None` to keep what is there.
pub trait Rewriter {
    /// Whether a field stays in the header of `entity` at all.
    fn keeps_field(&mut self, _entity: &Entity, _name: &str) -> bool {
        true
    }
    /// `value` is folded as it stands and ends with its line end. The replacement is a whole field, or empty.
    fn field(&mut self, _name: &str, _value: &[u8]) -> Option<Vec<u8>> {
        None
    }
    fn body(&mut self, _leaf: &Entity) -> Option<Body> {
        None
    }
    /// Preambles, delimiters and epilogues.
    fn between(&mut self, _bytes: &[u8]) -> Option<Vec<u8>> {
        None
    }
}

pub fn rewrite(entity: &Entity, rewriter: &mut impl Rewriter) -> Vec<u8> {
    let mut out = Vec::with_capacity(entity.raw.len());
    write(entity, rewriter, &mut out);
    out
}

fn write(entity: &Entity, rewriter: &mut impl Rewriter, out: &mut Vec<u8>) {
    let is_encoded = entity.encoding() != Encoding::Identity;
    let children = if entity.enclosed.is_some() && !is_encoded {
        entity.enclosed.as_slice()
    } else {
        &entity.parts
    };
    let body = match &entity.enclosed {
        Some(message) if is_encoded => {
            let content = rewrite(message, rewriter);
            (content != message.raw).then_some(Body {
                content,
                encoding: Encoding::Base64,
                is_converted: false,
            })
        }
        _ if children.is_empty() => rewriter.body(entity),
        _ => None,
    };
    write_header(entity, body.as_ref(), rewriter, out);
    if let Some(body) = body {
        return out.extend(encode(&body.content, body.encoding));
    } else if children.is_empty() {
        return out.extend_from_slice(&entity.body);
    }
    let mut at = 0;
    for child in children.iter().filter(|child| !child.raw.is_empty()) {
        // A child's bytes are a slice of its parent's body.
        let start = child.raw.as_ptr().addr() - entity.body.as_ptr().addr();
        write_between(&entity.body[at..start], rewriter, out);
        write(child, rewriter, out);
        at = start + child.raw.len();
    }
    write_between(&entity.body[at..], rewriter, out);
}

fn write_between(bytes: &[u8], rewriter: &mut impl Rewriter, out: &mut Vec<u8>) {
    out.extend_from_slice(rewriter.between(bytes).as_deref().unwrap_or(bytes));
}

fn write_header(
    entity: &Entity,
    body: Option<&Body>,
    rewriter: &mut impl Rewriter,
    out: &mut Vec<u8>,
) {
    let mut labels = Vec::new();
    if let Some(body) = body {
        if body.is_converted {
            labels.push((
                "Content-Type",
                format!("{}; charset=utf-8", entity.media_type),
            ));
        }
        if body.encoding != entity.encoding() {
            let label = if body.encoding == Encoding::Base64 {
                "base64"
            } else {
                "quoted-printable"
            };
            labels.push(("Content-Transfer-Encoding", label.to_owned()));
            labels.extend(
                (entity.headers.has("From") && !entity.headers.has("MIME-Version"))
                    .then(|| ("MIME-Version", "1.0".to_owned())),
            );
        }
    }
    let header = entity.raw_header();
    let (mut fields, mut start) = (
        RawFields {
            bytes: header,
            at: 0,
        },
        0,
    );
    while let Some((name, value)) = fields.next() {
        let name = &*String::from_utf8_lossy(name);
        if !labels
            .iter()
            .any(|(label, _)| label.eq_ignore_ascii_case(name))
            && rewriter.keeps_field(entity, name)
        {
            out.extend_from_slice(
                rewriter
                    .field(name, value)
                    .as_deref()
                    .unwrap_or(&header[start..fields.at]),
            );
        }
        start = fields.at;
    }
    labels
        .iter()
        .for_each(|(name, value)| out.extend_from_slice(format!("{name}: {value}\r\n").as_bytes()));
    out.extend_from_slice(if labels.is_empty() {
        &header[start..]
    } else {
        b"\r\n"
    });
}

pub fn encode(content: &[u8], encoding: Encoding) -> Vec<u8> {
    match encoding {
        Encoding::Identity => content.to_vec(),
        Encoding::QuotedPrintable => quoted_printable::encode(to_crlf(content)),
        Encoding::Base64 => content
            .chunks(57)
            .flat_map(|line| (STANDARD.encode(line) + "\r\n").into_bytes())
            .collect(),
    }
}

/// Makes every line end CRLF: LF, and bare CR too.
pub fn to_crlf(bytes: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(bytes.len() + bytes.len() / 32);
    let mut rest = bytes;
    while let Some(at) = memchr::memchr2(b'\r', b'\n', rest) {
        out.extend_from_slice(&rest[..at]);
        out.extend_from_slice(b"\r\n");
        rest = &rest[at
            + if rest[at..].starts_with(b"\r\n") {
                2
            } else {
                1
            }..];
    }
    out.extend_from_slice(rest);
    out
}

/// A header-style field with its line end.
pub fn field(name: &str, value: &str) -> Vec<u8> {
    [
        fold(format!("{name}: {value}").as_bytes(), 200, 990).as_slice(),
        b"\r\n",
    ]
    .concat()
}

/// Breaks a line before white space where it can, so that no piece is longer than `width`; a word longer than
/// `longest` is broken too, which adds a space.
pub fn fold(line: &[u8], width: usize, longest: usize) -> Vec<u8> {
    let (mut out, mut rest) = (Vec::with_capacity(line.len() + 8), line);
    while rest.len() > width {
        let is_break = |at: &usize| rest[*at] == b' ' && rest[*at - 1] != b' ';
        let at = (1..=width)
            .rev()
            .find(is_break)
            .or_else(|| (width..rest.len().min(longest)).find(is_break));
        let Some(at) = at.or((rest.len() > longest).then_some(longest)) else {
            break;
        };
        out.extend_from_slice(&rest[..at]);
        out.extend_from_slice(if rest[at] == b' ' { b"\r\n" } else { b"\r\n " });
        rest = &rest[at..];
    }
    out.extend_from_slice(rest);
    out
}
