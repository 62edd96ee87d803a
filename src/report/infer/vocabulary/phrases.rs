//! Finds thousands of phrases in a text at once, overlapping ones too.
//!
//! An Aho-Corasick automaton of them all would follow every letter inside every word, and building one delays the first
//! report by some milliseconds. Nearly all our phrases start a word, so only the starts of words are looked at. There, a
//! filter says which lengths of phrase are possible, and a hash table has the phrases. The few that may start elsewhere
//! get a small automaton, which searches with vector instructions. A short list is left to that automaton whole.

use std::{cmp::Reverse, ops::Range};

use aho_corasick::{AhoCorasick, AhoCorasickKind, MatchKind};
use hashbrown::HashMap;

use super::{
    heads::{Filter, HEAD_BYTES, Head, Lengths},
    word_starts::{self, WordStarts},
};

/// Vector instructions find up to about this many phrases sooner than the starts of words can be looked at.
const MOST_FOR_AUTOMATON_ALONE: usize = 64;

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
    /// Those with one head stand together, the longest first.
    phrases: Vec<Phrase<T>>,
    by_head: HashMap<Head, Range<usize>>,
    filter: Filter,
    /// Finds the phrases that may start where no word does.
    elsewhere: Option<AhoCorasick>,
}

impl<T> Phrases<T> {
    pub fn new(mut phrases: Vec<Phrase<T>>) -> Self {
        phrases.retain(|phrase| !phrase.text.is_empty());
        phrases.sort_by_cached_key(|phrase| {
            (Head::of(phrase.text.as_bytes()), Reverse(phrase.text.len()))
        });
        let mut indexed = Self {
            by_head: HashMap::with_capacity(phrases.len()),
            filter: Filter::default(),
            elsewhere: automaton_for_other_starts(&phrases),
            phrases,
        };
        for index in 0..indexed.phrases.len() {
            indexed.enter(index);
        }
        indexed
    }

    fn enter(&mut self, index: usize) {
        let head = Head::of(self.phrases[index].text.as_bytes());
        self.by_head.entry(head).or_insert(index..index).end += 1;
        self.filter.admit(head);
    }

    /// Every phrase in `text`, in the order of their starts, and the longer first. It is lazy, but the automaton runs ahead
    /// to its next match.
    pub fn each_in<'a, 't>(&'a self, text: &'t str) -> Search<'a, 't, T> {
        let text = text.as_bytes();
        Search {
            here: self.at_start_with(text, 0),
            starts: WordStarts::of(text, self.next_elsewhere(text, 0)),
        }
    }

    /// The phrases that `text` starts with, the longest first.
    pub fn at_start<'a, 't>(&'a self, text: &'t str) -> AtPlace<'a, 't, T> {
        let text = text.as_bytes();
        self.at_start_with(text, self.possible_lengths(text))
    }

    fn at_start_with<'a, 't>(&'a self, text: &'t [u8], lengths: Lengths) -> AtPlace<'a, 't, T> {
        AtPlace {
            phrases: self,
            text,
            start: 0,
            lengths,
            candidates: [].iter(),
        }
    }

    #[inline]
    fn possible_lengths(&self, text: &[u8]) -> Lengths {
        self.filter.lengths_for(Head::of(text))
    }

    fn next_elsewhere(&self, text: &[u8], from: usize) -> Option<usize> {
        Some(from + self.elsewhere.as_ref()?.find(&text[from..])?.start())
    }
}

fn is_short<T>(phrases: &[Phrase<T>]) -> bool {
    phrases.len() <= MOST_FOR_AUTOMATON_ALONE
}

fn automaton_for_other_starts<T>(phrases: &[Phrase<T>]) -> Option<AhoCorasick> {
    let is_elsewhere = |phrase: &&Phrase<T>| {
        is_short(phrases) || !word_starts::has_every_start(&phrase.text, phrase.starts_a_word)
    };
    let texts = Vec::from_iter(
        phrases
            .iter()
            .filter(is_elsewhere)
            .map(|phrase| &phrase.text),
    );
    let mut builder = AhoCorasick::builder();
    builder
        .match_kind(MatchKind::LeftmostFirst)
        .kind(Some(AhoCorasickKind::ContiguousNFA));
    // Building fails only for thousands of millions of phrases.
    (!texts.is_empty()).then(|| builder.build(texts).ok())?
}

/// The phrases that start at one place.
pub struct AtPlace<'a, 't, T> {
    phrases: &'a Phrases<T>,
    text: &'t [u8],
    start: usize,
    /// The lengths of head that have yet to be looked up.
    lengths: Lengths,
    candidates: std::slice::Iter<'a, Phrase<T>>,
}

impl<'a, T> Iterator for AtPlace<'a, '_, T> {
    type Item = Found<'a, T>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let rest = &self.text[self.start..];
        loop {
            if let Some(phrase) = self
                .candidates
                .find(|phrase| goes_on_with(rest, phrase.text.as_bytes()))
            {
                let place = self.start..self.start + phrase.text.len();
                return Some(Found { phrase, place });
            }
            let longest = self.lengths.checked_ilog2()?;
            self.lengths ^= 1 << longest;
            let head = Head::of(rest).cut_to(longest as u8 + 1);
            if let Some(alike) = self.phrases.by_head.get(&head) {
                self.candidates = self.phrases.phrases[alike.clone()].iter();
            }
        }
    }
}

/// Whether `text` starts with a phrase whose head it has. The last byte rules most out, with no call to compare the rest.
#[inline]
fn goes_on_with(text: &[u8], phrase: &[u8]) -> bool {
    text.get(phrase.len() - 1) == phrase.last()
        && (phrase.len() <= HEAD_BYTES || text.starts_with(phrase))
}

pub struct Search<'a, 't, T> {
    here: AtPlace<'a, 't, T>,
    starts: WordStarts<'t>,
}

impl<'a, T> Iterator for Search<'a, '_, T> {
    type Item = Found<'a, T>;

    fn next(&mut self) -> Option<Self::Item> {
        let AtPlace { phrases, text, .. } = self.here;
        loop {
            if let Some(found) = self.here.next() {
                return Some(found);
            }
            let next_other = |from| phrases.next_elsewhere(text, from);
            if is_short(&phrases.phrases) {
                self.here.start = self.starts.next_other_only(next_other)?;
                self.here.lengths = phrases.possible_lengths(&text[self.here.start..]);
                continue;
            }
            (self.here.start, self.here.lengths) = self.starts.find_map(next_other, |start| {
                let lengths = phrases.possible_lengths(&text[start..]);
                (lengths != 0).then_some((start, lengths))
            })?;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cmp::Reverse;

    use proptest::{collection::vec, prelude::*};

    use super::*;
    use crate::report::samples::seeded;

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn it_finds_what_an_automaton_finds(
            listed in vec(("(a|b|é| |\0|abababab){1,5}", any::<bool>()), 1..2 * MOST_FOR_AUTOMATON_ALONE),
            text in "(a|b|é| |\0|abababab){0,90}",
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
