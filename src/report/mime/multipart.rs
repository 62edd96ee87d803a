//! Cuts the body of a multipart at its boundary (RFC 2046 §5.1.1).

use bytes::Bytes;
use memchr::memmem;

use crate::report::{
    headers,
    limits::{self, Budget, Cost},
    normalise::lines,
};

/// How far a delimiter may be indented, as it is in mail that was pasted.
const MOST_INDENT: usize = 4;

pub struct Split {
    pub parts: Vec<Bytes>,
    /// The body ends before the delimiter that closes it.
    pub is_unclosed: bool,
}

/// `None` when no part starts with this boundary.
pub fn split(body: &Bytes, boundary: &[u8], budget: &mut Budget) -> Option<Split> {
    if boundary.is_empty() || !budget.spend(Cost::Scanned, body.len()) {
        return None;
    }
    let delimiter = [b"--", boundary].concat();
    let mut split = Split {
        parts: Vec::new(),
        is_unclosed: false,
    };
    let mut part_start = None;
    for at in memmem::find_iter(body, &delimiter) {
        let Some(line) = DelimiterLine::around(body, at, delimiter.len()) else {
            if budget.spend(Cost::FalseBoundaries, 1) {
                continue;
            }
            break;
        };
        if let Some(start) = part_start {
            split.parts.push(body.slice(start..line.start.max(start)));
        }
        if line.closes {
            return part_start.is_some().then_some(split);
        }
        if !budget.spend(Cost::Parts, 1) {
            return Some(split);
        }
        part_start = Some(line.end);
    }
    let last = body.slice(part_start?..);
    if !last.trim_ascii().is_empty() {
        split.parts.push(last);
    }
    split.is_unclosed = true;
    Some(split)
}

/// A delimiter's line, with the line break before it and the one after it.
struct DelimiterLine {
    start: usize,
    end: usize,
    closes: bool,
}

impl DelimiterLine {
    /// `None` when the `length` bytes at `at` have other text on their line.
    fn around(body: &[u8], at: usize, length: usize) -> Option<Self> {
        let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t');
        let indent = body[..at]
            .iter()
            .rev()
            .take(MOST_INDENT)
            .take_while(is_blank)
            .count();
        let mut before = &body[..at - indent];
        if !before.is_empty() {
            before = before.strip_suffix(b"\n")?;
        }
        let before = before.strip_suffix(b"\r").unwrap_or(before);

        let closes = body[at + length..].starts_with(b"--");
        let text_end = at + length + if closes { 2 } else { 0 };
        let padding = body[text_end..]
            .iter()
            .take_while(|byte| is_blank(byte) || **byte == b'\r');
        let line_feed = text_end + padding.count();
        matches!(body.get(line_feed), None | Some(b'\n')).then(|| Self {
            start: before.len(),
            end: body.len().min(line_feed + 1),
            closes,
        })
    }
}

/// The rest of the first line that starts with two hyphens and is followed by a MIME field.
pub fn guess_boundary(body: &[u8]) -> Option<&[u8]> {
    let start = &body[..body.len().min(limits::PROSE_BYTES)];
    let starts_line = |&at: &usize| at == 0 || start[at - 1] == b'\n';
    memchr::memchr_iter(b'-', start)
        .filter(starts_line)
        .find_map(|at| {
            let mut ahead = lines(&start[at..]);
            let boundary = ahead.next()?.trim_ascii_end().strip_prefix(b"--")?;
            let has_field = headers::field_name(ahead.next()?).is_some_and(headers::is_mime_field);
            has_field.then_some(boundary)
        })
}
