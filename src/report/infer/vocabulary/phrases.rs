//! Finds thousands of phrases in a text at once, overlapping ones too.
//!
//! An Aho-Corasick automaton would do, but it follows every letter inside every word, and building one delays the first
//! report by some milliseconds. Nearly all our phrases start a word, so a filter passes over most places, and a binary
//! search decides the others.

use std::ops::Range;

/// The filter goes by a hash of this many bytes.
const KEY_BYTES: usize = 4;
const HASH_BITS: u32 = 15;

/// A phrase in the filter may start at any place, or only at one that follows no ASCII letter.
const ANYWHERE: u8 = 1;
const AT_WORD_START: u8 = 2;

pub struct Phrase<T> {
    pub text: String,
    /// If so, it need not be found straight after an ASCII letter. It still may be, so callers check their boundaries.
    pub starts_a_word: bool,
    pub value: T,
}

pub struct Found<'a, T> {
    pub phrase: &'a Phrase<T>,
    pub place: Range<usize>,
}

pub struct Phrases<T> {
    /// Sorted by text.
    phrases: Vec<Phrase<T>>,
    /// For each phrase, its first bytes as a number that sorts as they do.
    heads: Vec<u64>,
    /// For each phrase, the nearest one before it that it starts with.
    prefixes: Vec<Option<usize>>,
    filter: Box<[u8; 1 << HASH_BITS]>,
    /// The filter for the phrases that are shorter than a key, by their first byte.
    short_filter: [u8; 256],
}

impl<T> Phrases<T> {
    pub fn new(mut phrases: Vec<Phrase<T>>) -> Self {
        phrases.retain(|phrase| !phrase.text.is_empty());
        // A search goes backwards, and must meet equal phrases in the order of the list.
        phrases.reverse();
        phrases.sort_by(|one, other| one.text.cmp(&other.text));
        let mut sorted = Self {
            heads: Vec::new(),
            prefixes: Vec::new(),
            filter: Box::new([0; 1 << HASH_BITS]),
            short_filter: [0; 256],
            phrases,
        };
        for index in 0..sorted.phrases.len() {
            sorted.enter(index);
        }
        sorted
    }

    fn enter(&mut self, index: usize) {
        let phrase = &self.phrases[index];
        let bytes = phrase.text.as_bytes();
        let places = if phrase.starts_a_word {
            AT_WORD_START
        } else {
            ANYWHERE
        };
        match bytes.first_chunk() {
            Some(key) => self.filter[hash(*key)] |= places,
            None => self.short_filter[usize::from(bytes[0])] |= places,
        }
        let prefix = self.prefixes_of(bytes, index.checked_sub(1)).next();
        self.prefixes.push(prefix);
        self.heads.push(head(bytes));
    }

