//! Bytes with their escapes undone, so that one search finds every spelling, and a way back to where it stood.

use std::ops::Range;

use mail_parser::decoders::quoted_printable::quoted_printable_decode_char as unhex;

pub struct Plain<'a> {
    pub bytes: &'a [u8],
    /// In ASCII lower case, with URL, HTML and JSON escapes undone.
    pub lower: Vec<u8>,
    /// `lower` as a [`skeleton`].
    pub bones: Vec<u8>,
    /// Where each byte of `lower` starts in `bytes`.
    starts: Vec<u32>,
}

fn bone(byte: u8) -> u8 {
    if byte.is_ascii_punctuation() || byte == b' ' { b'.' } else { byte.to_ascii_lowercase() }
}

/// Lower case with every punctuation mark a dot, so that `Alice_Wong` and `alice.wong` are the same.
pub fn skeleton(text: &str) -> Vec<u8> {
    text.bytes().map(bone).collect()
}

impl<'a> Plain<'a> {
    /// With `joins_lines`, line ends and one space or tab after each are left out.
    pub fn new(bytes: &'a [u8], joins_lines: bool) -> Self {
        let (mut lower, mut starts, mut at) = (Vec::with_capacity(bytes.len()), Vec::with_capacity(bytes.len()), 0);
        while at < bytes.len() {
            let rest = &bytes[at..];
            at += match rest {
                [b'\n', b' ' | b'\t', ..] if joins_lines => 2,
                [b'\r' | b'\n', ..] if joins_lines => 1,
                _ => {
                    let (byte, length) = first(rest);
                    lower.push(byte.to_ascii_lowercase());
                    starts.push(at as u32);
                    length
                }
            };
        }
        Self { bytes, bones: lower.iter().copied().map(bone).collect(), lower, starts }
    }

    /// The bytes that a non-empty range of `lower` came from.
    pub fn source(&self, range: Range<usize>) -> Range<usize> {
        let last = self.starts[range.end - 1] as usize;
        self.starts[range.start] as usize..last + first(&self.bytes[last..]).1
    }

    /// A range of `lower` in its own letter case.
    pub fn cased(&self, range: Range<usize>) -> Vec<u8> {
        self.starts[range].iter().map(|&start| first(&self.bytes[start as usize..]).0).collect()
    }

    /// Whether a letter stands right before `at` that is not the end of an escape such as `\n` or `=3D`.
    pub fn follows_letter(&self, at: usize) -> bool {
        let before = &self.lower[..at];
        let is_escape = matches!(before, [.., b'\\', _] | [.., b'=' | b'%' | b'-' | b'*', b'0'..=b'9', b'a'..=b'f']);
        before.last().is_some_and(u8::is_ascii_alphabetic) && !is_escape
    }

    pub fn base64_runs(&self) -> impl Iterator<Item = Range<usize>> {
        const SHORTEST: usize = 10;
        let runs = self.lower.split(|byte| !byte.is_ascii_alphanumeric() && !b"+/-_".contains(byte));
        let placed = runs
            .scan(0, |at, run| Some(std::mem::replace(at, *at + run.len() + 1)).map(|start| start..start + run.len()));
        placed.filter(|run| run.len() >= SHORTEST)
    }
}

/// The first byte of non-empty `bytes` with its escape undone, and how many bytes spell it.
fn first(bytes: &[u8]) -> (u8, usize) {
    escape(bytes).unwrap_or((bytes[0], 1))
}

fn escape(bytes: &[u8]) -> Option<(u8, usize)> {
    match bytes {
        [b'%', rest @ ..] => {
            // Each redirector that a link passes through encodes its percent signs again.
            let layers = rest.chunks(2).take(6).take_while(|pair| pair == b"25").count();
            (0..=layers)
                .rev()
                .find_map(|layer| Some((unhex(*rest.get(2 * layer)?, *rest.get(2 * layer + 1)?)?, 2 * layer + 3)))
        }
        [b'\\', b'u', b'0', b'0', high, low, ..] => Some((unhex(*high, *low)?, 6)),
        [b'&', ..] => {
            let length = bytes.iter().take(10).position(|&byte| byte == b';')?;
            let byte = match str::from_utf8(&bytes[1..length]).ok()?.to_ascii_lowercase().as_str() {
                "commat" => b'@',
                "period" => b'.',
                "nbsp" => b' ',
                name => match name.strip_prefix("#x") {
                    Some(hex) => u8::from_str_radix(hex, 16).ok()?,
                    None => name.strip_prefix('#')?.parse().ok()?,
                },
            };
            Some((byte, length + 1))
        }
        _ => None,
    }
}
