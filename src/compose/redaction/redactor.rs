//! Replaces the recipients' local parts with keyed tokens, and drops their names (RFC 6590).

use mail_builder::headers::{Header, text::Text};
use mail_parser::parsers::MessageStream;

use super::{
    json_samples,
    people::{Person, mailboxes},
    scrub::Scrubber,
    terms::Terms,
    words::Scope,
};
use crate::{
    compose::{
        rewrite::{self, Body, Rewriter},
        uri,
    },
    report::{
        fields::{self, Syntax},
        headers::{Headers, decode_words},
        mime::{Encoding, Entity},
    },
    text,
};

pub struct Redactor {
    scrubber: Scrubber,
    /// A sample inside a sample is scrubbed as text, which bounds the depth.
    is_in_sample: bool,
}

impl Redactor {
    pub fn new(terms: Terms) -> Self {
        Self {
            scrubber: Scrubber { terms },
            is_in_sample: false,
        }
    }

    pub fn text(&self, text: &str, scope: Scope) -> String {
        self.scrubber.scrub(text.as_bytes(), scope).map_or_else(
            || text.to_owned(),
            |scrubbed| String::from_utf8_lossy(&scrubbed).into_owned(),
        )
    }

    /// The value for a field of our own report, or `None` if no valid one is left once it is redacted.
    pub fn own_field(&self, name: &str, value: &str) -> Option<String> {
        let scopes: &[Scope] = match name {
            "Feedback-Type" | "User-Agent" | "Version" => return Some(value.to_owned()),
            "Reported-URI" => {
                return uri::strict(&self.text(value, Scope::Prose))
                    .filter(|uri| Syntax::Uri.check(uri).is_ok());
            }
            // A recipient's `john.doe` also matches in `john@doe.example`, and takes the `@` with it.
            "Original-Mail-From" | "Original-Rcpt-To" | "Removal-Recipient" => {
                &[Scope::Compounds, Scope::Addresses]
            }
            _ => &[Scope::Compounds],
        };
        let syntax = fields::find(name)?.syntax;
        scopes
            .iter()
            .map(|&scope| self.text(value, scope))
            .find(|redacted| syntax.check(redacted).is_ok())
    }

    /// An address field in which the hidden recipients have no display name.
    fn address_field(&self, name: &str, value: &str) -> Option<Vec<u8>> {
        let listed = mailboxes(value);
        listed
            .iter()
            .find(|Person { address, .. }| self.text(address, Scope::Addresses) != *address)?;
        let is_plain = |name: &str| {
            name.bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || b" .-'".contains(&byte))
        };
        let write = |Person { name, address }: &Person| match (
            self.text(address, Scope::Compounds),
            name,
        ) {
            (same, Some(name)) if same == *address && is_plain(name) => {
                format!("\"{}\" <{address}>", self.text(name, Scope::Prose))
            }
            (address, _) => format!("<{address}>"),
        };
        let written: Vec<_> = listed
            .iter()
            .map(|mailbox| write(mailbox).replace(char::is_control, ""))
            .collect();
        Some(format!("{name}: {}\r\n", written.join(",\r\n ")).into_bytes())
    }

    /// A file name in several pieces (RFC 2231 §3) shows an address only once it is joined.
    fn split_file_name(&self, name: &str, value: &str) -> Option<Vec<u8>> {
        let line = value
            .contains("name*0")
            .then(|| format!("{}\n", text::clip(value.trim(), 4096)))?;
        let parsed = MessageStream::new(line.as_bytes()).parse_content_type();
        let (key, file) = ["filename", "name"]
            .into_iter()
            .find_map(|key| Some((key, parsed.as_content_type()?.attribute(key)?)))?;
        let scrubbed = self.scrubber.scrub(file.as_bytes(), Scope::Prose)?;
        let plain: String = scrubbed
            .iter()
            .map(|&byte| {
                if byte.is_ascii_alphanumeric() || b".@-".contains(&byte) {
                    byte.into()
                } else {
                    '_'
                }
            })
            .collect();
        let kept = line.split(';').map(str::trim).filter(|parameter| {
            !parameter.contains("name*") && !parameter.contains(char::is_control)
        });
        Some(rewrite::field(
            name,
            &format!("{}; {key}=\"{plain}\"", kept.collect::<Vec<_>>().join("; ")),
        ))
    }

    fn samples(&mut self, json: &[u8]) -> Option<Vec<u8>> {
        if std::mem::replace(&mut self.is_in_sample, true) {
            return None;
        }
        let rewritten = json_samples::rewrite(json, self);
        self.is_in_sample = false;
        rewritten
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
            let redacted = self.text(value, scope);
            is_changed |= redacted != value;
            rewritten.extend(rewrite::field(name, &redacted));
        }
        is_changed.then_some(rewritten)
    }
}

