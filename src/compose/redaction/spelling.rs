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

pub struct Plain<'a> {
    pub bytes: &'a [u8],
    /// With URL, HTML and JSON escapes undone.
    pub cased: Vec<u8>,
    /// `cased` in ASCII lower case.
    pub lower: Vec<u8>,
    /// `lower` as a [`skeleton`].
    pub bones: Vec<u8>,
    /// Where each byte of `lower` starts in `bytes`.
    starts: Vec<u32>,
}

fn bone(byte: u8) -> u8 {
    if byte.is_ascii_punctuation() || byte == b' ' {
        b'.'
    } else {
        byte.to_ascii_lowercase()
    }
}

/// Lower case with every punctuation mark a dot, so that `Alice_Wong` and `alice.wong` are the same.
pub fn skeleton(text: &str) -> Vec<u8> {
    text.bytes().map(bone).collect()
}

impl<'a> Plain<'a> {
    /// With `joins_lines`, line ends are left out, with a space before each (RFC 3676) and a space or tab after.
    pub fn new(bytes: &'a [u8], joins_lines: bool) -> Self {
        let (mut cased, mut starts, mut at) = (
            Vec::with_capacity(bytes.len()),
            Vec::with_capacity(bytes.len()),
            0,
        );
        while at < bytes.len() {
            let rest = &bytes[at..];
            at += match rest {
                [b'\n', b' ' | b'\t', ..] if joins_lines => 2,
                [b'\r' | b'\n', ..] | [b' ', b'\r' | b'\n', ..] if joins_lines => 1,
                _ => {
                    let length = take_first(rest, &mut cased);
                    starts.resize(cased.len(), at as u32);
                    length
                }
            };
        }
        Self {
            bytes,
            lower: cased.to_ascii_lowercase(),
            bones: cased.iter().copied().map(bone).collect(),
            cased,
            starts,
        }
    }

    /// The bytes that a non-empty range of `lower` came from.
    pub fn source(&self, range: Range<usize>) -> Range<usize> {
        let last = self.starts[range.end - 1] as usize;
        self.starts[range.start] as usize..last + take_first(&self.bytes[last..], &mut Vec::new())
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

    pub fn base64_runs(&self) -> impl Iterator<Item = Range<usize>> {
        const SHORTEST: usize = 10;
        let runs = self
            .lower
            .split(|byte| !byte.is_ascii_alphanumeric() && !b"+/-_".contains(byte));
        let placed = runs.scan(0, |at, run| {
            Some(std::mem::replace(at, *at + run.len() + 1)).map(|start| start..start + run.len())
        });
        placed.filter(|run| run.len() >= SHORTEST)
    }
}

/// Appends what non-empty `bytes` start with, its escape undone, and says how many bytes spell it.
fn take_first(bytes: &[u8], out: &mut Vec<u8>) -> usize {
    if let Some((character, length)) = escaped_character(bytes) {
        let character = plain_punctuation(character).unwrap_or(character);
        out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        return length;
    }
    if let Some(character) = typographic_mark(bytes) {
        out.extend(plain_punctuation(character).map(|plain| plain as u8));
        return character.len_utf8();
    }
    let (byte, length) = escaped_byte(bytes).unwrap_or((bytes[0], 1));
    out.push(byte);
    length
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
fn typographic_mark(bytes: &[u8]) -> Option<char> {
    if bytes.first()?.is_ascii() {
        return None;
    }
    let head = bytes[..bytes.len().min(3)].utf8_chunks().next()?;
    let character = head.valid().chars().next()?;
    plain_punctuation(character).map(|_| character)
}

fn escaped_byte(bytes: &[u8]) -> Option<(u8, usize)> {
    let rest = bytes.strip_prefix(b"%")?;
    // Each redirector that a link passes through encodes its percent signs again.
    let layers = rest
        .chunks(2)
        .take(6)
        .take_while(|pair| pair == b"25")
        .count();
    (0..=layers).rev().find_map(|layer| {
        Some((
            unhex(*rest.get(2 * layer)?, *rest.get(2 * layer + 1)?)?,
            2 * layer + 3,
        ))
    })
}

fn escaped_character(bytes: &[u8]) -> Option<(char, usize)> {
    match *bytes {
        [b'\\', b'u', a, b, c, d, ..] => Some((
            char::from_u32(u16::from_be_bytes([unhex(a, b)?, unhex(c, d)?]).into())?,
            6,
        )),
        [b'&', ..] => {
            let length = bytes.iter().take(12).position(|&byte| byte == b';')? + 1;
            // mail-parser panics on an entity that is not UTF-8, and gives one that it does not know back whole.
            let (entity, mut text) = (
                Some(&bytes[..length]).filter(|entity| entity.is_ascii())?,
                String::new(),
            );
            add_html_token(&mut text, entity, false);
            Some((text.parse().ok()?, length))
        }
        _ => None,
    }
}
