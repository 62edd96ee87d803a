//! The MIME tree of a message, with bodies left as they are.
//!
//! mail-parser's own tree decodes every body, recurses without a bound and does not say what it forgave, so the
//! structure is walked here and only the decoding is left to libraries.

use std::{borrow::Cow, sync::Arc};

use bytes::Bytes;
use mail_parser::{decoders::base64::base64_decode, parsers::MessageStream};
use memchr::memmem;

use super::{
    headers::{self, Headers},
    limits::{self, Budget, Cost},
    normalise::{self, lines},
};
use crate::text;

/// A message or one of its parts.
#[derive(Debug, Default)]
pub struct Entity {
    pub headers: Headers,
    /// Lower case, without parameters.
    pub media_type: String,
    /// Header and body.
    pub raw: Bytes,
    pub body: Bytes,
    /// The parts of a multipart.
    pub parts: Vec<Arc<Entity>>,
    /// The message, or header block, that this part encloses.
    pub enclosed: Option<Arc<Entity>>,
    pub flaw: Option<Flaw>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// No boundary was declared, or the declared one is not the one in use.
    NoBoundary,
    Unclosed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Identity,
    Base64,
    QuotedPrintable,
}

impl Entity {
    pub fn parse(raw: Bytes, budget: &mut Budget) -> Arc<Self> {
        Self::parse_at(raw, "text/plain", 0, budget)
    }

    /// Parses a message that was found inside another, in whatever shape.
    pub fn parse_found(raw: Bytes, budget: &mut Budget) -> Arc<Self> {
        Self::parse(tidy(&raw), budget)
    }

    /// An entity with no header, to show text that was cut out of something else.
    pub fn from_text(text: impl Into<Bytes>) -> Arc<Self> {
        let body = text.into();
        Arc::new(Self {
            media_type: "text/plain".into(),
            raw: body.clone(),
            body,
            ..Self::default()
        })
    }

    fn parse_at(raw: Bytes, default_type: &str, depth: usize, budget: &mut Budget) -> Arc<Self> {
        let (headers, body_start) = Headers::parse(&raw, budget);
        let declared = headers
            .get("Content-Type")
            .and_then(|value| value.split([';', ' ', '\t', '(']).next());
        let media_type = declared
            .filter(|name| name.contains('/'))
            .unwrap_or(default_type)
            .to_ascii_lowercase();
        let mut entity = Self {
            headers,
            media_type,
            body: raw.slice(body_start..),
            raw,
            ..Self::default()
        };
        let is_multipart = entity.media_type.starts_with("multipart/");
        if (is_multipart || entity.encloses_message())
            && budget.allow(depth < limits::DEPTH, "more than 64 levels of nesting")
        {
            if is_multipart {
                entity.split(depth, budget);
            } else if entity.encoding() == Encoding::Identity {
                let message = normalise::skip_preface(&entity.body);
                entity.enclosed = Some(Self::parse_at(message, "text/plain", depth + 1, budget));
            } else if budget.spend(Cost::Decoded, entity.body.len()) {
                entity.enclosed = Some(Self::parse_at(
                    tidy(&entity.decoded()),
                    "text/plain",
                    depth + 1,
                    budget,
                ));
            }
        }
        Arc::new(entity)
    }

    fn split(&mut self, depth: usize, budget: &mut Budget) {
        let mut found = self
            .parameter("boundary")
            .and_then(|boundary| split(&self.body, boundary.as_bytes(), budget));
        if found.is_none() && !self.body.trim_ascii().is_empty() {
            self.flaw = Some(Flaw::NoBoundary);
            found =
                guess_boundary(&self.body).and_then(|boundary| split(&self.body, boundary, budget));
        }
        let Some((parts, closed)) = found else { return };
        self.flaw = self.flaw.or((!closed).then_some(Flaw::Unclosed));
        let default_type = if self.media_type == "multipart/digest" {
            "message/rfc822"
        } else {
            "text/plain"
        };
        self.parts = parts
            .into_iter()
            .map(|part| Self::parse_at(part, default_type, depth + 1, budget))
            .collect();
    }

    /// This entity read as the multipart that its body looks like, whatever its header says.
    pub fn as_multipart(&self, budget: &mut Budget) -> Option<Arc<Self>> {
        guess_boundary(&self.body)?;
        let (headers, raw, body) = (self.headers.clone(), self.raw.clone(), self.body.clone());
        let mut entity = Self {
            headers,
            media_type: self.media_type.clone(),
            raw,
            body,
            ..Self::default()
        };
        entity.split(0, budget);
        Some(Arc::new(entity))
    }