    /// Every phrase in `text`, in the order of their starts, and the longer first. It reads no further than it is asked to.
    pub fn each_in<'a>(&'a self, text: &str) -> impl Iterator<Item = Found<'a, T>> {
        let bytes = text.as_bytes();
        let first = self.next_candidate(bytes, 0);
        let starts = std::iter::successors(first, |start| self.next_candidate(bytes, start + 1));
        starts.flat_map(move |start| self.at(text, start))
    }

    /// The phrases that start at this byte of `text`, the longest first.
    pub fn at<'a>(&'a self, text: &str, start: usize) -> impl Iterator<Item = Found<'a, T>> {
        let rest = &text.as_bytes()[start..];
        let indexes = self.prefixes_of(rest, self.last_up_to(rest));
        indexes.map(move |index| {
            let phrase = &self.phrases[index];
            let place = start..start + phrase.text.len();
            Found { phrase, place }
        })
    }

    /// The first place from `from` on at which the filters allow a phrase.
    fn next_candidate(&self, bytes: &[u8], from: usize) -> Option<usize> {
        let before = from.checked_sub(1).map_or(b' ', |at| bytes[at]);
        let mut allowed = PLACES_AFTER[usize::from(before)];
        let keys = bytes[from..].array_windows::<KEY_BYTES>();
        let after_keys = from + keys.len();
        for (offset, key) in keys.enumerate() {
            let first = usize::from(key[0]);
            if (self.filter[hash(*key)] | self.short_filter[first]) & allowed != 0 {
                return Some(from + offset);
            }
            allowed = PLACES_AFTER[first];
        }
        (after_keys..bytes.len()).find(|&at| self.short_filter[usize::from(bytes[at])] != 0)
    }

    /// The last phrase that does not sort after `text`.
    fn last_up_to(&self, text: &[u8]) -> Option<usize> {
        let wanted = head(text);
        let mut end = self.heads.partition_point(|&head| head <= wanted);
        if end > 0 && self.heads[end - 1] == wanted {
            let start = self.heads[..end].partition_point(|&head| head < wanted);
            let alike = &self.phrases[start..end];
            end = start + alike.partition_point(|phrase| phrase.text.as_bytes() <= text);
        }
        end.checked_sub(1)
    }

    /// The phrases that `text` starts with, the longest first. Whatever sorts between such a phrase and the text
    /// starts with that phrase too, so they are all among the prefixes of `last`, the last phrase up to the text.
    fn prefixes_of(&self, text: &[u8], last: Option<usize>) -> impl Iterator<Item = usize> {
        let chain = std::iter::successors(last, |&index| self.prefixes[index]);
        chain.filter(move |&index| text.starts_with(self.phrases[index].text.as_bytes()))
    }
}

/// By byte, the kinds of phrase that may follow it.
static PLACES_AFTER: [u8; 256] = {
    let mut places = [ANYWHERE | AT_WORD_START; 256];
    let mut letter = b'a';
    while letter <= b'z' {
        places[letter as usize] = ANYWHERE;
        letter += 1;
    }
    places
};

/// Multiplicative hashing, with the factor that the golden ratio gives.
fn hash(key: [u8; KEY_BYTES]) -> usize {
    (u32::from_le_bytes(key).wrapping_mul(0x9e37_79b1) >> (u32::BITS - HASH_BITS)) as usize
}

fn head(bytes: &[u8]) -> u64 {
    if let Some(first) = bytes.first_chunk() {
        return u64::from_be_bytes(*first);
    }
    let mut padded = [0; size_of::<u64>()];
    padded[..bytes.len()].copy_from_slice(bytes);
    u64::from_be_bytes(padded)
}

#[cfg(test)]
mod tests {
    use std::cmp::Reverse;

    use aho_corasick::AhoCorasick;
    use proptest::{collection::vec, prelude::*};

    use super::*;
    use crate::report::samples::seeded;

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn it_finds_what_an_automaton_finds(
            listed in vec(("(a|b|é| |\0|abababab){1,5}", any::<bool>()), 1..30),
            text in "(a|b|é| |\0|abababab){0,40}",
        ) {
            let is_wanted = |number: usize, start: usize| {
                !listed[number].1 || !text[..start].ends_with(['a', 'b'])
            };
            let automaton = AhoCorasick::new(listed.iter().map(|(text, _)| text)).unwrap();
            let mut expected: Vec<_> = automaton
                .find_overlapping_iter(&text)
                .map(|found| (found.start(), Reverse(found.end()), found.pattern().as_usize()))
                .filter(|&(start, _, number)| is_wanted(number, start))
                .collect();
            expected.sort();

            let phrases = listed.iter().enumerate().map(|(value, (text, starts_a_word))| Phrase {
                text: text.clone(),
                starts_a_word: *starts_a_word,
                value,
            });
            let phrases = Phrases::new(phrases.collect());
            let found: Vec<_> = phrases
                .each_in(&text)
                .map(|found| (found.place.start, Reverse(found.place.end), found.phrase.value))
                .filter(|&(start, _, number)| is_wanted(number, start))
                .collect();
            prop_assert_eq!(found, expected);
        }
    }
}
