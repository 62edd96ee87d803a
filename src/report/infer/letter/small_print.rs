//! Takes out what a writer did not write for this mail: the signature, disclaimers, and a registry's remarks. These
//! name every kind of abuse, and the writer's own servers.

use std::sync::LazyLock;

use strum::EnumString;

use super::ip_tokens;
use crate::{
    report::infer::vocabulary::lexicon::{Lexicon, fold},
    text,
};

pub const WORDS: &str = include_str!("../words/small-print.txt");
static PHRASES: LazyLock<Lexicon<Phrase>> = LazyLock::new(|| Lexicon::new(WORDS));

#[derive(Clone, Copy, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Phrase {
    SmallPrint,
}

/// A longer block is more than a signature or a disclaimer: lists and logs may follow either.
const MOST_LINES: usize = 8;
const MOST_BYTES: usize = 1500;
const START_BYTES: usize = 150;
const REMARK_STARTS: [&str; 4] = ["remarks:", "descr:", "% ", "Comment:   "];

/// The first paragraph always stays, since it may be the whole mail.
pub fn removed_from(body: &str) -> String {
    let mut kept = String::with_capacity(body.len());
    let lines: Vec<_> = text::lines(body).collect();
    let mut is_first = true;
    for paragraph in lines.split(|line| text::trim(line).is_empty()) {
        if is_first || !is_disclaimer(paragraph) {
            for line in without_signature(paragraph)
                .iter()
                .filter(|line| !is_registry_remark(line))
            {
                is_first = false;
                kept.push_str(line);
                kept.push('\n');
            }
        }
        kept.push('\n');
    }
    kept
}

fn is_disclaimer(paragraph: &[&str]) -> bool {
    let bytes: usize = paragraph.iter().map(|line| line.len()).sum();
    if paragraph.is_empty() || paragraph.len() > 2 * MOST_LINES || bytes > MOST_BYTES {
        return false;
    }
    // It must start as small print does, and hold no evidence.
    let words = words_of(paragraph, 2 * START_BYTES);
    let opening = fold(text::clip(words.trim_start(), 2 * START_BYTES));
    let first = PHRASES.each(&opening).next();
    if first.is_none_or(|hit| hit.place.start >= START_BYTES) {
        return false;
    }
    let words = words_of(paragraph, usize::MAX);
    !words.contains("[.]") && ip_tokens::find(&fold(&words)).is_empty()
}

/// The lines as one, until it has more than `enough` bytes.
fn words_of(paragraph: &[&str], enough: usize) -> String {
    let mut words = String::with_capacity(MOST_BYTES);
    for line in paragraph {
        if words.len() <= enough {
            text::push_words(&mut words, line);
        }
    }
    words
}

/// RFC 3676 §4.3 has the line that starts a signature.
fn without_signature<'a>(paragraph: &'a [&'a str]) -> &'a [&'a str] {
    match paragraph
        .iter()
        .position(|line| line.starts_with("--") && line.trim_end() == "--")
    {
        Some(start) if paragraph.len() - start <= MOST_LINES => &paragraph[..start],
        _ => paragraph,
    }
}

fn is_registry_remark(line: &str) -> bool {
    let line = line.trim_start_matches(['>', ' ']);
    REMARK_STARTS.iter().any(|start| line.starts_with(start))
}
