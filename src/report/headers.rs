//! A block of header-style fields, unfolded: a message's header, or the fields of a report.

mod raw;

use std::ops::Range;

use mail_parser::parsers::MessageStream;

pub use self::raw::{RawFields, field_name};
use super::{
    address,
    limits::{self, Budget, Cost},
    normalise::lines,
};
use crate::text;

/// Names and values lie end to end in one string, which keeps a block to two allocations.
#[derive(Clone, Debug, Default)]
pub struct Headers {
    text: String,
    spans: Vec<Span>,
    /// The [`name_bit`] of each field. Readers mostly ask for fields that are not there, and this says so at once.
    name_bits: NameBits,
}

type NameBits = u128;

/// The same for a name in any letter case, and seldom for two names.
#[inline]
fn name_bit(name: &[u8]) -> NameBits {
    let last = name.last().map_or(0, u8::to_ascii_lowercase);
    1 << ((name.len() * 19 + usize::from(last)) % NameBits::BITS as usize)
}

/// Most fields are spelt as we spell them, and most others differ in their last letter.
fn is_same_name(one: &[u8], other: &[u8]) -> bool {
    let last = |name: &[u8]| name.last().map(u8::to_ascii_lowercase);
    last(one) == last(other) && (one == other || one.eq_ignore_ascii_case(other))
}

/// Where one field lies in [`Headers::text`].
#[derive(Clone, Copy, Debug)]
struct Span {
    name_start: u32,
    value_start: u32,
    end: u32,
}

impl Span {
    fn name(self) -> Range<usize> {
        self.name_start as usize..self.value_start as usize
    }

    fn value(self) -> Range<usize> {
        self.value_start as usize..self.end as usize
    }
}

impl Headers {
    /// Reads the header that `bytes` starts with, and says where the body starts.
    pub fn parse(bytes: &[u8], budget: &mut Budget) -> (Self, usize) {
        let mut fields = RawFields::of(bytes);
        let headers = Self::collect(fields.by_ref(), bytes, budget);
        let blank = lines(&bytes[fields.end()..])
            .next()
            .filter(|line| line.trim_ascii().is_empty());
        (headers, fields.end() + blank.map_or(0, <[u8]>::len))
    }

    /// Reads every field in `bytes`, passing over blank lines and whatever else stands between them.
    pub fn parse_all(bytes: &[u8], budget: &mut Budget) -> Self {
        let mut fields = RawFields::of(bytes);
        let next = || loop {
            match fields.next() {
                None => fields.skip_line()?,
                field => return field,
            }
        };
        Self::collect(std::iter::from_fn(next), bytes, budget)
    }

