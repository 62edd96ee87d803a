//! Modified UTF-7 (RFC 3501 §5.1.3), in which IMAP servers keep folder names on disk. Characters
//! beyond ASCII are written as base64 of their UTF-16, between `&` and `-`.

use base64::{
    Engine, alphabet,
    engine::{GeneralPurpose, general_purpose::NO_PAD},
};

const BASE64: GeneralPurpose = GeneralPurpose::new(&alphabet::IMAP_MUTF7, NO_PAD);

pub fn encode(name: &str) -> String {
    let characters: Vec<char> = name.chars().collect();
    let mut stored = String::new();
    for run in characters.chunk_by(|left, right| left.is_ascii() == right.is_ascii()) {
        let run: String = run.iter().collect();
        if run.is_ascii() {
            stored += &run.replace('&', "&-");
        } else {
            let utf16: Vec<u8> = run.encode_utf16().flat_map(u16::to_be_bytes).collect();
            stored += &format!("&{}-", BASE64.encode(utf16));
        }
    }
    stored
}

/// Gives `None` for a name that is not in this encoding, such as Courier's UTF-8 ones.
pub fn decode(stored: &str) -> Option<String> {
    let mut pieces = stored.split('&');
    let mut name = pieces.next()?.to_owned();
    for piece in pieces {
        let (encoded, plain) = piece.split_once('-')?;
        if encoded.is_empty() {
            name.push('&');
        } else {
            name += &decode_run(encoded)?;
        }
        name += plain;
    }
    // A name has only one right encoding, so anything else merely looks like one.
    (encode(&name) == stored).then_some(name)
}

fn decode_run(encoded: &str) -> Option<String> {
    let bytes = BASE64.decode(encoded).ok()?;
    let (pairs, _odd_byte) = bytes.as_chunks();
    let units: Vec<u16> = pairs.iter().copied().map(u16::from_be_bytes).collect();
    String::from_utf16(&units).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_go_both_ways_and_foreign_ones_are_not_misread() {
        for (name, stored) in [
            ("Fälle", "F&AOQ-lle"),
            ("R&D", "R&-D"),
            ("台北/日本語", "&U,BTFw-/&ZeVnLIqe-"),
        ] {
            assert_eq!(encode(name), stored);
            assert_eq!(decode(stored).as_deref(), Some(name));
        }
        for foreign in ["R&D", "Fälle", "a&b-c"] {
            assert_eq!(decode(foreign), None, "{foreign}");
        }
    }
}
