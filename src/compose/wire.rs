//! Bytes as mail carries them: line ends, folding and transfer encodings.

use base64::{Engine, engine::general_purpose::STANDARD};

use crate::report::mime::Encoding;

/// A line may have 998 bytes (RFC 5322 §2.1.1), so no word is left longer than this.
const LONGEST_WORD: usize = 990;
const FIELD_WIDTH: usize = 200;
/// These make the 76 characters that a line of base64 may have (RFC 2045 §6.8).
const BYTES_IN_A_BASE64_LINE: usize = 57;

pub fn encode(content: &[u8], encoding: Encoding) -> Vec<u8> {
    match encoding {
        Encoding::Identity => content.to_vec(),
        Encoding::QuotedPrintable => quoted_printable::encode(to_crlf(content)),
        Encoding::Base64 => {
            let mut encoded = String::new();
            for chunk in content.chunks(BYTES_IN_A_BASE64_LINE) {
                STANDARD.encode_string(chunk, &mut encoded);
                encoded.push_str("\r\n");
            }
            encoded.into_bytes()
        }
    }
}

/// Makes every line end CRLF: LF, and bare CR too.
pub fn to_crlf(bytes: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(bytes.len() + bytes.len() / 32);
    let mut rest = bytes;
    while let Some(line_end) = memchr::memchr2(b'\r', b'\n', rest) {
        let (line, after) = rest.split_at(line_end);
        out.extend_from_slice(line);
        out.extend_from_slice(b"\r\n");
        rest = after.strip_prefix(b"\r\n").unwrap_or(&after[1..]);
    }
    out.extend_from_slice(rest);
    out
}

/// A header field, folded and with its line end.
pub fn field(name: &str, value: &str) -> Vec<u8> {
    fold(format!("{name}: {value}").as_bytes(), FIELD_WIDTH)
}

/// Breaks a line into pieces of about `width` bytes (RFC 5322 §2.2.3), and ends each with CRLF.
pub fn fold(line: &[u8], width: usize) -> Vec<u8> {
    let mut out = Vec::with_capacity(line.len() + 8);
    let mut rest = line;
    while let Some(at) = place_to_fold(rest, width) {
        out.extend_from_slice(&rest[..at]);
        out.extend_from_slice(b"\r\n");
        rest = &rest[at..];
        // A continuation line must start with white space, so a break inside a word adds some.
        if !rest.starts_with(b" ") {
            out.push(b' ');
        }
    }
    out.extend_from_slice(rest);
    out.extend_from_slice(b"\r\n");
    out
}

/// The last space within `width`, or else the first beyond it, or else the place where a word becomes too long.
fn place_to_fold(line: &[u8], width: usize) -> Option<usize> {
    if line.len() <= width {
        return None;
    }
    let ends_word = |at: &usize| line[*at] == b' ' && line[*at - 1] != b' ';
    (1..=width)
        .rfind(ends_word)
        .or_else(|| (width..line.len().min(LONGEST_WORD)).find(ends_word))
        .or((line.len() > LONGEST_WORD).then_some(LONGEST_WORD))
}