    fn collect<'a>(
        fields: impl Iterator<Item = (&'a [u8], &'a [u8])>,
        block: &[u8],
        budget: &mut Budget,
    ) -> Self {
        // These sizes suit a usual header, so that most blocks never grow.
        let mut text = Vec::with_capacity(block.len().min(768));
        let mut spans = Vec::with_capacity(12);
        let mut name_bits = 0;
        for (name, value) in fields {
            name_bits |= name_bit(name);
            let value = value.trim_ascii();
            budget.allow(
                value.len() <= limits::FIELD_BYTES,
                "a header field of more than 1 MiB",
            );
            let value = &value[..value.len().min(limits::FIELD_BYTES)];
            let decoded =
                (!value.is_ascii()).then(|| text::decode(value, nearby_charset(block).as_deref()));
            let name_start = text.len() as u32;
            text.extend_from_slice(name);
            let value_start = text.len() as u32;
            unfold(decoded.as_deref().map_or(value, str::as_bytes), |piece| {
                text.extend_from_slice(piece)
            });
            spans.push(Span {
                name_start,
                value_start,
                end: text.len() as u32,
            });
            if !budget.spend(Cost::Fields, 1) {
                break;
            }
        }
        // Every piece is ASCII or was decoded; checking the whole once is much cheaper than checking each.
        String::from_utf8(text)
            .map(|text| Self {
                text,
                spans,
                name_bits,
            })
            .unwrap_or_default()
    }

    /// Makes room for `count` more fields, whose names and values have `bytes` in all.
    pub fn reserve(&mut self, count: usize, bytes: usize) {
        self.spans.reserve_exact(count);
        self.text.reserve_exact(bytes);
    }

    pub fn push(&mut self, name: &str, value: &str) {
        let name_start = self.text.len() as u32;
        self.name_bits |= name_bit(name.as_bytes());
        self.text.push_str(name);
        let value_start = self.text.len() as u32;
        if memchr::memchr(b'\n', value.as_bytes()).is_some() {
            unfold(value.as_bytes(), |piece| {
                self.text.push_str(&String::from_utf8_lossy(piece))
            });
        } else {
            self.text.push_str(value);
        }
        self.spans.push(Span {
            name_start,
            value_start,
            end: self.text.len() as u32,
        });
    }

    /// Whether it has a field that only a mail has. A URL or a line of a log may look like a field too.
    pub fn is_of_a_mail(&self) -> bool {
        ["From", "To", "Subject", "Received", "Message-ID"]
            .iter()
            .any(|name| self.has(name))
    }

    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    /// The bytes that the fields take in memory.
    pub fn size(&self) -> usize {
        self.text.len() + size_of_val(self.spans.as_slice())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        let spans = self.spans.iter();
        spans.map(|span| (&self.text[span.name()], &self.text[span.value()]))
    }

    /// The value of each field with this name, in any letter case.
    pub fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        let text = self.text.as_bytes();
        // Comparing the lengths first rules out most fields at once.
        let has_name = move |span: &&Span| {
            (span.value_start - span.name_start) as usize == name.len()
                && is_same_name(&text[span.name()], name.as_bytes())
        };
        let may_have_it = self.name_bits & name_bit(name.as_bytes()) != 0;
        let candidates = if may_have_it { &self.spans[..] } else { &[] };
        let named = candidates.iter().filter(has_name);
        named.map(|span| &self.text[span.value()])
    }

    /// For a name that is a constant, the compiler makes one test of a bit out of most calls.
    #[inline]
    pub fn get(&self, name: &str) -> Option<&str> {
        if self.name_bits & name_bit(name.as_bytes()) == 0 {
            return None;
        }
        self.first(name)
    }

    #[inline(never)]
    fn first(&self, name: &str) -> Option<&str> {
        self.all(name).next()
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// A field's value with its encoded words decoded, unless it is empty.
    pub fn text(&self, name: &str) -> Option<String> {
        self.get(name)
            .map(decode_words)
            .filter(|text| !text.is_empty())
    }

    /// The first bare address in a field.
    pub fn address(&self, name: &str) -> Option<String> {
        self.all(name).find_map(address::first)
    }

    pub fn message_id(&self) -> Option<String> {
        self.get("Message-ID").and_then(bare_id)
    }
}

impl<N: AsRef<str>, V: AsRef<str>> FromIterator<(N, V)> for Headers {
    fn from_iter<I: IntoIterator<Item = (N, V)>>(fields: I) -> Self {
        let mut headers = Self::default();
        for (name, value) in fields {
            headers.push(name.as_ref(), value.as_ref());
        }
        headers
    }
}

/// Gives `write` the value with each fold as one space.
fn unfold(mut value: &[u8], mut write: impl FnMut(&[u8])) {
    while let Some(at) = memchr::memchr(b'\n', value) {
        write(value[..at].trim_ascii_end());
        write(b" ");
        value = value[at..].trim_ascii_start();
    }
    write(value);
}

/// A message id without its angle brackets.
pub fn bare_id(value: &str) -> Option<String> {
    let inside = match value.split_once('<') {
        Some((_, rest)) => rest.split('>').next().unwrap_or(rest).trim(),
        None => value.trim(),
    };
    (!inside.is_empty()).then(|| inside.to_owned())
}

/// Decodes RFC 2047 encoded words.
pub fn decode_words(value: &str) -> String {
    // The decoder starts again at each `=?` that fails, so a long run of them would take quadratic time.
    const DECODED_BYTES: usize = 8192;
    if memchr::memchr(b'?', value.as_bytes()).is_none() || !value.contains("=?") {
        return value.to_owned();
    }
    let head = text::clip(value, DECODED_BYTES);
    let line = format!("{head}\n");
    let decoded = MessageStream::new(line.as_bytes()).parse_unstructured();
    format!(
        "{}{}",
        decoded.as_text().unwrap_or_default().trim(),
        &value[head.len()..]
    )
}

/// Raw 8-bit header text is most often in the charset of the body.
fn nearby_charset(block: &[u8]) -> Option<String> {
    const MARKER: &[u8] = b"charset=";
    let start = &block[..block.len().min(4096)];
    let after = &start[memchr::memmem::find(start, MARKER)? + MARKER.len()..];
    let unquoted = after.iter().skip_while(|&&byte| byte == b'"');
    let label = unquoted.take_while(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte));
    Some(label.map(|&byte| char::from(byte)).collect())
}

/// Whether a field belongs to the header of a MIME part (RFC 2045 §3).
pub fn is_mime_field(name: &str) -> bool {
    text::strip_word(name, "content-").is_some() || name.eq_ignore_ascii_case("MIME-Version")
}
