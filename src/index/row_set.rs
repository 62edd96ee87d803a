//! A set of row numbers, one bit each.

#[derive(Clone, Debug, Default)]
pub struct RowSet(Vec<u64>);

impl RowSet {
    pub fn insert(&mut self, row: u32) {
        let word = row as usize / 64;
        if word >= self.0.len() {
            self.0.resize(word + 1, 0);
        }
        self.0[word] |= 1 << (row % 64);
    }

    pub fn remove(&mut self, row: u32) {
        if let Some(word) = self.0.get_mut(row as usize / 64) {
            *word &= !(1 << (row % 64));
        }
    }

    pub fn contains(&self, row: u32) -> bool {
        self.0
            .get(row as usize / 64)
            .is_some_and(|word| word >> (row % 64) & 1 == 1)
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.0
            .iter()
            .zip((0..).step_by(64))
            .flat_map(|(&word, base)| {
                let lowest_cleared = |word: &u64| Some(word & (word - 1)).filter(|&rest| rest != 0);
                std::iter::successors(Some(word).filter(|&word| word != 0), lowest_cleared)
                    .map(move |word| base + word.trailing_zeros())
            })
    }

    /// The rows that pass `keep`.
    pub fn filtered(&self, mut keep: impl FnMut(u32) -> bool) -> Self {
        let filter = |(&word, base): (&u64, u32)| {
            let (mut left, mut kept) = (word, 0);
            while left != 0 {
                let bit = left.trailing_zeros();
                kept |= u64::from(keep(base + bit)) << bit;
                left &= left - 1;
            }
            kept
        };
        Self(self.0.iter().zip((0..).step_by(64)).map(filter).collect())
    }

    pub fn add_all(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0
            .iter_mut()
            .zip(&other.0)
            .for_each(|(word, other)| *word |= other);
    }

    pub fn remove_all(&mut self, other: &Self) {
        self.0
            .iter_mut()
            .zip(&other.0)
            .for_each(|(word, other)| *word &= !other);
    }

    pub fn common(&self, other: &Self) -> Self {
        Self(
            self.0
                .iter()
                .zip(&other.0)
                .map(|(word, other)| word & other)
                .collect(),
        )
    }

    pub fn keep_only(&mut self, other: &Self) {
        *self = self.common(other);
    }
}

impl FromIterator<u32> for RowSet {
    fn from_iter<I: IntoIterator<Item = u32>>(rows: I) -> Self {
        let mut set = Self::default();
        rows.into_iter().for_each(|row| set.insert(row));
        set
    }
}
