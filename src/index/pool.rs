//! The distinct values of one column, end to end, so that a query tests each value once and events hold only numbers.

use std::ops::Range;

use hashbrown::HashTable;
use memchr::memmem;
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::{
    ids::{Id, IdSet, ValueId},
    needle::Needle,
};

pub const EMPTY: ValueId = ValueId(0);
/// After this many plain searches for a value, building the hash table is cheaper than searching on.
const MOST_PLAIN_SEARCHES: usize = 16;
/// A search looks at this many values at a time, which stay in the processor's cache.
const VALUES_AT_ONCE: u32 = 1024;

#[derive(Debug)]
pub struct Pool {
    /// Each value, followed by a NUL that keeps a search from matching across two.
    pub(super) text: String,
    pub(super) ends: Vec<u32>,
    /// Covers the first values. Those from the cache join only when that is worth the time.
    hashed: HashTable<ValueId>,
    plain_searches: usize,
}

impl Default for Pool {
    fn default() -> Self {
        Self::from_parts("\0".into(), vec![1])
    }
}

fn hash_of(value: &str) -> u64 {
    xxh3_64(value.as_bytes())
}

fn start_in(ends: &[u32], number: u32) -> usize {
    match number.checked_sub(1) {
        Some(previous) => ends[previous as usize] as usize,
        None => 0,
    }
}

fn value_in<'a>(text: &'a str, ends: &[u32], value: ValueId) -> &'a str {
    let end = ends[value.index()] as usize - 1;
    text.get(start_in(ends, value.0)..end).unwrap_or_default()
}

impl Pool {
    pub(super) fn from_parts(text: String, ends: Vec<u32>) -> Self {
        Self {
            text,
            ends,
            hashed: HashTable::new(),
            plain_searches: 0,
        }
    }

    pub fn len(&self) -> u32 {
        self.ends.len() as u32
    }

    /// Makes room for `count` more values. Pages of it that stay unused take no memory.
    pub fn reserve(&mut self, count: usize) {
        const USUAL_BYTES: usize = 48;
        self.text.reserve(count * USUAL_BYTES);
        self.ends.reserve(count);
        self.reserve_hashed(count);
    }

    fn reserve_hashed(&mut self, count: usize) {
        let rehash = |value: &ValueId| hash_of(value_in(&self.text, &self.ends, *value));
        self.hashed.reserve(count, rehash);
    }

    fn enter(&mut self, hash: u64, value: ValueId) {
        let rehash = |value: &ValueId| hash_of(value_in(&self.text, &self.ends, *value));
        self.hashed.insert_unique(hash, value, rehash);
    }

    fn start(&self, number: u32) -> usize {
        start_in(&self.ends, number)
    }

    pub fn get(&self, value: ValueId) -> &str {
        value_in(&self.text, &self.ends, value)
    }

    /// The number of a value, which is added if it is new.
    pub fn intern(&mut self, text: &str) -> ValueId {
        if text.is_empty() {
            return EMPTY;
        }
        if self.plain_searches >= MOST_PLAIN_SEARCHES {
            self.hash_more(u32::MAX);
        }
        let hash = hash_of(text);
        if let Some(&known) = self.hashed.find(hash, |&value| self.get(value) == text) {
            return known;
        }
        let is_fully_hashed = self.hashed.len() == self.ends.len();
        if !is_fully_hashed {
            self.plain_searches += 1;
            if let Some(known) = self.search_plainly(text) {
                return known;
            }
        }
        let Ok(end) = u32::try_from(self.text.len() + text.len() + 1) else {
            return EMPTY;
        };
        let value = ValueId(self.len());
        self.text.push_str(text);
        self.text.push('\0');
        self.ends.push(end);
        if is_fully_hashed {
            self.enter(hash, value);
        }
        value
    }

    fn search_plainly(&self, text: &str) -> Option<ValueId> {
        // A value starts after the NUL of the one before, and a match that overlaps an earlier one must not hide it.
        let framed = format!("\0{text}\0");
        let finder = memmem::Finder::new(&framed);
        let mut from = 0;
        while let Some(found) = finder.find(&self.text.as_bytes()[from..]) {
            from += found + 1;
            if let Ok(previous) = self.ends.binary_search(&(from as u32))
                && self.get(ValueId::at(previous + 1)) == text
            {
                return Some(ValueId::at(previous + 1));
            }
        }
        None
    }

    /// Enters up to `most` more values in the hash table, and says whether there were any.
    pub fn hash_more(&mut self, most: u32) -> bool {
        let start = self.hashed.len() as u32;
        self.reserve_hashed(self.ends.len() - self.hashed.len());
        for value in (start..self.len().min(start.saturating_add(most))).map(ValueId) {
            let hash = hash_of(self.get(value));
            self.enter(hash, value);
        }
        start < self.len()
    }

    /// The values that pass `test`.
    pub fn matching(&self, test: impl Fn(&str) -> bool + Sync) -> IdSet<ValueId> {
        self.search_in_chunks(|numbers| {
            numbers
                .map(ValueId)
                .filter(|&value| test(self.get(value)))
                .collect()
        })
    }

    /// The values in which `needle` occurs, found by one pass over the text.
    pub fn containing(&self, needle: &Needle) -> IdSet<ValueId> {
        self.search_in_chunks(|numbers| {
            let base = self.start(numbers.start);
            let mut scratch = Vec::new();
            let haystack = needle.fold(
                &self.text.as_bytes()[base..self.start(numbers.end)],
                &mut scratch,
            );
            let mut found = Vec::new();
            let mut number = numbers.start;
            while let Some(offset) = needle.find(&haystack[self.start(number) - base..]) {
                let hit = self.start(number) + offset;
                while self.ends[number as usize] as usize <= hit {
                    number += 1;
                }
                found.push(ValueId(number));
                number += 1;
            }
            found
        })
    }

    fn search_in_chunks(
        &self,
        search: impl Fn(Range<u32>) -> Vec<ValueId> + Sync,
    ) -> IdSet<ValueId> {
        /// With fewer values, waking other threads costs more than it saves.
        const FEWEST_TO_SHARE: u32 = 20_000;
        if self.len() < FEWEST_TO_SHARE {
            return search(0..self.len()).into_iter().collect();
        }
        let starts: Vec<u32> = (0..self.len()).step_by(VALUES_AT_ONCE as usize).collect();
        let chunks: Vec<_> = starts
            .par_iter()
            .map(|&start| search(start..self.len().min(start + VALUES_AT_ONCE)))
            .collect();
        chunks.into_iter().flatten().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pool_from_the_cache_finds_its_values_before_and_after_it_is_hashed() {
        let mut pool = Pool::from_parts("\0abc\0b\0ab\0".into(), vec![1, 5, 7, 10]);
        for _ in 0..8 {
            let numbers = ["b", "ab", "a", "abc", "bc"].map(|value| pool.intern(value).0);
            assert_eq!(numbers, [2, 3, 4, 1, 5]);
        }
    }
}
