//! Chooses a category from the words of a report. The words are in `categories.txt`.

use std::{ops::Range, ptr, sync::LazyLock};

use super::{
    folding,
    phrases::{Found, Phrase, Phrases},
};
use crate::{report::category::Category, text};

/// A report says what it is about long before this.
const BODY_BYTES: usize = 32 << 10;
/// The opening of a body weighs double, since legal padding comes later.
const OPENING_BYTES: usize = 900;
const SUBJECT_WEIGHT: u32 = 24;
const LABEL_WEIGHT: u32 = 16;
/// Even in the subject, a hint weighs less than a telling word in the opening.
const MOST_HINT_POINTS: u32 = 6;
/// A log repeats one word on every line, which must not drown the rest.
const MOST_REPEATS: usize = 3;

/// Reports of every kind mention these in passing, so they weigh less.
const PADDING: [Category; 5] = [
    Category::Fraud,
    Category::Compromised,
    Category::Blocklist,
    Category::Spam,
    Category::Malware,
];

/// What a filter adds to a subject. It says nothing of what the writer meant.
const FILTER_TAGS: [&str; 6] = [
    "[spam]",
    "**spam**",
    "{spam}",
    "[spam?]",
    "[possible spam]",
    "[suspected spam]",
];

/// The words that start a footer, after which nothing is weighed.
const FOOTERS: [&str; 5] = [
    "confidentiality:",
    "confidentiality notice",
    "disclaimer:",
    "this email and any attachments",
    "this message and any attachments",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Weighed {
    pub category: Category,
    /// The weightiest words for it, as they stand in the text.
    pub words: String,
}

struct Word {
    category: Category,
    is_hint: bool,
    may_start_inside: bool,
    may_end_inside: bool,
}

static VOCABULARY: LazyLock<Phrases<Word>> =
    LazyLock::new(|| parse(include_str!("../words/categories.txt")));

fn parse(list: &str) -> Phrases<Word> {
    let mut phrases = Vec::new();
    let mut category = Category::Other;
    for line in list.lines() {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        if let Some(name) = line.strip_prefix('[') {
            category = name
                .trim_end_matches(']')
                .parse()
                .unwrap_or(Category::Other);
            continue;
        }
        for entry in line.split(", ") {
            let pattern = entry.trim_start_matches('?');
            let word = Word {
                category,
                is_hint: entry.starts_with('?'),
                may_start_inside: pattern.starts_with('*'),
                may_end_inside: pattern.ends_with('*'),
            };
            phrases.push(Phrase {
                text: pattern.trim_matches('*').to_owned(),
                starts_a_word: pattern.starts_with(is_letter),
                value: word,
            });
        }
    }
    Phrases::new(phrases)
}

/// Lower case with blanks for hyphens and line breaks. Every character keeps its place.
fn folded(text: &str) -> String {
    folding::lower_case_with_blanks(text, |byte| matches!(byte, b'-' | b'_' | b'\n' | b'\t'))
}

/// Whether a character is part of a word, in a script that puts blanks between words.
fn is_letter(c: char) -> bool {
    const FIRST_EAST_ASIAN: char = '\u{2e80}';
    c.is_alphanumeric() && c < FIRST_EAST_ASIAN
}

/// The words in the order of their starts.
fn matches(folded: &str) -> impl Iterator<Item = Found<'static, Word>> {
    let is_inside_word =
        |at: usize| folded[..at].ends_with(is_letter) && folded[at..].starts_with(is_letter);
    VOCABULARY.each_in(folded).filter(move |found| {
        let word = &found.phrase.value;
        let starts_well = word.may_start_inside || !is_inside_word(found.place.start);
        let ends_well = word.may_end_inside || !is_inside_word(found.place.end);
        starts_well && ends_well
    })
}

/// Whether the text names a kind of abuse. Hints and a filter's tags do not count.
pub fn has_word(text: &str) -> bool {
    let folded = without_filter_tags(folded(text::clip(text, BODY_BYTES)));
    matches(&folded).any(|found| !found.phrase.value.is_hint)
}

