//! The distinct values of one column, end to end, so that a query tests each value once and rows hold only numbers.

use hashbrown::HashTable;
use regex::bytes::Regex;
use xxhash_rust::xxh3::xxh3_64;

use super::row_set::RowSet;

/// Value 0 is the empty one.
#[derive(Debug)]
pub struct Pool {
    /// Each value, followed by a NUL that keeps a search from matching across two.
    pub(super) text: String,
    pub(super) ends: Vec<u32>,
    /// A hash and the value's number. Built on the first insertion, which a run from the cache never makes.
    known: HashTable<(u32, u32)>,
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
        Self { text, ends, known: HashTable::new() }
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
        id.checked_sub(1).map_or(0, |previous| self.ends[previous as usize] as usize)
    }

    pub fn get(&self, id: u32) -> &str {
        self.text.get(self.start(id)..self.ends[id as usize] as usize - 1).unwrap_or_default()
    }

    pub fn intern(&mut self, value: &str) -> u32 {
        if value.is_empty() {
            return 0;
        }
        let missing = self.ends.len() - self.known.len();
        self.known.reserve(missing, |&(hash, _)| spread(hash));
        for id in self.known.len() as u32..self.len() {
            self.remember(xxh3_64(self.get(id).as_bytes()) as u32, id);
        }
        let hash = xxh3_64(value.as_bytes()) as u32;
        if let Some(&(_, id)) = self.known.find(spread(hash), |&(other, id)| other == hash && self.get(id) == value) {
            return id;
        }
        let Ok(end) = u32::try_from(self.text.len() + value.len() + 1) else { return 0 };
        self.text.push_str(value);
        self.text.push('\0');
        self.ends.push(end);
        self.remember(hash, self.len() - 1);
        self.len() - 1
    }

    fn remember(&mut self, hash: u32, id: u32) {
        self.known.insert_unique(spread(hash), (hash, id), |&(hash, _)| spread(hash));
    }

    /// The values that pass `test`.
    pub fn matching(&self, test: impl Fn(&str) -> bool + Sync) -> RowSet {
        self.in_shares(|ids| ids.filter(|&id| test(self.get(id))).collect())
    }

    /// The values in which `pattern` occurs, found by one pass over the text.
    pub fn containing(&self, pattern: &Regex) -> RowSet {
        self.in_shares(|ids| {
            let (pattern, mut found) = (pattern.clone(), RowSet::default());
            let text = &self.text.as_bytes()[..self.start(ids.end)];
            let mut id = ids.start;
            while let Some(hit) = pattern.find_at(text, self.start(id)).filter(|_| id < ids.end) {
                while self.ends[id as usize] as usize <= hit.start() {
                    id += 1;
                }
                found.insert(id);
                id += 1;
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
