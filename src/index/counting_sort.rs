//! Sorting by small numbers, in two passes and with no comparison.

pub struct Sorted<T> {
    pub items: Vec<T>,
    /// For each key, where its run of items ends.
    pub ends: Vec<u32>,
}

/// A stable sort of `items` by their `keys`, which are all below `limit`.
pub fn counting_sort<T: Copy + Default>(items: &[T], keys: &[u32], limit: u32) -> Sorted<T> {
    let mut next_place = vec![0_u32; limit as usize];
    for &key in keys {
        next_place[key as usize] += 1;
    }
    let mut start = 0;
    for place in &mut next_place {
        start += std::mem::replace(place, start);
    }
    let mut sorted = vec![T::default(); items.len()];
    for (&item, &key) in items.iter().zip(keys) {
        let place = &mut next_place[key as usize];
        sorted[*place as usize] = item;
        *place += 1;
    }
    Sorted {
        items: sorted,
        ends: next_place,
    }
}
