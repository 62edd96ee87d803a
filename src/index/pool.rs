//! The distinct values of one column, end to end, so that a query tests each value once and rows hold only numbers.

use hashbrown::HashTable;
use memchr::memmem;
use xxhash_rust::xxh3::xxh3_64;

use super::{needle::Needle, row_set::RowSet};

/// Value 0 is the empty one.
#[derive(Debug)]
pub struct Pool {
    /// Each value, followed by a NUL that keeps a search from matching across two.
    pub(super) text: String,
    pub(super) ends: Vec<u32>,
    /// A hash and a number, for the first values. Those from the cache join only when that is worth the time.
    known: HashTable<(u32, u32)>,
    /// How often the others have been searched instead.
    searches: usize,
}

impl Default for Pool {
    fn default() -> Self {
        Self::from_parts("\0".into(), vec![1])
    }
}

/// The table takes its tag from the high bits and its slot from the low ones.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Pool {
    pub(super) fn from_parts(text: String, ends: Vec<u32>) -> Self {
        Self {
            text,
            ends,
            known: HashTable::new(),
            searches: 0,
        }
    }

    pub fn len(&self) -> u32 {
        self.ends.len() as u32
    }

    /// Room for `count` more values. Pages of it that stay unused take no memory.
    pub fn reserve(&mut self, count: usize) {
        self.text.reserve(count * 48);
        self.ends.reserve(count);
        self.known.reserve(count, |&(hash, _)| spread(hash));
    }

    fn start(&self, id: u32) -> usize {
        id.checked_sub(1)
            .map_or(0, |previous| self.ends[previous as usize] as usize)
    }

    pub fn get(&self, id: u32) -> &str {
        self.text
            .get(self.start(id)..self.ends[id as usize] as usize - 1)
            .unwrap_or_default()
    }

    pub fn intern(&mut self, value: &str) -> u32 {
        const MOST_SEARCHES: usize = 16;
        if value.is_empty() {
            return 0;
        }
        if self.searches >= MOST_SEARCHES {
            self.index(u32::MAX);
        }
        let (hash, is_indexed) = (
            xxh3_64(value.as_bytes()) as u32,
            self.known.len() == self.ends.len(),
        );
        let known = self
            .known
            .find(spread(hash), |&(other, id)| {
                other == hash && self.get(id) == value
            })
            .map(|&(_, id)| id);
        self.searches += usize::from(!is_indexed);
        if let Some(id) = known.or_else(|| if is_indexed { None } else { self.search(value) }) {
            return id;
        }
        let Ok(end) = u32::try_from(self.text.len() + value.len() + 1) else {
            return 0;
        };
        self.text.push_str(value);
        self.text.push('\0');
        self.ends.push(end);
        if is_indexed {
            self.known
                .insert_unique(spread(hash), (hash, self.len() - 1), |&(hash, _)| {
                    spread(hash)
                });
        }
        self.len() - 1
    }

    fn search(&self, value: &str) -> Option<u32> {
        let mut starts = memmem::find_iter(self.text.as_bytes(), value.as_bytes());
        starts.find_map(|start| {
            let id = self.ends.binary_search(&(start as u32)).ok()? as u32 + 1;
            (self.get(id) == value).then_some(id)
        })
    }

    /// Enters up to `most` more values in the hash table, and says whether there were any.
    pub fn index(&mut self, most: u32) -> bool {
        let start = self.known.len() as u32;
        self.known
            .reserve(self.ends.len() - self.known.len(), |&(hash, _)| {
                spread(hash)
            });
        for id in start..self.len().min(start.saturating_add(most)) {
            let hash = xxh3_64(self.get(id).as_bytes()) as u32;
            self.known
                .insert_unique(spread(hash), (hash, id), |&(hash, _)| spread(hash));
        }
        start < self.len()
    }

    /// The values that pass `test`.
    pub fn matching(&self, test: impl Fn(&str) -> bool + Sync) -> RowSet {
        self.in_shares(|ids| ids.filter(|&id| test(self.get(id))).collect())
    }

    /// The values in which `needle` occurs, found by one pass over the text.
    pub fn containing(&self, needle: &Needle) -> RowSet {
        const VALUES_AT_ONCE: usize = 1024;
        self.in_shares(|ids| {
            let (mut found, mut folded) = (RowSet::default(), Vec::new());
            for first in ids.clone().step_by(VALUES_AT_ONCE) {
                let (mut id, end, base) = (
                    first,
                    ids.end.min(first + VALUES_AT_ONCE as u32),
                    self.start(first),
                );
                let text = needle.fold(&self.text.as_bytes()[base..self.start(end)], &mut folded);
                while let Some(hit) = needle
                    .find(&text[self.start(id) - base..])
                    .map(|at| self.start(id) + at)
                {
                    while self.ends[id as usize] as usize <= hit {
                        id += 1;
                    }
                    found.insert(id);
                    id += 1;
                }
            }
            found
        })
    }

    fn in_shares(&self, work: impl Fn(std::ops::Range<u32>) -> RowSet + Sync) -> RowSet {
        if self.len() < 20_000 {
            return work(0..self.len());
        }
        let bound = |core: usize, cores: usize| (self.ends.len() * core / cores) as u32;
        let mut all = RowSet::default();
        super::on_all_cores(|core, cores| work(bound(core, cores)..bound(core + 1, cores)))
            .iter()
            .for_each(|share| all.add_all(share));
        all
    }
}
