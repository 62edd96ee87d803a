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
