//! Finds addresses and names in bytes however they are spelled, and replaces them.

use std::ops::Range;

use base64::{
    Engine, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};
use mail_parser::decoders::quoted_printable::quoted_printable_decode_char as unhex;
use memchr::memmem;

/// All lower case but the token.
pub struct Secret {
    pub local: String,
    pub domain: String,
    pub token: String,
}

#[derive(Default)]
pub struct Scrubber {
    pub secrets: Vec<Secret>,
    /// Words that give the person away on their own, each with what replaces it.
    pub words: Vec<(String, String)>,
}

/// What may stand for the `@`: itself, and what VERP schemes put there.
const SEPARATORS: [&[u8]; 7] = [b"@", b"=40", b"=", b"-at-", b"_at_", b"#", b"+"];

impl Scrubber {
    /// `None` if there is nothing to replace. Lone words are left alone unless the bytes are `prose`.
    pub fn scrub(&self, bytes: &[u8], prose: bool) -> Option<Vec<u8>> {
        self.scrub_at(bytes, prose, 0)
    }

    fn scrub_at(&self, bytes: &[u8], prose: bool, depth: usize) -> Option<Vec<u8>> {
        let (plain, offsets) = unescape(bytes);
        let source = |range: Range<usize>| offsets[range.start] as usize..offsets[range.end] as usize;
        let mut edits: Vec<(Range<usize>, Vec<u8>)> = Vec::new();
        for secret in &self.secrets {
            edits.extend(local_parts(&plain, secret).map(|found| (source(found), secret.token.clone().into_bytes())));
        }
        for (word, replacement) in self.words.iter().filter(|_| prose) {
            let found = memmem::find_iter(&plain, word.as_bytes()).map(|at| at..at + word.len());
            edits.extend(
                found
                    .filter(|found| stands_alone(&plain, found))
                    .map(|found| (source(found), replacement.clone().into_bytes())),
            );
        }
        if depth < 2 {
            edits.extend(base64_runs(&plain).filter_map(|run| {
                // The letter case is in the source; what was escaped there is in `plain`.
                let cased = |at: usize| {
                    if offsets[at + 1] - offsets[at] == 1 { bytes[offsets[at] as usize] } else { plain[at] }
                };
                let (skipped, encoded) = self.scrub_base64(&run.clone().map(cased).collect::<Vec<_>>(), depth)?;
                Some((source(run.start + skipped..run.end), encoded))
            }));
        }
        edits.sort_by_key(|(range, _)| (range.start, std::cmp::Reverse(range.end)));
        let (mut out, mut at) = (Vec::with_capacity(if edits.is_empty() { 0 } else { bytes.len() }), 0);
        for (range, replacement) in &edits {
            if range.start >= at {
                out.extend_from_slice(&bytes[at..range.start]);
                out.extend_from_slice(replacement);
                at = range.end;
            }
        }
        (!edits.is_empty()).then(|| [&out, &bytes[at..]].concat())
    }

    /// The encoded text may start anywhere in a run, so each of the four alignments is tried.
    fn scrub_base64(&self, run: &[u8], depth: usize) -> Option<(usize, Vec<u8>)> {
        let config = GeneralPurposeConfig::new()
            .with_encode_padding(false)
            .with_decode_allow_trailing_bits(true)
            .with_decode_padding_mode(DecodePaddingMode::Indifferent);
        let standard = GeneralPurpose::new(&alphabet::STANDARD, config);
        let unified: Vec<u8> = run
            .iter()
            .map(|&byte| match byte {
                b'-' => b'+',
                b'_' => b'/',
                other => other,
            })
            .collect();
        let is_url_safe = unified != run;
        (0..4).find_map(|skipped| {
            let aligned = &unified[skipped..];
            let decoded = standard.decode(&aligned[..aligned.len() - usize::from(aligned.len() % 4 == 1)]).ok()?;
            let scrubbed = self.scrub_at(&decoded, false, depth + 1)?;
            let engine =
                GeneralPurpose::new(if is_url_safe { &alphabet::URL_SAFE } else { &alphabet::STANDARD }, config);
            Some((skipped, engine.encode(scrubbed).into_bytes()))
        })
    }
}

/// Where the local part stands before its domain.
fn local_parts<'a>(plain: &'a [u8], secret: &'a Secret) -> impl Iterator<Item = Range<usize>> + 'a {
    memmem::find_iter(plain, secret.domain.as_bytes()).filter_map(move |at| {
        SEPARATORS.iter().find_map(|separator| {
            let head = plain[..at].strip_suffix(*separator)?;
            let before = head.strip_suffix(secret.local.as_bytes())?;
            // `jimbob@` is someone else than `bob@`, but `\nbob@` and `=3Dbob@` are not.
            let is_escape = matches!(before, [.., b'\\', _] | [.., b'=' | b'%', _, _]);
            let is_another = *separator == b"@" && before.last().is_some_and(u8::is_ascii_alphabetic) && !is_escape;
            (!is_another).then_some(before.len()..head.len())
        })
    })
}

/// Whether a word is not part of a longer word, a host name or another address.
fn stands_alone(plain: &[u8], word: &Range<usize>) -> bool {
    let continues = |next: Option<&u8>, beyond: Option<&u8>| match next {
        Some(b'.') => beyond.is_some_and(u8::is_ascii_alphanumeric),
        other => other.is_some_and(|byte| byte.is_ascii_alphanumeric() || *byte == b'@'),
    };
    let mut before = plain[..word.start].iter().rev();
    !continues(before.next(), before.next()) && !continues(plain.get(word.end), plain.get(word.end + 1))
}

fn base64_runs(plain: &[u8]) -> impl Iterator<Item = Range<usize>> {
    const SHORTEST: usize = 10;
    let runs = plain.split(|byte| !byte.is_ascii_alphanumeric() && !b"+/-_".contains(byte));
    runs.scan(0, |at, run| Some(std::mem::replace(at, *at + run.len() + 1)).map(|start| start..start + run.len()))
        .filter(|run| run.len() >= SHORTEST)
}

/// The bytes in lower case with URL, HTML and JSON escapes undone, and where each byte, and the end, came from.
fn unescape(bytes: &[u8]) -> (Vec<u8>, Vec<u32>) {
    let (mut plain, mut offsets, mut at) = (Vec::with_capacity(bytes.len()), Vec::with_capacity(bytes.len() + 1), 0);
    while let Some(&first) = bytes.get(at) {
        let (byte, length) = escape(&bytes[at..]).unwrap_or((first, 1));
        plain.push(byte.to_ascii_lowercase());
        offsets.push(at as u32);
        at += length;
    }
    offsets.push(at as u32);
    (plain, offsets)
}

fn escape(bytes: &[u8]) -> Option<(u8, usize)> {
    match *bytes {
        [b'%', b'2', b'5', high, low, ..] if unhex(high, low).is_some() => Some((unhex(high, low)?, 5)),
        [b'%', high, low, ..] => Some((unhex(high, low)?, 3)),
        [b'\\', b'u', b'0', b'0', high, low, ..] => Some((unhex(high, low)?, 6)),
        [b'&', ..] => {
            let length = bytes.iter().take(10).position(|&byte| byte == b';')?;
            let byte = match str::from_utf8(&bytes[1..length]).ok()?.to_ascii_lowercase().as_str() {
                "commat" => b'@',
                "period" => b'.',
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
