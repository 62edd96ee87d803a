//! Finds words and signs in text, quickly enough to do it to every mail.

/// Where `needle` occurs, without overlaps. Unlike `str::match_indices`, this uses a vector search.
pub fn places_of<'a>(text: &'a str, needle: &'a str) -> impl Iterator<Item = usize> {
    // `contains` is as quick and needs no setting up, and most texts lack the needle.
    let places = text
        .contains(needle)
        .then(|| memchr::memmem::find_iter(text.as_bytes(), needle));
    places.into_iter().flatten()
}

/// Where `needle`, which is lower-case ASCII, first occurs in any letter case.
pub fn find_word(text: &str, needle: &str) -> Option<usize> {
    let text = text.as_bytes();
    let needle = needle.as_bytes();
    // Text has fewer hyphens than letters of any one kind.
    let offset = needle.iter().position(|&byte| byte == b'-').unwrap_or(0);
    let sought = *needle.get(offset)?;
    let places = memchr::memchr2_iter(sought, sought.to_ascii_uppercase(), text);
    places.filter_map(|at| at.checked_sub(offset)).find(|&at| {
        text.get(at..at + needle.len())
            .is_some_and(|found| found.eq_ignore_ascii_case(needle))
    })
}

/// What follows the first `needle` (see [`find_word`]).
pub fn after_word<'a>(text: &'a str, needle: &str) -> Option<&'a str> {
    text.get(find_word(text, needle)? + needle.len()..)
}

/// `text` without an ASCII `prefix` in any letter case.
pub fn strip_word<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (head, rest) = text.split_at_checked(prefix.len())?;
    head.eq_ignore_ascii_case(prefix).then_some(rest)
}

/// The places of the bytes that `is_wanted`, which must have no branches. The compiler then tests many at once.
#[inline]
pub fn places_where(
    bytes: &[u8],
    is_wanted: impl Fn(u8) -> bool + Copy,
) -> impl Iterator<Item = usize> {
    let mut next_block = 0;
    let mut pending = 0_u64;
    std::iter::from_fn(move || {
        while pending == 0 {
            let rest = bytes.get(next_block..).filter(|rest| !rest.is_empty())?;
            pending = match rest.first_chunk::<BLOCK_BYTES>() {
                Some(block) => bits_where(|at| is_wanted(block[at])),
                None => {
                    let mut block = [0; BLOCK_BYTES];
                    block[..rest.len()].copy_from_slice(rest);
                    bits_where(|at| is_wanted(block[at])) & ((1 << rest.len()) - 1)
                }
            };
            next_block += BLOCK_BYTES;
        }
        let place = next_block - BLOCK_BYTES + pending.trailing_zeros() as usize;
        pending &= pending - 1;
        Some(place)
    })
}

pub const BLOCK_BYTES: usize = u64::BITS as usize;

/// A bit for each place in a block. If `holds_at` has no branches, the compiler handles many places at once.
#[inline]
pub fn bits_where(holds_at: impl Fn(usize) -> bool) -> u64 {
    /// Multiplying by this moves the lowest bit of each of eight bytes into the highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut flags = [0; BLOCK_BYTES];
    for (at, flag) in flags.iter_mut().enumerate() {
        *flag = u8::from(holds_at(at));
    }
    let mut bits = 0;
    for (index, eight) in flags.as_chunks().0.iter().enumerate() {
        bits |= (u64::from_le_bytes(*eight).wrapping_mul(GATHER) >> 56) << (8 * index);
    }
    bits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_found_in_any_case_and_at_either_end() {
        assert_eq!(find_word("FEEDBACK-type", "feedback-type"), Some(0));
        assert_eq!(find_word("a-b Source-Type", "source-type"), Some(4));
        assert_eq!(find_word("-type source-", "source-type"), None);
    }

    #[test]
    fn places_are_found_in_whole_blocks_and_after_them() {
        let mut text = vec![b'a'; 150];
        let places = [0, 7, 8, 63, 64, 127, 128, 149];
        for place in places {
            text[place] = b'.';
        }
        assert!(places_where(&text, |byte| byte == b'.').eq(places));
    }
}
