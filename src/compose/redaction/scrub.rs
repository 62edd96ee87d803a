//! Finds addresses and names in bytes however they are spelled, and replaces them.

use std::ops::Range;

use base64::{
    Engine, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};
use memchr::memmem;

use super::{
    spelling::{Edit, Plain, skeleton},
    terms::{HiddenAddress, Terms},
    words::{self, Scope},
};

pub struct Scrubber {
    pub terms: Terms,
}

impl Scrubber {
    /// `None` if there is nothing to replace.
    pub fn scrub(&self, bytes: &[u8], scope: Scope) -> Option<Vec<u8>> {
        let first = self.pass(&Plain::new(bytes, false), scope, 0);
        // A fold or a line wrap may cut through an address, or through the base64 that holds one.
        let rest = first.as_deref().unwrap_or(bytes);
        rest.contains(&b'\n')
            .then(|| self.pass(&Plain::new(rest, true), Scope::Addresses, 0))
            .flatten()
            .or(first)
    }

    fn pass(&self, plain: &Plain, scope: Scope, depth: usize) -> Option<Vec<u8>> {
        let mut edits: Vec<Edit> = Vec::new();
        for secret in &self.terms.addresses {
            let hex = crate::text::hex(format!("{}@{}", secret.local, secret.domain).as_bytes());
            let in_hex =
                memmem::find_iter(&plain.bones, hex.as_bytes()).map(|at| at..at + hex.len());
            for found in local_parts(plain, secret)
                .into_iter()
                .chain(in_hex)
                .map(|found| plain.source(found))
            {
                // Inside base64, a change of length by a multiple of three leaves the text around it as it was.
                let excess = if depth == 0 {
                    0
                } else {
                    (secret.token.len() + 2 * found.len()) % 3
                };
                edits.push(Edit {
                    range: found,
                    replacement: secret.token.as_bytes()[..secret.token.len() - excess].to_vec(),
                });
            }
        }
        for word in &self.terms.words {
            edits.extend(words::edits(plain, word, scope));
        }
        if depth < 2 {
            edits.extend(plain.base64_runs().filter_map(|run| {
                Some(Edit {
                    range: plain.source(run.clone()),
                    replacement: self.in_base64(&plain.cased[run], depth)?,
                })
            }));
        }
        edits.sort_by_key(|edit| (edit.range.start, std::cmp::Reverse(edit.range.end)));
        let (mut out, mut at) = (Vec::new(), 0);
        for Edit { range, replacement } in &edits {
            if range.start >= at {
                out.extend_from_slice(&plain.bytes[at..range.start]);
                out.extend_from_slice(replacement);
                at = range.end;
            }
        }
        (!edits.is_empty()).then(|| [&out, &plain.bytes[at..]].concat())
    }

    /// The encoded text may start anywhere in a run, so each of the four alignments is tried.
    fn in_base64(&self, run: &[u8], depth: usize) -> Option<Vec<u8>> {
        let lenient = GeneralPurposeConfig::new()
            .with_encode_padding(false)
            .with_decode_allow_trailing_bits(true);
        let engine = GeneralPurpose::new(
            &alphabet::STANDARD,
            lenient.with_decode_padding_mode(DecodePaddingMode::Indifferent),
        );
        let swap = |bytes: &[u8], from: [u8; 2], to: [u8; 2]| -> Vec<u8> {
            bytes
                .iter()
                .map(|byte| {
                    from.iter()
                        .position(|one| one == byte)
                        .map_or(*byte, |index| to[index])
                })
                .collect()
        };
        let standard = swap(run, *b"-_", *b"+/");
        (0..4).find_map(|skipped| {
            let end = run.len() - usize::from((run.len() - skipped) % 4 == 1);
            let decoded = engine.decode(&standard[skipped..end]).ok()?;
            let scrubbed = self.pass(&Plain::new(&decoded, false), Scope::Addresses, depth + 1)?;
            // Only the stretch that differs is replaced, since the run may go on into a path that is not base64.
            let (old, new) = (
                engine.encode(decoded).into_bytes(),
                engine.encode(scrubbed).into_bytes(),
            );
            let head = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
            let tail = old[head..]
                .iter()
                .rev()
                .zip(new[head..].iter().rev())
                .take_while(|(a, b)| a == b)
                .count();
            let middle = swap(
                &new[head..new.len() - tail],
                *b"+/",
                if standard == run { *b"+/" } else { *b"-_" },
            );
            Some([&run[..skipped + head], &middle, &run[end - tail..]].concat())
        })
    }
}

/// Where the local part stands beside its domain: before it as in an address or VERP, or after it as in SRS.
fn local_parts(plain: &Plain, secret: &HiddenAddress) -> Vec<Range<usize>> {
    const USUAL: [&[u8]; 8] = [b"@", b"=", b"#", b"+", b"=40", b"-40", b"-at-", b"_at_"];
    let (local, domain, bones) = (
        skeleton(&secret.local),
        skeleton(&secret.domain),
        &plain.bones,
    );
    let mut found = Vec::new();
    for at in memmem::find_iter(bones, &domain) {
        found.extend((1..=6.min(at)).find_map(|gap| {
            let (end, separator) = (at - gap, &plain.lower[at - gap..at]);
            let start = bones[..end].strip_suffix(local.as_slice())?.len();
            let is_usual = USUAL.contains(&separator);
            // `jimbob@` is someone else than `bob@`, but `bouncebob=` is not.
            let is_another = plain.follows_letter(start) && (separator == b"@" || !is_usual);
            (!is_another && (is_usual || (secret.is_distinctive && bones[end] == b'.')))
                .then_some(start..end)
        }));
        let after = at + domain.len() + 1..at + domain.len() + 1 + local.len();
        let is_joined = plain.lower.get(after.start - 1).is_some_and(|&byte| {
            byte == b'=' || (secret.is_distinctive && !byte.is_ascii_alphanumeric())
        });
        if is_joined
            && bones.get(after.clone()) == Some(&local)
            && bones.get(after.end).is_none_or(|&byte| byte == b'.')
        {
            found.push(after);
        }
    }
    found
}