/// The kinds of abuse that the text names, each once. Hints do not count.
pub fn named_in(text: &str) -> Vec<Category> {
    let mut named = Vec::new();
    for found in matches(&folded(text::clip(text, BODY_BYTES))) {
        let word = &found.phrase.value;
        if !word.is_hint && !named.contains(&word.category) {
            named.push(word.category);
        }
    }
    named
}

fn without_filter_tags(mut folded: String) -> String {
    if !folded.contains("spam") {
        return folded;
    }
    for tag in FILTER_TAGS {
        if folded.contains(tag) {
            folded = folded.replace(tag, &" ".repeat(tag.len()));
        }
    }
    folded
}

fn without_footer(folded: &str) -> &str {
    let starts = FOOTERS
        .iter()
        .filter_map(|footer| text::places_of(folded, footer).next());
    // Some senders put their disclaimer on top.
    let start = starts.filter(|&start| start > OPENING_BYTES / 3).min();
    &folded[..start.unwrap_or(folded.len())]
}

/// The points of one category.
struct Score<'a> {
    category: Category,
    points: u32,
    best_points: u32,
    best_words: &'a str,
}

impl Score<'_> {
    /// Whether none of its words weighs as much as a telling one in the subject or a label.
    fn is_from_body_only(&self) -> bool {
        self.best_points < 8 * LABEL_WEIGHT
    }
}

#[derive(Default)]
struct Scores<'a>(Vec<Score<'a>>);

impl<'a> Scores<'a> {
    fn add_text(&mut self, text: &'a str, folded: &str, weight_at: impl Fn(usize) -> u32) {
        let mut counted = Vec::new();
        let mut all_found = Vec::from_iter(matches(folded));
        all_found.sort_by_key(|found| found.place.end);
        for found in all_found {
            let word = &found.phrase.value;
            let repeats = counted.iter().filter(|&&earlier| ptr::eq(earlier, word));
            if repeats.count() >= MOST_REPEATS {
                continue;
            }
            counted.push(word);
            let category = word.category;
            let weight = weight_at(found.place.start);
            let points = match word {
                Word { is_hint: true, .. } => weight.min(MOST_HINT_POINTS),
                _ if PADDING.contains(&category) => 4 * weight,
                _ => 8 * weight,
            };
            self.add(category, points, whole_words(text, found.place));
        }
    }

    fn add(&mut self, category: Category, points: u32, words: &'a str) {
        let Some(score) = self.0.iter_mut().find(|score| score.category == category) else {
            self.0.push(Score {
                category,
                points,
                best_points: points,
                best_words: words,
            });
            return;
        };
        score.points += points;
        if points > score.best_points {
            score.best_points = points;
            score.best_words = words;
        }
    }

    /// A warning that opens with a flaw goes on to the attacks that the flaw allows.
    fn discount_attacks_on_unpatched_hosts(&mut self, folded_body: &str) {
        const FLAWS: [&str; 3] = ["unpatched", "is vulnerable", "are vulnerable"];
        let opening = text::clip(folded_body, OPENING_BYTES);
        if !FLAWS.iter().any(|flaw| opening.contains(flaw)) {
            return;
        }
        for score in &mut self.0 {
            let is_attack = matches!(
                score.category,
                Category::WebAttack | Category::Scan | Category::LoginAttack | Category::Ddos
            );
            if is_attack && score.is_from_body_only() {
                score.points /= 8;
            }
        }
    }

    /// Claims of both kinds borrow each other's wording, so unless the subject says, the commoner word decides.
    fn choose_between_claims(&mut self, folded_subject: &str, folded_body: &str) {
        let position = |category| self.0.iter().position(|score| score.category == category);
        let (Some(copyright), Some(trademark)) =
            (position(Category::Copyright), position(Category::Trademark))
        else {
            return;
        };
        let count = |word: &str| text::places_of(folded_body, word).count();
        let is_settled = ["copyright", "dmca"]
            .iter()
            .any(|word| folded_subject.contains(word));
        if !is_settled && count("trademark") > count("copyright") {
            self.0[trademark].points = self.0[trademark].points.max(self.0[copyright].points + 1);
        }
    }

