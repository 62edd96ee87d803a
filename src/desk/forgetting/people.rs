//! Finds the addresses of people who are known only by their hashes.

use std::{
    collections::{BTreeSet, HashSet},
    ops::Range,
};

use crate::{address_hash::AddressHash, sorting::Sorting};

/// Stands where an address or somebody's words were. Nothing can be sent to it.
pub const ERASED: &str = "(erased)";
/// A link or a bounce address spells the at sign in another way.
const AT_SIGNS: [&str; 3] = ["@", "%40", "="];
/// RFC 5322 §3.2.3 allows these in a local part, but more often they stand before an address, as in a link.
const RARE_IN_LOCAL_PART: &str = "!#$%&'*/=?^`{|}~";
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
            found.extend(candidate.starts().find_map(|start| {
                let hash = self.hash_of(&format!(
                    "{}@{}",
                    &candidate.local[start..],
                    candidate.domain
                ))?;
                Some((candidate.place.start + start..candidate.place.end, hash))
            }));
        }
        found.order_by(|(place, _)| place.start);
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

impl Candidate<'_> {
    /// The offsets in `local` at which the address may really start, the earliest first.
    fn starts(&self) -> impl Iterator<Item = usize> {
        let local = self.local;
        let after_marks = local.char_indices().flat_map(move |(at, c)| {
            // A bounce address has the sender's own prefix in front.
            let is_mark = RARE_IN_LOCAL_PART.contains(c) || (!self.is_plain && "-+".contains(c));
            let is_hex = |digits: &str| digits.bytes().all(|byte| byte.is_ascii_hexdigit());
            let is_escape = c == '%' && local.get(at + 1..at + 3).is_some_and(is_hex);
            [is_mark.then_some(at + 1), is_escape.then_some(at + 3)]
        });
        let starts = [0].into_iter().chain(after_marks.flatten());
        starts.map(|start| local.len() - local[start..].trim_start_matches('.').len())
    }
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
            .take_while(|&c| {
                c.is_alphanumeric() || "._+-".contains(c) || RARE_IN_LOCAL_PART.contains(c)
            });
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
        assert_eq!(
            erased(
                "https://shop.example/?to=mailto%3Aann%40bücher.example&u=...ann@bücher.example"
            ),
            "https://shop.example/?to=mailto%3A(erased)&u=...(erased)"
        );
        let others = "joann@bücher.example mary-ann@bücher.example ann@bücher.example.org ann@ @";
        assert_eq!(erased(others), others);
    }

    #[test]
    fn an_address_with_a_rare_sign_is_found() {
        let people = People::from_iter([AddressHash::new("key", "ann&bob@home.example")]);
        let found = people.found_in("from ann&bob@home.example, not bob@home.example");
        assert_eq!(found.len(), 1);
        assert_eq!(found[0].0, 5..25);
    }
}