    fn encloses_message(&self) -> bool {
        let name = self.media_type.as_str();
        name.contains("/rfc822")
            || matches!(name, "message/global" | "message/global-headers")
            || (name == "application/octet-stream"
                && self
                    .file_name()
                    .is_some_and(|file| file.to_ascii_lowercase().ends_with(".eml")))
    }

    /// A Content-Type parameter.
    pub fn parameter(&self, name: &str) -> Option<Cow<'_, str>> {
        let mut rest = self.headers.get("Content-Type")?;
        while let Some((before, after)) = rest.split_once('=') {
            let after = after.trim_ascii_start();
            let value;
            (value, rest) = match after.strip_prefix('"') {
                Some(quoted) => quoted.split_once('"').unwrap_or((quoted, "")),
                None => after.split_once([';', ' ', '\t']).unwrap_or((after, "")),
            };
            let key = before
                .trim_ascii_end()
                .rsplit([';', ' ', '\t'])
                .next()
                .unwrap_or_default();
            if key.eq_ignore_ascii_case(name) {
                return Some(Cow::Borrowed(value));
            }
        }
        self.extended_parameter("Content-Type", name)
            .map(Cow::Owned)
    }

    /// A parameter that may be split or encoded (RFC 2231).
    fn extended_parameter(&self, header: &str, name: &str) -> Option<String> {
        let line = format!("{}\n", text::clip(self.headers.get(header)?, 4096));
        let parsed = MessageStream::new(line.as_bytes()).parse_content_type();
        parsed.as_content_type()?.attribute(name).map(str::to_owned)
    }

    pub fn file_name(&self) -> Option<String> {
        self.extended_parameter("Content-Disposition", "filename")
            .or_else(|| self.extended_parameter("Content-Type", "name"))
    }

    pub fn encoding(&self) -> Encoding {
        match self
            .headers
            .get("Content-Transfer-Encoding")
            .map(|value| value.trim_start_matches('"'))
        {
            Some(value) if text::strip_word(value, "base64").is_some() => Encoding::Base64,
            Some(value) if text::strip_word(value, "quoted-printable").is_some() => {
                Encoding::QuotedPrintable
            }
            _ => Encoding::Identity,
        }
    }

    /// The body without its transfer encoding. A body that is not what its label says is returned as it stands.
    pub fn decoded(&self) -> Bytes {
        self.decoded_start(usize::MAX)
    }

    /// [`Self::decoded`] for at most `limit` bytes of the body.
    pub fn decoded_start(&self, limit: usize) -> Bytes {
        let body = self.body.slice(..self.body.len().min(limit));
        let decoded = match self.encoding() {
            Encoding::Identity => None,
            Encoding::Base64 => {
                base64_decode(&body).or_else(|| base64_before_footer(&body, self.is_text()))
            }
            Encoding::QuotedPrintable => Some(decode_quoted_printable(&body)),
        };
        decoded.map_or(body, Bytes::from)
    }

    /// The decoded body as text.
    pub fn text(&self) -> String {
        text::decode(&self.decoded(), self.parameter("charset").as_deref()).into_owned()
    }

    /// The header block as it stands, with the blank line that ends it.
    pub fn raw_header(&self) -> &[u8] {
        &self.raw[..self.raw.len() - self.body.len()]
    }

    /// The parts that are not multiparts, in order. Enclosed messages count as one part each.
    pub fn leaves(self: &Arc<Self>) -> Vec<&Arc<Self>> {
        let (mut leaves, mut pending) = (Vec::new(), vec![self]);
        while let Some(entity) = pending.pop() {
            if entity.parts.is_empty() {
                leaves.push(entity);
            }
            pending.extend(entity.parts.iter().rev());
        }
        leaves
    }

    /// Whether the body is meant to be read as text. A multipart that could not be split is.
    pub fn is_text(&self) -> bool {
        self.enclosed.is_none()
            && self.parts.is_empty()
            && (self.media_type.starts_with("text/") || self.media_type.starts_with("multipart/"))
    }
}

fn tidy(message: &Bytes) -> Bytes {
    normalise::skip_preface(
        normalise::mend_line_ends(message)
            .as_ref()
            .unwrap_or(message),
    )
}