    /// A page that steals passwords also misuses a brand. To take its report for a claim would send that to the customer
    /// whole, so phishing wins unless the subject or a label makes the claim.
    fn prefer_phishing_to_claims(&mut self, body: &'a str, folded_body: &str) {
        let is_claim =
            |score: &&Score| matches!(score.category, Category::Copyright | Category::Trademark);
        let claims = || self.0.iter().filter(is_claim);
        let Some(claim_points) = claims().map(|claim| claim.points).max() else {
            return;
        };
        if !claims().all(Score::is_from_body_only) {
            return;
        }
        if let Some(theft) = theft_of_credentials(folded_body) {
            self.add(Category::Phishing, claim_points + 1, &body[theft]);
        }
    }

    /// A warning of an open service explains the floods that it could be used for.
    fn discount_floods_by_open_services(&mut self) {
        let open = self.0.iter().find(|s| s.category == Category::Vulnerable);
        if open.is_none_or(|open| open.best_points < 8) {
            return;
        }
        for score in &mut self.0 {
            if score.category == Category::Ddos && score.is_from_body_only() {
                score.points /= 2;
            }
        }
    }
}

/// Where a text says something like "steals our customers' passwords".
fn theft_of_credentials(folded: &str) -> Option<Range<usize>> {
    const VERBS: [&str; 4] = ["steal", "harvest", "captur", "collect"];
    const LOOT: [&str; 5] = [
        "credentials",
        "passwords",
        "login details",
        "card details",
        "card numbers",
    ];
    const REACH: usize = 60;
    let mut starts = VERBS.iter().flat_map(|verb| text::places_of(folded, verb));
    starts.find_map(|start| {
        let clause = text::clip(&folded[start..], REACH)
            .split(['.', ';'])
            .next()?;
        let length = LOOT
            .iter()
            .find_map(|loot| Some(clause.find(loot)? + loot.len()))?;
        Some(start..start + length)
    })
}

/// The words that a stem is part of.
fn whole_words(text: &str, place: Range<usize>) -> &str {
    const LONGEST_ENDING: usize = 24;
    let rest = text::clip(&text[place.end..], LONGEST_ENDING);
    let ending = rest.len() - rest.trim_start_matches(is_letter).len();
    &text[place.start..place.end + ending]
}

/// The category with the most weight: the subject counts most, then a type label, then the body.
/// Any of the three may be empty.
pub fn weigh(subject: &str, type_label: &str, body: &str) -> Option<Weighed> {
    let subject = text::clip(subject, OPENING_BYTES);
    let type_label = text::clip(type_label, OPENING_BYTES);
    let body = text::clip(body, BODY_BYTES);
    let mut scores = Scores::default();
    let folded_subject = without_filter_tags(folded(subject));
    scores.add_text(subject, &folded_subject, |_| SUBJECT_WEIGHT);
    scores.add_text(type_label, &folded(type_label), |_| LABEL_WEIGHT);
    let folded_body = without_filter_tags(folded(body));
    let body_weight = |at| if at < OPENING_BYTES { 2 } else { 1 };
    scores.add_text(body, without_footer(&folded_body), body_weight);
    scores.discount_floods_by_open_services();
    scores.discount_attacks_on_unpatched_hosts(&folded_body);
    scores.choose_between_claims(&folded_subject, &folded_body);
    scores.prefer_phishing_to_claims(body, &folded_body);

    // Of two with the same points, the one that was named first wins.
    let best = scores.0.iter().rev().max_by_key(|score| score.points)?;
    Some(Weighed {
        category: best.category,
        words: best.best_words.to_owned(),
    })
}
