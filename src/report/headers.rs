//! A block of header-style fields, unfolded: a message's header, or the fields of a report.

use mail_parser::parsers::MessageStream;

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
    /// Where each field's name starts, its value starts, and its value ends.
    spans: Vec<[u32; 3]>,
}

impl Headers {
    /// Reads the header that `bytes` starts with, and says where the body starts.
    pub fn parse(bytes: &[u8], budget: &mut Budget) -> (Self, usize) {
        let mut fields = RawFields { bytes, at: 0 };
        let headers = Self::collect(fields.by_ref(), bytes, budget);
        let blank = lines(&bytes[fields.at..])
            .next()
            .filter(|line| line.trim_ascii().is_empty());
        (headers, fields.at + blank.map_or(0, <[u8]>::len))
    }

    /// Reads every field in `bytes`, passing over blank lines and whatever else stands between them.
    pub fn parse_all(bytes: &[u8], budget: &mut Budget) -> Self {
        let mut fields = RawFields { bytes, at: 0 };
        let next = || loop {
            match fields.next() {
                None => fields.at += lines(&bytes[fields.at..]).next()?.len(),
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
        let (mut text, mut spans) = (
            Vec::with_capacity(block.len().min(768)),
            Vec::with_capacity(12),
        );
        for (name, value) in fields {
            let value = value.trim_ascii();
            budget.allow(
                value.len() <= limits::FIELD_BYTES,
                "a header field of more than 1 MiB",
            );
            let value = &value[..value.len().min(limits::FIELD_BYTES)];
            let decoded =
                (!value.is_ascii()).then(|| text::decode(value, nearby_charset(block).as_deref()));
            let start = text.len() as u32;
            text.extend_from_slice(name);
            let middle = text.len() as u32;
            unfold(decoded.as_deref().map_or(value, str::as_bytes), |piece| {
                text.extend_from_slice(piece)
            });
            spans.push([start, middle, text.len() as u32]);
            if !budget.spend(Cost::Fields, 1) {
                break;
            }
        }
        // Every piece is ASCII or was decoded; checking the whole once is much cheaper than checking each.
        String::from_utf8(text)
            .map(|text| Self { text, spans })
            .unwrap_or_default()
    }

    pub fn push(&mut self, name: &str, value: &str) {
        let start = self.text.len() as u32;
        self.text.push_str(name);
        let middle = self.text.len() as u32;
        unfold(value.as_bytes(), |piece| {
            self.text.push_str(&String::from_utf8_lossy(piece))
        });
        self.spans.push([start, middle, self.text.len() as u32]);
    }

    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    /// The bytes that the fields take in memory.
    pub fn size(&self) -> usize {
        self.text.len() + size_of_val(self.spans.as_slice())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        let slice = |from: u32, to: u32| &self.text[from as usize..to as usize];
        self.spans
            .iter()
            .map(move |&[start, middle, end]| (slice(start, middle), slice(middle, end)))
    }

    pub fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        let text = self.text.as_bytes();
        self.spans
            .iter()
            .filter(move |[start, middle, _]| {
                (middle - start) as usize == name.len()
                    && text[*start as usize..*middle as usize].eq_ignore_ascii_case(name.as_bytes())
            })
            .map(|&[_, middle, end]| &self.text[middle as usize..end as usize])
    }

    pub fn get(&self, name: &str) -> Option<&str> {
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
        self.all(name)
            .find_map(|value| address::list(value).into_iter().next())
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
    let inside = value
        .split_once('<')
        .map_or(value, |(_, rest)| rest.split('>').next().unwrap_or(rest))
        .trim();
    (!inside.is_empty()).then(|| inside.to_owned())
}

/// Decodes RFC 2047 encoded words.
pub fn decode_words(value: &str) -> String {
    // The decoder starts again at each `=?` that fails, so a long run of them would take quadratic time.
    const DECODED_BYTES: usize = 8192;
    if !value.contains("=?") {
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
    let head = &block[..block.len().min(4096)];
    let after = &head[memchr::memmem::find(head, b"charset=")? + 8..];
    let label = after
        .iter()
        .skip_while(|&&byte| byte == b'"')
        .take_while(|&&b| b.is_ascii_alphanumeric() || b"-_".contains(&b));
    Some(label.map(|&byte| char::from(byte)).collect())
}

/// Whether a field belongs to the header of a MIME part (RFC 2045 §3).
pub fn is_mime_field(name: &str) -> bool {
    text::strip_word(name, "content-").is_some() || name.eq_ignore_ascii_case("MIME-Version")
}

/// The name of the field that `line` starts.
pub fn field_name(line: &[u8]) -> Option<&str> {
    str::from_utf8(field_start(line)?.0).ok()
}

/// The field's name, which is ASCII, and where its value starts.
fn field_start(line: &[u8]) -> Option<(&[u8], usize)> {
    let length = line
        .iter()
        .position(|&byte| byte == b':' || !byte.is_ascii_graphic())?;
    let colon = length
        + line[length..]
            .iter()
            .take_while(|&&byte| byte == b' ' || byte == b'\t')
            .count();
    let is_name = (1..=128).contains(&length) && !matches!(line[0], b'-' | b'<' | b'{' | b'"');
    (is_name && line.get(colon) == Some(&b':')).then_some((&line[..length], colon + 1))
}

/// The fields at the start of some bytes, as they stand. `at` is where the next one would start.
pub struct RawFields<'a> {
    pub bytes: &'a [u8],
    pub at: usize,
}

impl<'a> Iterator for RawFields<'a> {
    type Item = (&'a [u8], &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        let rest = &self.bytes[self.at..];
        let (name, value_start) = field_start(rest)?;
        let line_end = |from: usize| {
            memchr::memchr(b'\n', &rest[from..]).map_or(rest.len(), |at| from + at + 1)
        };
        let mut end = line_end(value_start);
        while continues_field(&rest[end..]) {
            end = line_end(end);
        }
        self.at += end;
        Some((name, &rest[value_start..end]))
    }
}

fn continues_field(rest: &[u8]) -> bool {
    // Pasting loses the indent of a folded line; that more fields follow shows that the header goes on.
    let lost_indent = || {
        let mut ahead = lines(rest)
            .take(4)
            .take_while(|line| !line.trim_ascii().is_empty());
        !rest.starts_with(b"--") && ahead.any(|line| field_start(line).is_some())
    };
    match rest.first() {
        None | Some(b'\r' | b'\n') => false,
        Some(b' ' | b'\t') => {
            let mut ahead = lines(rest);
            let is_blank = ahead
                .next()
                .is_some_and(|line| line.trim_ascii().is_empty());
            !is_blank
                || ahead
                    .next()
                    .is_some_and(|line| line.starts_with(b" ") || line.starts_with(b"\t"))
        }
        Some(_) => field_start(rest).is_none() && lost_indent(),
    }
}