/// The parts between the delimiters, and whether the last delimiter closes the multipart.
fn split(body: &Bytes, boundary: &[u8], budget: &mut Budget) -> Option<(Vec<Bytes>, bool)> {
    if boundary.is_empty() || !budget.spend(Cost::Scanned, body.len()) {
        return None;
    }
    let delimiter = [b"--", boundary].concat();
    let (mut parts, mut start) = (Vec::new(), None);
    for at in memmem::find_iter(body, &delimiter) {
        let Some(line) = Delimiter::around(body, at, delimiter.len()) else {
            if budget.spend(Cost::FalseBoundaries, 1) {
                continue;
            }
            break;
        };
        if let Some(start) = start {
            parts.push(body.slice(start..line.before.max(start)));
        }
        if line.closes {
            return start.map(|_| (parts, true));
        }
        if !budget.spend(Cost::Parts, 1) {
            return Some((parts, true));
        }
        start = Some(line.after);
    }
    let last = body.slice(start?..);
    if !last.trim_ascii().is_empty() {
        parts.push(last);
    }
    Some((parts, false))
}

/// A delimiter line, which owns the line break before it (RFC 2046 §5.1.1).
struct Delimiter {
    before: usize,
    after: usize,
    closes: bool,
}

impl Delimiter {
    fn around(body: &[u8], at: usize, length: usize) -> Option<Self> {
        let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t');
        let head = &body[..at - body[..at].iter().rev().take(4).take_while(is_blank).count()];
        let head = if head.is_empty() {
            head
        } else {
            head.strip_suffix(b"\n")?
        };
        let closes = body[at + length..].starts_with(b"--");
        let mut after = at + length + if closes { 2 } else { 0 };
        after += body[after..]
            .iter()
            .take_while(|byte| is_blank(byte) || **byte == b'\r')
            .count();
        let before = head.strip_suffix(b"\r").unwrap_or(head).len();
        matches!(body.get(after), None | Some(b'\n')).then(|| Self {
            before,
            after: body.len().min(after + 1),
            closes,
        })
    }
}

/// A line that starts with two hyphens and is followed by a Content field.
fn guess_boundary(body: &[u8]) -> Option<&[u8]> {
    let head = &body[..body.len().min(limits::PROSE_BYTES)];
    lines(head)
        .zip(lines(head).skip(1))
        .find_map(|(line, next)| {
            let boundary = line.trim_ascii_end().strip_prefix(b"--")?;
            let name = headers::field_name(next)?;
            (text::strip_word(name, "content-").is_some()
                || name.eq_ignore_ascii_case("mime-version"))
            .then_some(boundary)
        })
}

/// Lists and scanners append plain text to base64 bodies. In a text part it is kept, as text.
fn base64_before_footer(body: &[u8], keeps_footer: bool) -> Option<Vec<u8>> {
    let is_base64 = |line: &&[u8]| {
        line.trim_ascii()
            .iter()
            .all(|b| b.is_ascii_alphanumeric() || b"+/=".contains(b))
    };
    let (encoded, footer) = body.split_at(lines(body).take_while(is_base64).map(<[u8]>::len).sum());
    let decoded = base64_decode(encoded).filter(|decoded| decoded.len() >= 12)?;
    Some(if keeps_footer {
        [&decoded, &b"\r\n"[..], footer].concat()
    } else {
        decoded
    })
}

/// Keeps a stray `=` and raw 8-bit bytes, which the library decoders refuse or drop.
fn decode_quoted_printable(body: &[u8]) -> Vec<u8> {
    use mail_parser::decoders::quoted_printable::quoted_printable_decode_char as unhex;
    let mut decoded = Vec::with_capacity(body.len());
    for line in lines(body) {
        let content = line.trim_ascii_end();
        let mut rest = content.strip_suffix(b"=").unwrap_or(content);
        while let Some(at) = memchr::memchr(b'=', rest) {
            decoded.extend_from_slice(&rest[..at]);
            let byte = rest
                .get(at + 1..at + 3)
                .and_then(|pair| unhex(pair[0], pair[1]));
            decoded.push(byte.unwrap_or(b'='));
            rest = &rest[at + if byte.is_some() { 3 } else { 1 }..];
        }
        decoded.extend_from_slice(rest);
        if !content.ends_with(b"=") && line.ends_with(b"\n") {
            decoded.extend_from_slice(b"\r\n");
        }
    }
    decoded
}
