//! The MIME tree of a message, with bodies left as they are.
//!
//! mail-parser's own tree decodes every body, recurses without a bound and does not say what it forgave, so the
//! structure is walked here and only the decoding is left to libraries.

mod multipart;
mod signature;
mod transfer;

use std::{
    borrow::Cow,
    sync::{Arc, OnceLock},
};

use bytes::Bytes;
use mail_parser::parsers::MessageStream;

pub use self::signature::Archive;
use super::{
    headers::Headers,
    infer::letter::Letter,
    limits::{self, Budget, Cost},
    normalise,
    part_text::Prose,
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
    /// What `containers` found in this part, if it is an archive and was opened.
    pub opened: OnceLock<Box<Opened>>,
    /// The body as plain text, once a reader has asked for it.
    pub(super) prose: OnceLock<Box<Prose>>,
    /// The text of a whole message, once a reader has asked for it.
    pub(super) letter: OnceLock<Box<Letter>>,
}

/// The inside of an archive or an Outlook file.
#[derive(Debug)]
pub struct Opened {
    pub members: Vec<Arc<Entity>>,
    /// Why some or all of it was not read, in words that follow "it".
    pub problem: Option<String>,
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
        Self::parse(normalised(&raw), budget)
    }

    /// Parses a member of an archive that lies `depth` levels deep.
    pub fn parse_member(raw: Bytes, depth: usize, budget: &mut Budget) -> Arc<Self> {
        Self::parse_at(raw, "text/plain", depth, budget)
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
        let is_container = is_multipart || entity.encloses_message();
        if is_container && budget.allow(depth < limits::DEPTH, "more than 64 levels of nesting") {
            if is_multipart {
                entity.parse_parts(depth, budget);
            } else {
                entity.parse_enclosed(depth, budget);
            }
        }
        Arc::new(entity)
    }

    fn parse_enclosed(&mut self, depth: usize, budget: &mut Budget) {
        let message = if self.encoding() == Encoding::Identity {
            normalise::skip_preface(&self.body)
        } else if budget.spend(Cost::Decoded, self.body.len()) {
            normalised(&self.decoded())
        } else {
            return;
        };
        self.enclosed = Some(Self::parse_at(message, "text/plain", depth + 1, budget));
    }

    fn parse_parts(&mut self, depth: usize, budget: &mut Budget) {
        let declared = self.parameter("boundary");
        let mut split =
            declared.and_then(|boundary| multipart::split(&self.body, boundary.as_bytes(), budget));
        if split.is_none() && !self.body.trim_ascii().is_empty() {
            self.flaw = Some(Flaw::NoBoundary);
            let guessed = multipart::guess_boundary(&self.body);
            split = guessed.and_then(|boundary| multipart::split(&self.body, boundary, budget));
        }
        let Some(split) = split else { return };
        if split.is_unclosed {
            self.flaw.get_or_insert(Flaw::Unclosed);
        }
        // RFC 2046 §5.1.5 gives the parts of a digest another default.
        let default_type = if self.media_type == "multipart/digest" {
            "message/rfc822"
        } else {
            "text/plain"
        };
        let parse = |part| Self::parse_at(part, default_type, depth + 1, budget);
        self.parts = split.parts.into_iter().map(parse).collect();
    }

    /// This entity read as the multipart that its body looks like, whatever its header says.
    pub fn as_multipart(&self, budget: &mut Budget) -> Option<Arc<Self>> {
        multipart::guess_boundary(&self.body)?;
        let mut entity = Self {
            headers: self.headers.clone(),
            media_type: self.media_type.clone(),
            raw: self.raw.clone(),
            body: self.body.clone(),
            ..Self::default()
        };
        entity.parse_parts(0, budget);
        Some(Arc::new(entity))
    }

    fn encloses_message(&self) -> bool {
        let is_eml = |file: String| file.to_ascii_lowercase().ends_with(".eml");
        let is_labelled = match self.media_type.as_str() {
            "message/global" | "message/global-headers" => true,
            "application/octet-stream" => self.file_name().is_some_and(is_eml),
            other => other.contains("/rfc822"),
        };
        // Some programs label an Outlook file as a message.
        is_labelled && self.archive().is_none()
    }

    /// The kind of archive that this part is by its content, if any.
    pub fn archive(&self) -> Option<Archive> {
        // A tar file has its signature at byte 257, and base64 takes four bytes for three.
        const SIGNATURE_BYTES: usize = 384;
        if !self.parts.is_empty() || self.enclosed.is_some() {
            return None;
        }
        Archive::of(&self.decoded_start(SIGNATURE_BYTES))
    }

    /// The parts of a multipart, or the members of an archive that was opened.
    pub fn children(&self) -> &[Arc<Self>] {
        match self.opened.get() {
            Some(opened) => &opened.members,
            None => &self.parts,
        }
    }

    /// A Content-Type parameter.
    pub fn parameter(&self, name: &str) -> Option<Cow<'_, str>> {
        let mut rest = self.headers.get("Content-Type")?;
        while let Some((before, after)) = rest.split_once('=') {
            let after = after.trim_ascii_start();
            let (value, after_value) = match after.strip_prefix('"') {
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
            rest = after_value;
        }
        self.extended_parameter("Content-Type", name)
            .map(Cow::Owned)
    }

    /// A parameter that may be split or encoded (RFC 2231).
    fn extended_parameter(&self, header: &str, name: &str) -> Option<String> {
        let value = text::clip(self.headers.get(header)?, 4096);
        text::find_word(value, name)?;
        let line = format!("{value}\n");
        let parsed = MessageStream::new(line.as_bytes()).parse_content_type();
        parsed.as_content_type()?.attribute(name).map(str::to_owned)
    }

    pub fn file_name(&self) -> Option<String> {
        self.extended_parameter("Content-Disposition", "filename")
            .or_else(|| self.extended_parameter("Content-Type", "name"))
    }

    pub fn encoding(&self) -> Encoding {
        let label = self
            .headers
            .get("Content-Transfer-Encoding")
            .unwrap_or_default();
        let starts_with =
            |name: &str| text::strip_word(label.trim_start_matches('"'), name).is_some();
        if starts_with("base64") {
            Encoding::Base64
        } else if starts_with("quoted-printable") {
            Encoding::QuotedPrintable
        } else {
            Encoding::Identity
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
            Encoding::Base64 => transfer::base64(&body, self.is_text()),
            Encoding::QuotedPrintable => Some(transfer::quoted_printable(&body)),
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

    /// The parts that are not multiparts, in order. Enclosed messages count as one part each,
    /// and the members of an archive stand in its place.
    pub fn leaves(self: &Arc<Self>) -> Vec<&Arc<Self>> {
        self.leaves_by(Self::children)
    }

    pub fn first_text_leaf(self: &Arc<Self>) -> Option<&Arc<Self>> {
        self.leaves().into_iter().find(|leaf| leaf.is_text())
    }

    /// [`Self::leaves`] as they stand in the mail, with each archive as one part.
    pub fn leaves_as_sent(self: &Arc<Self>) -> Vec<&Arc<Self>> {
        self.leaves_by(|entity| &entity.parts)
    }

    fn leaves_by(self: &Arc<Self>, children: fn(&Self) -> &[Arc<Self>]) -> Vec<&Arc<Self>> {
        let mut leaves = Vec::new();
        let mut pending = vec![self];
        while let Some(entity) = pending.pop() {
            if children(entity).is_empty() {
                leaves.push(entity);
            }
            pending.extend(children(entity).iter().rev());
        }
        leaves
    }

    /// Whether the body is meant to be read as text. A multipart that could not be split is.
    pub fn is_text(&self) -> bool {
        self.enclosed.is_none()
            && self.children().is_empty()
            && (self.media_type.starts_with("text/") || self.media_type.starts_with("multipart/"))
    }
}

/// A message with usable line ends, starting at its header.
fn normalised(message: &Bytes) -> Bytes {
    let mended = normalise::mend_line_ends(message);
    normalise::skip_preface(mended.as_ref().unwrap_or(message))
}