impl Rewriter for Redactor {
    fn field(&mut self, name: &str, value: &[u8]) -> Option<Vec<u8>> {
        let is = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
        let readable = text::decode(value, None);
        if is(&["To", "Cc", "Bcc", "From", "Reply-To", "Resent-To"])
            && let Some(field) = self.address_field(name, &readable)
        {
            return Some(field);
        }
        if is(&["Content-Type", "Content-Disposition"])
            && let Some(field) = self.split_file_name(name, &readable)
        {
            return Some(field);
        }
        let scope = field_scope(name, &readable);
        let unfolded = readable
            .split_ascii_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        let decoded = decode_words(&unfolded);
        let scrubbed = self.text(&decoded, scope);
        let value = match self.scrubber.scrub(value, scope) {
            _ if scrubbed != decoded && (decoded != unfolded || str::from_utf8(value).is_err()) => {
                return Some(encoded_field(name, &scrubbed));
            }
            None if scrubbed != decoded => format!(" {scrubbed}\r\n").into_bytes(),
            in_place => in_place?,
        };
        Some([name.as_bytes(), b":", &value].concat())
    }

    fn body(&mut self, leaf: &Entity) -> Option<Body> {
        let decoded = leaf.decoded();
        let same_encoding = |content| Body {
            content,
            encoding: leaf.encoding(),
            is_converted: false,
        };
        if leaf.media_type.contains("/feedback")
            && let Some(fields) = self.report_fields(&decoded)
        {
            return Some(same_encoding(fields));
        }
        let opened = self.samples(&decoded);
        let scope = if leaf.is_text() || leaf.media_type.ends_with("json") {
            Scope::Prose
        } else {
            Scope::Addresses
        };
        let scrubbed = self
            .scrubber
            .scrub(opened.as_deref().unwrap_or(&decoded), scope)
            .or(opened);
        if leaf.is_text() {
            // In UTF-16 or a legacy charset, an address or a name may show only once the text is decoded.
            let bytes = scrubbed.as_deref().unwrap_or(&decoded);
            let readable = text::decode(bytes, leaf.parameter("charset").as_deref());
            if readable.as_bytes() != bytes
                && let Some(content) = self.scrubber.scrub(readable.as_bytes(), Scope::Prose)
            {
                return Some(Body {
                    content,
                    encoding: Encoding::QuotedPrintable,
                    is_converted: true,
                });
            }
        }
        scrubbed.map(same_encoding)
    }

    fn between(&mut self, bytes: &[u8]) -> Option<Vec<u8>> {
        self.scrubber.scrub(bytes, Scope::Compounds)
    }
}

/// A single name is left alone where it could be a word of the message's structure.
fn field_scope(name: &str, value: &str) -> Scope {
    let name = name.to_ascii_lowercase();
    let is_structure = match name.as_str() {
        "return-path" | "mime-version" => true,
        "content-description" => false,
        "content-type" | "content-disposition" => {
            let value = value.to_ascii_lowercase();
            let names_a_file = value.contains("name") && !value.contains("boundary");
            !names_a_file
        }
        other => other.starts_with("content-"),
    };
    if is_structure {
        Scope::Compounds
    } else {
        Scope::Prose
    }
}

/// A field whose text had encoded words. An address at its end, and parameters, may not be inside one.
fn encoded_field(name: &str, text: &str) -> Vec<u8> {
    let text = text.replace(char::is_control, " ");
    if text::strip_word(name, "content-").is_some() {
        return rewrite::field(name, &text.replace(|c: char| !c.is_ascii(), "_"));
    }
    let (words, address) = text
        .rfind(" <")
        .filter(|_| text.ends_with('>'))
        .map_or((text.as_str(), ""), |at| text.split_at(at));
    let mut field = format!("{name}: ").into_bytes();
    Text::new(words).write_header(&mut field, name.len() + 2);
    [field.trim_ascii_end(), address.as_bytes(), b"\r\n"].concat()
}
