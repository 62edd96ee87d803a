//! Rewrites a message with its hidden people taken out, choosing how much to replace in each kind of part.

use super::{header_fields, json_samples, scrub::Scrubber, words::Scope};
use crate::{
    compose::{
        rewrite::{Body, Rewriter},
        wire,
    },
    report::{
        headers::Headers,
        mime::{Encoding, Entity},
    },
    text,
};

pub struct Redactor<'a> {
    scrubber: &'a Scrubber,
    /// A sample inside a sample is scrubbed as text, which bounds the depth.
    is_in_sample: bool,
}

impl Rewriter for Redactor<'_> {
    fn field(&mut self, name: &str, value: &[u8]) -> Option<Vec<u8>> {
        header_fields::redact(self.scrubber, name, value)
    }

    fn body(&mut self, leaf: &Entity) -> Option<Body> {
        let content = leaf.decoded();
        let in_same_encoding = |content| Body {
            content,
            encoding: leaf.encoding(),
            is_converted: false,
        };
        if leaf.media_type.contains("/feedback")
            && let Some(fields) = self.report_fields(&content)
        {
            return Some(in_same_encoding(fields));
        }

        // Each step works on what the one before it has left.
        let mut redacted = self.mail_samples(&content);
        let so_far = redacted.as_deref().unwrap_or(&content);
        if let Some(scrubbed) = self.scrubber.scrub(so_far, body_scope(leaf)) {
            redacted = Some(scrubbed);
        }
        let so_far = redacted.as_deref().unwrap_or(&content);
        if let Some(converted) = self.in_other_charset(leaf, so_far) {
            return Some(converted);
        }
        redacted.map(in_same_encoding)
    }

    fn between(&mut self, bytes: &[u8]) -> Option<Vec<u8>> {
        self.scrubber.scrub(bytes, Scope::Compounds)
    }
}

impl<'a> Redactor<'a> {
    pub fn new(scrubber: &'a Scrubber) -> Self {
        Self {
            scrubber,
            is_in_sample: false,
        }
    }

    /// The JSON with the mails in it redacted, or `None` if it has none that change.
    fn mail_samples(&mut self, json: &[u8]) -> Option<Vec<u8>> {
        if self.is_in_sample {
            return None;
        }
        self.is_in_sample = true;
        let rewritten = json_samples::rewrite(json, self);
        self.is_in_sample = false;
        rewritten
    }

    /// In UTF-16 or a legacy charset, an address or a name may show only once the text is decoded.
    fn in_other_charset(&self, leaf: &Entity, content: &[u8]) -> Option<Body> {
        if !leaf.is_text() {
            return None;
        }
        let in_utf8 = text::decode(content, leaf.parameter("charset").as_deref());
        if in_utf8.as_bytes() == content {
            return None;
        }
        Some(Body {
            content: self.scrubber.scrub(in_utf8.as_bytes(), Scope::Prose)?,
            encoding: Encoding::QuotedPrintable,
            is_converted: true,
        })
    }

    /// The feedback part of an enclosed report, or `None` if no field of it changes.
    fn report_fields(&self, part: &[u8]) -> Option<Vec<u8>> {
        let hides_someone = !self.scrubber.terms.addresses.is_empty();
        let mut rewritten = Vec::new();
        let mut is_changed = false;
        for (name, value) in Headers::parse_all(part, &mut Default::default()).iter() {
            // The canonicalized copies would give away what is hidden (RFC 6591 §3.2.4).
            if hides_someone && text::strip_word(name, "dkim-canonicalized").is_some() {
                is_changed = true;
                continue;
            }
            // A recipient called `opt-out` is no reason to lose the type.
            let scope = if name.eq_ignore_ascii_case("Feedback-Type") {
                Scope::Addresses
            } else if name.eq_ignore_ascii_case("Reported-URI") {
                Scope::Prose
            } else {
                Scope::Compounds
            };
            let redacted = self.scrubber.scrub_text(value, scope);
            is_changed |= redacted != value;
            rewritten.extend(wire::field(name, &redacted));
        }
        is_changed.then_some(rewritten)
    }
}

/// In a binary file a few letters spell a name by chance, and an edit breaks the file.
fn body_scope(leaf: &Entity) -> Scope {
    if leaf.is_text() || leaf.media_type.ends_with("json") {
        Scope::Prose
    } else {
        Scope::Addresses
    }
}
