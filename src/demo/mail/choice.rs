//! Choices that look random, and depend only on a message's number and on what is being chosen.

use xxhash_rust::xxh3::xxh3_64_with_seed;

/// A number below `limit`.
pub fn roll(number: usize, what: &str, limit: usize) -> usize {
    let hash = xxh3_64_with_seed(what.as_bytes(), number as u64);
    (hash % limit.max(1) as u64) as usize
}

pub fn pick<'a>(number: usize, what: &str, choices: &'a [impl AsRef<str>]) -> &'a str {
    let index = roll(number, what, choices.len());
    choices.get(index).map_or("", AsRef::as_ref)
}
