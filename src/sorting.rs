//! One sort for all the lists whose sorting nobody waits for.
//!
//! The standard sorts are compiled anew for each caller, which costs about 10 KB of code every time and slows the build.
//! They are for the loops that run for every mail or every row of the index.

use std::cmp::Ordering;

pub trait Sorting<T> {
    /// Like `sort_by_cached_key`: items with equal keys keep their order, and each key is worked out once.
    fn order_by<Key: Ord>(&mut self, key_of: impl FnMut(&T) -> Key);
}

impl<T> Sorting<T> for [T] {
    fn order_by<Key: Ord>(&mut self, key_of: impl FnMut(&T) -> Key) {
        if self.len() < 2 {
            return;
        }
        let keys: Vec<Key> = self.iter().map(key_of).collect();
        let compare = &|one: usize, other: usize| keys[one].cmp(&keys[other]);
        sort(keys.len(), compare, &mut |one, other| self.swap(one, other));
    }
}

/// `compare` takes the places that two items had at the start.
fn sort(
    count: usize,
    compare: &dyn Fn(usize, usize) -> Ordering,
    swap: &mut dyn FnMut(usize, usize),
) {
    let mut sources: Vec<usize> = (0..count).collect();
    sources.sort_by(|&one, &other| compare(one, other));
    // The moves form cycles. Each swap puts one item in its place, and carries the cycle's first item onwards.
    for start in 0..count {
        let mut place = start;
        loop {
            let source = std::mem::replace(&mut sources[place], place);
            if source == start {
                break;
            }
            swap(place, source);
            place = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_short_list_gets_the_order_of_the_standard_sort() {
        const KEYS: usize = 4;
        for length in 0..7 {
            for number in 0..KEYS.pow(length) {
                let item_at = |place| (number / KEYS.pow(place) % KEYS, place);
                let mut ours: Vec<_> = (0..length).map(item_at).collect();
                let mut standard = ours.clone();
                ours.order_by(|&(key, _)| key);
                standard.sort_by_key(|&(key, _)| key);
                assert_eq!(ours, standard);
            }
        }
    }
}
