//! Undoes the transfer encodings (RFC 2045 §6), forgiving what real mail gets wrong.

use base64::{Engine, engine::general_purpose::NO_PAD};
use mail_parser::decoders::{
    base64::base64_decode, quoted_printable::quoted_printable_decode_char,
};

use crate::report::normalise::lines;

/// Fewer bytes than this before a footer are more likely a word of plain text than base64.
const SHORTEST_BEFORE_FOOTER: usize = 12;

/// Lists and scanners append plain text to base64 bodies. In a text part it is kept, as text.
pub fn base64(body: &[u8], is_text: bool) -> Option<Vec<u8>> {
    if let Some(decoded) = regular_base64(body).or_else(|| base64_decode(body)) {
        return Some(decoded);
    }
    let encoded_lines = lines(body).take_while(|line| is_base64(line));
    let (encoded, footer) = body.split_at(encoded_lines.map(<[u8]>::len).sum());
    let mut decoded = base64_decode(encoded)?;
    if decoded.len() < SHORTEST_BEFORE_FOOTER {
        return None;
    }
    if is_text {
        decoded.extend_from_slice(b"\r\n");
        decoded.extend_from_slice(footer);
    }
    Some(decoded)
}

/// Decodes a body that has nothing but line ends between its letters, which is nearly every one, several times faster
/// than the forgiving decoder.
fn regular_base64(body: &[u8]) -> Option<Vec<u8>> {
    const GROUP_BYTES: usize = 4;
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    let engine = base64::engine::Simd::standard(NO_PAD);
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let engine = base64::engine::GeneralPurpose::new(&base64::alphabet::STANDARD, NO_PAD);

    let mut letters = Vec::with_capacity(body.len());
    for line in lines(body) {
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        letters.extend_from_slice(line.strip_suffix(b"\r").unwrap_or(line));
    }
    // The last group may be padded or cut short.
    let last_group = letters.len().saturating_sub(1) / GROUP_BYTES * GROUP_BYTES;
    let mut decoded = Vec::with_capacity(letters.len());
    engine
        .decode_vec(&letters[..last_group], &mut decoded)
        .ok()?;
    decoded.extend(base64_decode(&letters[last_group..])?);
    Some(decoded)
}

fn is_base64(line: &[u8]) -> bool {
    let mut bytes = line.trim_ascii().iter();
    bytes.all(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(byte))
}

/// Keeps a stray `=` and raw 8-bit bytes, which the library decoders refuse or drop.
pub fn quoted_printable(body: &[u8]) -> Vec<u8> {
    let mut decoded = Vec::with_capacity(body.len());
    for line in lines(body) {
        let content = line.trim_ascii_end();
        let before_soft_break = content.strip_suffix(b"=");
        let mut rest = before_soft_break.unwrap_or(content);
        while let Some(at) = memchr::memchr(b'=', rest) {
            decoded.extend_from_slice(&rest[..at]);
            rest = &rest[at + 1..];
            if let [high, low, after @ ..] = rest
                && let Some(byte) = quoted_printable_decode_char(*high, *low)
            {
                decoded.push(byte);
                rest = after;
            } else {
                decoded.push(b'=');
            }
        }
        decoded.extend_from_slice(rest);
        if before_soft_break.is_none() && line.ends_with(b"\n") {
            decoded.extend_from_slice(b"\r\n");
        }
    }
    decoded
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::report::samples::seeded;

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn the_quick_decoder_agrees_with_the_forgiving_one(body in "([A-Za-z0-9+/]{0,50}(\r\n|\n|\n|=|==| |!|)){0,4}") {
            if let Some(decoded) = regular_base64(body.as_bytes()) {
                prop_assert_eq!(Some(decoded), base64_decode(body.as_bytes()));
            }
        }
    }

    #[test]
    fn ordinary_base64_takes_the_quick_way() {
        assert_eq!(regular_base64(b"YWJ1\r\nc2U=\r\n").unwrap(), b"abuse");
    }
}
