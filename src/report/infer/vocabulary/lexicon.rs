//! Finds the phrases of a word list in text.
//!
//! A list in `words/` has a `[heading]` for each meaning, and under it phrases in lower case with
//! commas or line ends between them. `{a|b}` stands for either word. A phrase matches whole words,
//! except at an end that has a `*`. Lines that start with `#` are comments.

use std::{ops::Range, str::FromStr};

use super::{
    folding,
    phrases::{Found, Phrase, Phrases},
};

pub struct Lexicon<Meaning> {
    phrases: Phrases<Entry<Meaning>>,
}

pub struct Entry<Meaning> {
    meaning: Meaning,
    ends_a_word: bool,
}

#[derive(Clone, Debug)]
pub struct Hit<Meaning> {
    pub meaning: Meaning,
    pub place: Range<usize>,
}

impl<Meaning> Hit<Meaning> {
    /// Those of `hits` that start in `place`. The hits must be in the order of their starts.
    pub fn within<'a>(hits: &'a [Self], place: &Range<usize>) -> &'a [Self] {
        let first = hits.partition_point(|hit| hit.place.start < place.start);
        let end = hits.partition_point(|hit| hit.place.start < place.end);
        &hits[first..end.max(first)]
    }

    /// Drops the hits that lie inside a longer one, so that "resolves to" is not also "to". They must be in the order
    /// that [`Lexicon::each`] gives.
    pub fn longest(mut hits: Vec<Self>) -> Vec<Self> {
        let mut covered = 0;
        hits.retain(|hit| {
            let reaches_further = hit.place.end > covered;
            covered = covered.max(hit.place.end);
            reaches_further
        });
        hits
    }
}

/// The phrases of a word list. `meaning_of` gives the meaning that a heading names.
pub fn entries<Meaning: Copy>(
    list: &str,
    meaning_of: impl Fn(&str) -> Option<Meaning>,
) -> Vec<Phrase<Entry<Meaning>>> {
    let mut phrases = Vec::new();
    let mut heading = None;
    for line in list.lines().filter(|line| !line.starts_with('#')) {
        if let Some(name) = heading_name(line) {
            heading = meaning_of(name);
            continue;
        }
        let Some(meaning) = heading else { continue };
        let entries = line.split(',').map(str::trim);
        for entry in entries
            .filter(|entry| !entry.is_empty())
            .flat_map(spellings)
        {
            phrases.push(Phrase {
                text: entry.trim_matches('*').to_owned(),
                starts_a_word: entry.starts_with(is_spaced_letter),
                value: Entry {
                    meaning,
                    ends_a_word: entry.ends_with(is_spaced_letter),
                },
            });
        }
    }
    phrases
}

impl<Meaning: Copy> Lexicon<Meaning> {
    pub fn new(list: &str) -> Self
    where
        Meaning: FromStr,
    {
        Self::of_entries(entries(list, |heading| heading.parse().ok()))
    }

    /// Only the phrases with some meanings. A search is much quicker without common words that it has no use for.
    pub fn of_meanings(list: &str, meanings: &[Meaning]) -> Self
    where
        Meaning: FromStr + PartialEq,
    {
        let wanted = |heading: &str| {
            heading
                .parse()
                .ok()
                .filter(|meaning| meanings.contains(meaning))
        };
        Self::of_entries(entries(list, wanted))
    }

    /// With the [`entries`] of several lists, one pass over a text finds the phrases of all.
    pub fn of_entries(entries: Vec<Phrase<Entry<Meaning>>>) -> Self {
        Self {
            phrases: Phrases::new(entries),
        }
    }

    /// The phrases in [`fold`]ed text, in order, without those that lie inside a longer one.
    pub fn longest(&self, folded: &str) -> Vec<Hit<Meaning>> {
        Hit::longest(self.each(folded).collect())
    }

    /// Every phrase in [`fold`]ed text, in the order of their ends.
    pub fn all(&self, folded: &str) -> Vec<Hit<Meaning>> {
        let mut hits = Vec::from_iter(self.each(folded));
        hits.sort_by_key(|hit| hit.place.end);
        hits
    }

    /// Every phrase in [`fold`]ed text, in the order of their starts, and the longer first.
    pub fn each(&self, folded: &str) -> impl Iterator<Item = Hit<Meaning>> {
        self.phrases
            .each_in(folded)
            .filter_map(|found| Self::as_whole_words(found, folded))
    }

    pub fn has(&self, meaning: Meaning, folded: &str) -> bool
    where
        Meaning: PartialEq,
    {
        self.each(folded).any(|hit| hit.meaning == meaning)
    }

    /// The phrases that [`fold`]ed text starts with.
    pub fn at_start(&self, folded: &str) -> impl Iterator<Item = Hit<Meaning>> {
        self.phrases
            .at_start(folded)
            .filter_map(|found| Self::as_whole_words(found, folded))
    }

    fn as_whole_words(found: Found<Entry<Meaning>>, folded: &str) -> Option<Hit<Meaning>> {
        let Found { phrase, place } = found;
        let starts_inside = folded[..place.start].ends_with(is_spaced_letter);
        let ends_inside = folded[place.end..].starts_with(is_spaced_letter);
        let is_misplaced =
            (phrase.starts_a_word && starts_inside) || (phrase.value.ends_a_word && ends_inside);
        (!is_misplaced).then_some(Hit {
            meaning: phrase.value.meaning,
            place,
        })
    }
}

fn heading_name(line: &str) -> Option<&str> {
    line.strip_prefix('[')?.strip_suffix(']')
}

/// Every phrase that an entry stands for.
fn spellings(entry: &str) -> Vec<String> {
    let choice = entry
        .split_once('{')
        .and_then(|(before, rest)| Some((before, rest.split_once('}')?)));
    let Some((before, (choices, after))) = choice else {
        let mut both = vec![entry.to_owned(), entry.replace('\'', "’")];
        both.dedup();
        return both;
    };
    let chosen = choices
        .split('|')
        .map(|word| [before, word, after].concat());
    chosen.flat_map(|entry| spellings(&entry)).collect()
}

/// Whether a character is a letter of a script that puts blanks around its words. Korean joins
/// particles to them, so it counts with Chinese and Japanese.
pub fn is_spaced_letter(c: char) -> bool {
    const FIRST_EAST_ASIAN: char = '\u{2e80}';
    c.is_ascii_alphabetic() || (!c.is_ascii() && c < FIRST_EAST_ASIAN && c.is_alphabetic())
}

/// The text in lower case and on one line, with every character at the offset that it had.
pub fn fold(text: &str) -> String {
    let folded = folding::lower_case_with_blanks(text, |byte| matches!(byte, b'\n' | b'\t'));
    if folded.is_ascii() || !folded.contains("İ") {
        return folded;
    }
    // Its true lower case takes three bytes, and the letter in Turkish words takes one.
    folded.replace('İ', " i")
}

/// Fails if a list has a heading that is no meaning, or a phrase that folded text cannot hold.
#[cfg(test)]
pub fn assert_well_formed<Meaning: FromStr>(list: &str) {
    for line in list.lines().filter(|line| !line.starts_with('#')) {
        if let Some(name) = heading_name(line) {
            assert!(name.parse::<Meaning>().is_ok(), "unknown heading {name}");
        }
        assert_eq!(fold(line), line);
        for phrase in line.split(',').flat_map(spellings) {
            assert!(!phrase.contains(['{', '|', '}']), "broken choice: {phrase}");
        }
    }
}
