//! Finds the addresses of people who are known only by their hashes.

use std::{
    collections::{BTreeSet, HashSet},
    ops::Range,
};

use crate::address_hash::AddressHash;

/// Stands where an address or somebody's words were. Nothing can be sent to it.
pub const ERASED: &str = "(erased)";
/// A link or a bounce address spells the at sign in another way.
const AT_SIGNS: [&str; 3] = ["@", "%40", "="];
/// By RFC 5321 §4.5.3.1. They also bound the work on hostile text.
const LONGEST_LOCAL_PART: usize = 64;
const LONGEST_DOMAIN: usize = 255;

#[derive(Default)]
pub struct People {
    hashes: HashSet<AddressHash>,
    keys: BTreeSet<String>,
}

impl FromIterator<AddressHash> for People {
    fn from_iter<I: IntoIterator<Item = AddressHash>>(hashes: I) -> Self {
        let hashes = HashSet::from_iter(hashes);
        Self {
            keys: hashes.iter().map(|hash| hash.key().to_owned()).collect(),
            hashes,
        }
    }
}

impl People {
    pub fn hash_of(&self, address: &str) -> Option<AddressHash> {
        let mut hashes = self.keys.iter().map(|key| AddressHash::new(key, address));
        hashes.find(|hash| self.hashes.contains(hash))
    }

    /// Where the text names any of them, in order.
    pub fn found_in(&self, text: &str) -> Vec<(Range<usize>, AddressHash)> {
        let mut found = Vec::new();
        for candidate in candidates(text).filter(|_| !self.hashes.is_empty()) {
            // A bounce address has the sender's own prefix in front, and a quotation its mark.
            let marks: &[char] = if candidate.is_plain {
                &['\'']
            } else {
                &['\'', '-', '+']
            };
            let starts = candidate.local.match_indices(marks).map(|(at, _)| at + 1);
            found.extend([0].into_iter().chain(starts).find_map(|start| {
                let hash = self.hash_of(&format!(
                    "{}@{}",
                    &candidate.local[start..],
                    candidate.domain
                ))?;
                Some((candidate.place.start + start..candidate.place.end, hash))
            }));
        }
        found.sort_by_key(|(place, _)| place.start);
        found
    }
}

/// The text with these places, which are in order, erased.
pub fn erased_at(text: &str, places: impl IntoIterator<Item = Range<usize>>) -> String {
    let mut shown = String::new();
    let mut end = 0;
    for place in places {
        if place.start >= end {
            shown += &text[end..place.start];
            shown += ERASED;
        }
        end = end.max(place.end);
    }
    shown + &text[end..]
}

/// Something that is spelt like an address.
struct Candidate<'a> {
    place: Range<usize>,
    local: &'a str,
    domain: &'a str,
    is_plain: bool,
}

fn candidates(text: &str) -> impl Iterator<Item = Candidate<'_>> {
    let signs = AT_SIGNS
        .into_iter()
        .flat_map(|sign| text.match_indices(sign));
    signs.filter_map(|(at, sign)| {
        let after = &text[at + sign.len()..];
        let domain = after
            .chars()
            .take(LONGEST_DOMAIN)
            .take_while(|&c| c.is_alphanumeric() || "-.".contains(c));
        let domain = after[..domain.map(char::len_utf8).sum()].trim_end_matches(['.', '-']);
        let local = text[..at]
            .chars()
            .rev()
            .take(LONGEST_LOCAL_PART)
            .take_while(|&c| c.is_alphanumeric() || "._+-'".contains(c));
        let local = text[at - local.map(char::len_utf8).sum::<usize>()..at].trim_start_matches('.');
        let place = at - local.len()..at + sign.len() + domain.len();
        (!local.is_empty() && domain.contains('.')).then_some(Candidate {
            place,
            local,
            domain,
            is_plain: sign == "@",
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_person_is_found_in_each_spelling_and_nobody_else_is() {
        let people = People::from_iter([AddressHash::new("key", "ann@bücher.example")]);
        let erased = |text: &str| {
            erased_at(
                text,
                people.found_in(text).into_iter().map(|(place, _)| place),
            )
        };
        assert_eq!(
            erased("'ANN@xn--bcher-kva.example', ?u=ann%40bücher.example."),
            "'(erased)', ?u=(erased)."
        );
        assert_eq!(
            erased("bounce-7-ann=bücher.example@shop.example"),
            "bounce-7-(erased)@shop.example"
        );
        let others = "joann@bücher.example mary-ann@bücher.example ann@bücher.example.org ann@ @";
        assert_eq!(erased(others), others);
    }
}
