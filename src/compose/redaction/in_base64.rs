//! Edits what is hidden in a run of base64 inside a link or a header field.
//!
//! Nothing marks where the encoded text starts or ends: the run may begin and go on as an ordinary path.

use base64::{
    Engine, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};

/// A run is cut out of other text, so it has no padding and may end in the middle of a byte.
const LENIENT: GeneralPurpose = GeneralPurpose::new(
    &alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_encode_padding(false)
        .with_decode_allow_trailing_bits(true)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// The token, shortened so that it changes the length by a multiple of three bytes.
///
/// The base64 after it then stays as it was.
pub fn fitted_token(token: &str, replaced_length: usize) -> &str {
    let excess = (token.len() % 3 + 3 - replaced_length % 3) % 3;
    &token[..token.len() - excess]
}

/// The run with `edit` applied to what it encodes, or `None` if `edit` finds nothing to change.
pub fn rewrite(run: &[u8], edit: impl Fn(&[u8]) -> Option<Vec<u8>>) -> Option<Vec<u8>> {
    let standard: Vec<_> = run.iter().copied().map(to_standard_alphabet).collect();
    let is_url_safe = standard != run;
    // The encoded text may start anywhere in the run, so each of the four alignments is tried.
    for start in 0..4 {
        // One character on its own encodes no byte.
        let has_lone_character = (run.len() - start) % 4 == 1;
        let end = run.len() - usize::from(has_lone_character);
        let Ok(decoded) = LENIENT.decode(&standard[start..end]) else {
            continue;
        };
        let Some(edited) = edit(&decoded) else {
            continue;
        };

        // Only the stretch that differs is replaced, which spares whatever in the run is not base64.
        let old = LENIENT.encode(decoded).into_bytes();
        let new = LENIENT.encode(edited).into_bytes();
        let same_head = common_prefix_length(&old, &new);
        let same_tail = common_suffix_length(&old[same_head..], &new[same_head..]);
        let mut middle = new[same_head..new.len() - same_tail].to_vec();
        if is_url_safe {
            middle = middle.into_iter().map(to_url_safe_alphabet).collect();
        }
        return Some([&run[..start + same_head], &middle, &run[end - same_tail..]].concat());
    }
    None
}

/// Whether some of a run is text in base64 or in hex. Random bytes almost never have so long a stretch of it.
pub fn decodes_to_text(run: &str) -> bool {
    const SHORTEST_TEXT: usize = 11;
    let has_text = |bytes: Vec<u8>| {
        let is_text =
            |byte: &u8| byte.is_ascii_alphanumeric() || b" \"&+,-./:=?@_{|}".contains(byte);
        bytes
            .split(|byte| !is_text(byte))
            .any(|stretch| stretch.len() >= SHORTEST_TEXT)
    };
    let run = run.replace("%3D", "=").replace("%3d", "=");
    run.split(|c: char| !c.is_ascii_alphanumeric() && !"+-_".contains(c))
        .any(|piece| {
            let standard: Vec<_> = piece.bytes().map(to_standard_alphabet).collect();
            let mut from_base64 = (0..standard.len().min(4)).filter_map(|start| {
                let has_lone_character = (standard.len() - start) % 4 == 1;
                LENIENT
                    .decode(&standard[start..standard.len() - usize::from(has_lone_character)])
                    .ok()
            });
            let pairs = piece.as_bytes().chunks_exact(2);
            let from_hex = pairs.map(|pair| {
                u8::from_str_radix(str::from_utf8(pair).unwrap_or_default(), 16).unwrap_or(0)
            });
            from_base64.any(has_text) || has_text(from_hex.collect())
        })
}

fn to_standard_alphabet(byte: u8) -> u8 {
    match byte {
        b'-' => b'+',
        b'_' => b'/',
        other => other,
    }
}

fn to_url_safe_alphabet(byte: u8) -> u8 {
    match byte {
        b'+' => b'-',
        b'/' => b'_',
        other => other,
    }
}

fn common_prefix_length(one: &[u8], other: &[u8]) -> usize {
    let pairs = one.iter().zip(other);
    pairs.take_while(|(left, right)| left == right).count()
}

fn common_suffix_length(one: &[u8], other: &[u8]) -> usize {
    let pairs = one.iter().rev().zip(other.iter().rev());
    pairs.take_while(|(left, right)| left == right).count()
}
