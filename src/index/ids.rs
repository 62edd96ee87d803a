//! The numbers by which the index knows its messages, events and folders, and sets of them.
//!
//! A number never changes while a table lives, so the cursor and the marks can be numbers too.

use std::marker::PhantomData;

use fixedbitset::FixedBitSet;

pub trait Id: Copy {
    fn at(index: usize) -> Self;
    fn index(self) -> usize;
}

macro_rules! id_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl Id for $name {
            fn at(index: usize) -> Self {
                Self(index as u32)
            }

            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id_type! {
    /// One file, or one span of an mbox. It keeps its number when it moves to another folder.
    MessageId
}
id_type! {
    /// One allegation. The events of a message have consecutive numbers.
    EventId
}
id_type! {
    /// One of the folders that the index spans.
    FolderId
}
id_type! {
    /// One of the distinct values of a text column.
    ValueId
}

/// A set of ids, at one bit each.
#[derive(Clone, Debug)]
pub struct IdSet<T> {
    bits: FixedBitSet,
    id_type: PhantomData<T>,
}

impl<T> Default for IdSet<T> {
    fn default() -> Self {
        Self {
            bits: FixedBitSet::new(),
            id_type: PhantomData,
        }
    }
}

impl<T: Id> IdSet<T> {
    pub fn with_room_for(count: usize) -> Self {
        Self {
            bits: FixedBitSet::with_capacity(count),
            id_type: PhantomData,
        }
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.bits == other.bits
    }

    #[inline]
    pub fn insert(&mut self, id: T) {
        if id.index() >= self.bits.len() {
            self.bits.grow((id.index() + 1).next_power_of_two());
        }
        self.bits.insert(id.index());
    }

    pub fn remove(&mut self, id: T) {
        if id.index() < self.bits.len() {
            self.bits.remove(id.index());
        }
    }

    pub fn set(&mut self, id: T, is_member: bool) {
        if is_member {
            self.insert(id)
        } else {
            self.remove(id)
        }
    }

    #[inline]
    pub fn contains(&self, id: T) -> bool {
        self.bits.contains(id.index())
    }

    pub fn len(&self) -> usize {
        self.bits.count_ones(..)
    }

    pub fn is_empty(&self) -> bool {
        self.bits.is_clear()
    }

    pub fn iter(&self) -> impl Iterator<Item = T> {
        self.bits.ones().map(T::at)
    }

    /// The members that pass `keep`. Every query term comes through here, so it works a word at a time.
    pub fn filtered(&self, mut keep: impl FnMut(T) -> bool) -> Self {
        let mut bits = self.bits.clone();
        for (number, word) in bits.as_mut_slice().iter_mut().enumerate() {
            let first_index = number * usize::BITS as usize;
            let mut untested = *word;
            let mut kept = 0;
            while untested != 0 {
                let bit = untested.trailing_zeros() as usize;
                kept |= usize::from(keep(T::at(first_index + bit))) << bit;
                untested &= untested - 1;
            }
            *word = kept;
        }
        Self {
            bits,
            id_type: PhantomData,
        }
    }

    pub fn add_all(&mut self, other: &Self) {
        self.bits.union_with(&other.bits);
    }

    pub fn remove_all(&mut self, other: &Self) {
        self.bits.difference_with(&other.bits);
    }

    pub fn keep_only(&mut self, other: &Self) {
        self.bits.intersect_with(&other.bits);
    }

    /// How many members both sets have.
    pub fn count_in(&self, other: &Self) -> usize {
        self.bits.intersection_count(&other.bits)
    }
}

impl<T: Id> Extend<T> for IdSet<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, ids: I) {
        for id in ids {
            self.insert(id);
        }
    }
}

impl<T: Id> FromIterator<T> for IdSet<T> {
    fn from_iter<I: IntoIterator<Item = T>>(ids: I) -> Self {
        let mut set = Self::default();
        set.extend(ids);
        set
    }
}
