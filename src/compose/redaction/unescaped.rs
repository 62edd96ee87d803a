//! Bytes with their escapes undone, so that one search finds every spelling, and a way back to where it stood.

use std::ops::Range;

use mail_parser::decoders::{
    html::add_html_token, quoted_printable::quoted_printable_decode_char as unhex,
};

/// A stretch of the bytes as they stand, and what is to take its place.
pub struct Edit {
    pub range: Range<usize>,
    pub replacement: Vec<u8>,
}

/// One text in several forms, all of one length, so that a position in one is a position in each.
pub struct Unescaped<'a> {
    /// The bytes as they stand in the message. Only [`Self::source`] gives positions in them.
    pub bytes: &'a [u8],
    /// The text with its URL, HTML and JSON escapes undone.
    pub cased: Vec<u8>,
    /// `cased` in ASCII lower case.
    pub lower: Vec<u8>,
    /// `cased` as a [`skeleton`].
    pub skeleton: Vec<u8>,
    /// Where each byte of `cased` starts in `bytes`.
    starts: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineEnds {
    Kept,
    /// They are left out, along with the space of a soft break before each (RFC 3676) or of a fold after it.
    Joined,
}

/// Lower case with every punctuation mark a dot, so that `Alice_Wong` and `alice.wong` are the same.
pub fn skeleton(text: &str) -> Vec<u8> {
    text.bytes().map(skeleton_byte).collect()
}

fn skeleton_byte(byte: u8) -> u8 {
    if byte.is_ascii_punctuation() || byte == b' ' {
        b'.'
    } else {
        byte.to_ascii_lowercase()
    }
}

impl<'a> Unescaped<'a> {
    pub fn new(bytes: &'a [u8], line_ends: LineEnds) -> Self {
        let joins_lines = line_ends == LineEnds::Joined;
        let mut cased = Vec::with_capacity(bytes.len());
        let mut starts = Vec::with_capacity(bytes.len());
        let mut at = 0;
        while at < bytes.len() {
            match &bytes[at..] {
                [b'\n', b' ' | b'\t', ..] if joins_lines => at += 2,
                [b'\r' | b'\n', ..] | [b' ', b'\r' | b'\n', ..] if joins_lines => at += 1,
                rest => {
                    let length = unescape_first(rest, &mut cased);
                    starts.resize(cased.len(), at as u32);
                    at += length;
                }
            }
        }
        Self {
            bytes,
            lower: cased.to_ascii_lowercase(),
            skeleton: cased.iter().copied().map(skeleton_byte).collect(),
            cased,
            starts,
        }
    }

    /// Where a non-empty range of the unescaped text stands in `bytes`.
    pub fn source(&self, range: Range<usize>) -> Range<usize> {
        let first_start = self.starts[range.start] as usize;
        let last_start = self.starts[range.end - 1] as usize;
        let last_length = unescape_first(&self.bytes[last_start..], &mut Vec::new());
        first_start..last_start + last_length
    }

    /// Whether a letter stands right before `at` that is not the end of an escape such as `\n` or `=3D`.
    pub fn follows_letter(&self, at: usize) -> bool {
        let before = &self.lower[..at];
        let is_escape = matches!(
            before,
            [.., b'\\', _] | [.., b'=' | b'%' | b'-' | b'*', b'0'..=b'9', b'a'..=b'f']
        );
        before.last().is_some_and(u8::is_ascii_alphabetic) && !is_escape
    }

    /// The stretches that could be an address in base64, in either of its alphabets (RFC 4648 §4 and §5).
    pub fn base64_runs(&self) -> Vec<Range<usize>> {
        const SHORTEST_RUN: usize = 10;
        let ends_run = |byte: &u8| !byte.is_ascii_alphanumeric() && !b"+/-_".contains(byte);
        let mut runs = Vec::new();
        let mut start = 0;
        for run in self.lower.split(ends_run) {
            if run.len() >= SHORTEST_RUN {
                runs.push(start..start + run.len());
            }
            start += run.len() + 1;
        }
        runs
    }
}

/// What an escape stands for, and how many bytes spell it.
struct Escape<T> {
    value: T,
    length: usize,
}

/// Appends the first character of non-empty `bytes` to `out`, unescaped, and says how many bytes spelled it.
fn unescape_first(bytes: &[u8], out: &mut Vec<u8>) -> usize {
    let character = json_escape(bytes)
        .or_else(|| html_entity(bytes))
        .or_else(|| typographic_mark(bytes));
    if let Some(escape) = character {
        let plain = plain_punctuation(escape.value).unwrap_or(escape.value);
        out.extend_from_slice(plain.encode_utf8(&mut [0; 4]).as_bytes());
        escape.length
    } else if let Some(escape) = percent_escape(bytes) {
        out.push(escape.value);
        escape.length
    } else {
        out.push(bytes[0]);
        1
    }
}

/// The ASCII mark that a typographer's space, apostrophe or hyphen stands for.
fn plain_punctuation(character: char) -> Option<char> {
    match character {
        '\u{a0}' | '\u{3000}' => Some(' '),
        '\u{2018}' | '\u{2019}' | '\u{2bc}' => Some('\''),
        '\u{2010}' | '\u{2011}' => Some('-'),
        _ => None,
    }
}

/// The character that `bytes` start with in UTF-8, if it has a [`plain_punctuation`].
fn typographic_mark(bytes: &[u8]) -> Option<Escape<char>> {
    if bytes.first()?.is_ascii() {
        return None;
    }
    let head = bytes[..bytes.len().min(3)].utf8_chunks().next()?;
    let character = head.valid().chars().next()?;
    plain_punctuation(character).map(|_| Escape {
        value: character,
        length: character.len_utf8(),
    })
}

/// Each redirector that a link passes through encodes its percent signs again, so `%2540` is `@` too.
fn percent_escape(bytes: &[u8]) -> Option<Escape<u8>> {
    const MOST_LAYERS: usize = 6;
    let digits = bytes.strip_prefix(b"%")?;
    let pairs = digits.chunks(2).take(MOST_LAYERS);
    let layers = pairs.take_while(|pair| pair == b"25").count();
    // The last `25` may be the character itself, a percent sign, so each shorter reading is tried in turn.
    for layer in (0..=layers).rev() {
        if let [high, low, ..] = digits[2 * layer..]
            && let Some(value) = unhex(high, low)
        {
            return Some(Escape {
                value,
                length: 2 * layer + 3,
            });
        }
    }
    None
}

/// Reads an escape such as `\u00eb`.
fn json_escape(bytes: &[u8]) -> Option<Escape<char>> {
    let [b'\\', b'u', first, second, third, fourth, ..] = *bytes else {
        return None;
    };
    let code = u16::from_be_bytes([unhex(first, second)?, unhex(third, fourth)?]);
    Some(Escape {
        value: char::from_u32(code.into())?,
        length: 6,
    })
}

/// Reads an entity such as `&euml;` or `&#235;`.
fn html_entity(bytes: &[u8]) -> Option<Escape<char>> {
    const LONGEST_ENTITY: usize = 12;
    if !bytes.starts_with(b"&") {
        return None;
    }
    let semicolon = bytes
        .iter()
        .take(LONGEST_ENTITY)
        .position(|&byte| byte == b';')?;
    let entity = &bytes[..=semicolon];
    // mail-parser panics on an entity that is not UTF-8.
    if !entity.is_ascii() {
        return None;
    }
    let mut decoded = String::new();
    add_html_token(&mut decoded, entity, false);
    Some(Escape {
        // An unknown entity comes back whole, and so does not parse as one character.
        value: decoded.parse().ok()?,
        length: entity.len(),
    })
}
