//! Modified UTF-7 (RFC 3501 §5.1.3), in which IMAP servers keep folder names on disk.

use base64::{
    Engine, alphabet,
    engine::{GeneralPurpose, general_purpose::NO_PAD},
};

const BASE64: GeneralPurpose = GeneralPurpose::new(&alphabet::IMAP_MUTF7, NO_PAD);

pub fn encode(name: &str) -> String {
    let characters: Vec<char> = name.chars().collect();
    let encode_run = |run: &[char]| match run.iter().collect::<String>() {
        plain if plain.is_ascii() => plain.replace('&', "&-"),
        other => format!(
            "&{}-",
            BASE64.encode(
                other
                    .encode_utf16()
                    .flat_map(u16::to_be_bytes)
                    .collect::<Vec<_>>()
            )
        ),
    };
    characters
        .chunk_by(|a, b| a.is_ascii() == b.is_ascii())
        .map(encode_run)
        .collect()
}

/// `None` for a name that is not in this encoding, such as Courier's UTF-8 ones.
pub fn decode(stored: &str) -> Option<String> {
    let mut pieces = stored.split('&');
    let mut name = pieces.next()?.to_owned();
    for piece in pieces {
        let (shifted, plain) = piece.split_once('-')?;
        let units: Vec<_> = BASE64
            .decode(shifted)
            .ok()?
            .as_chunks()
            .0
            .iter()
            .map(|pair| u16::from_be_bytes(*pair))
            .collect();
        name += &if shifted.is_empty() {
            "&".into()
        } else {
            String::from_utf16(&units).ok()?
        };
        name += plain;
    }
    (encode(&name) == stored).then_some(name)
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
            assert_eq!(
                (encode(name), decode(stored)),
                (stored.into(), Some(name.into()))
            );
        }
        assert_eq!(["R&D", "Fälle", "a&b-c"].map(decode), [None, None, None]);
    }
}
