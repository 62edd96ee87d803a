//! Finds the local part of a hidden address where it stands beside its domain.

use std::ops::Range;

use memchr::memmem;

use super::{
    terms::HiddenAddress,
    unescaped::{Unescaped, skeleton},
};
use crate::text;

/// What senders and link rewriters put in the place of the `@`.
const USUAL_SEPARATORS: [&[u8]; 8] = [b"@", b"=", b"#", b"+", b"=40", b"-40", b"-at-", b"_at_"];
const LONGEST_SEPARATOR: usize = 6;

/// The stretches of `text` that the address's token is to replace. The domain stays, except in hex.
pub fn find(text: &Unescaped, address: &HiddenAddress) -> Vec<Range<usize>> {
    let search = Search {
        text,
        local: skeleton(&address.local),
        is_distinctive: address.is_distinctive,
    };
    let domain = skeleton(&address.domain);
    let mut found = Vec::new();
    for domain_start in memmem::find_iter(&text.skeleton, &domain) {
        found.extend(search.before_domain(domain_start));
        found.extend(search.after_domain(domain_start + domain.len()));
    }

    let in_hex = text::hex(format!("{}@{}", address.local, address.domain).as_bytes());
    for start in memmem::find_iter(&text.skeleton, in_hex.as_bytes()) {
        found.push(start..start + in_hex.len());
    }
    found
}

struct Search<'a> {
    text: &'a Unescaped<'a>,
    /// The local part, as a skeleton.
    local: Vec<u8>,
    is_distinctive: bool,
}

impl Search<'_> {
    /// The local part comes first in an address, and in VERP: `bounce-alice=mail.example@shop.example`.
    fn before_domain(&self, domain_start: usize) -> Option<Range<usize>> {
        for separator_length in 1..=LONGEST_SEPARATOR.min(domain_start) {
            let end = domain_start - separator_length;
            if !self.text.skeleton[..end].ends_with(&self.local) {
                continue;
            }
            let start = end - self.local.len();
            let separator = &self.text.lower[end..domain_start];
            let is_usual = USUAL_SEPARATORS.contains(&separator);
            let starts_with_punctuation = self.text.skeleton[end] == b'.';
            let is_separator = is_usual || (self.is_distinctive && starts_with_punctuation);
            // `jimbob@` is someone else than `bob@`, but `bouncebob=` is not.
            let is_someone_else =
                self.text.follows_letter(start) && (separator == b"@" || !is_usual);
            if is_separator && !is_someone_else {
                return Some(start..end);
            }
        }
        None
    }

    /// The domain comes first in SRS: `SRS0=ab=cd=mail.example=alice@relay.example`.
    fn after_domain(&self, domain_end: usize) -> Option<Range<usize>> {
        let separator = *self.text.lower.get(domain_end)?;
        let is_separator =
            separator == b'=' || (self.is_distinctive && !separator.is_ascii_alphanumeric());
        let start = domain_end + 1;
        let after = self.text.skeleton[start..].strip_prefix(self.local.as_slice())?;
        let ends_word = matches!(after, [] | [b'.', ..]);
        (is_separator && ends_word).then_some(start..start + self.local.len())
    }
}
