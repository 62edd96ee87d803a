//! The places in lower-case text at which a phrase may start, found for 64 bytes at a time.
//!
//! These are the first letter of each run of ASCII letters, the start of every character beyond ASCII, and any other places
//! that the caller knows of.

use crate::text::{self, BLOCK_BYTES};

/// Whether a phrase can start only at places that are found without the caller's help.
pub fn has_every_start(phrase: &str, starts_a_word: bool) -> bool {
    phrase.starts_with(|c: char| !c.is_ascii() || (starts_a_word && c.is_ascii_lowercase()))
}

pub struct WordStarts<'a> {
    text: &'a [u8],
    /// Where the block after the current one starts.
    next_block: usize,
    /// A bit for each place in the current block that has yet to be visited.
    pending: u64,
    /// The first of the caller's places that lies after the current block.
    next_other: Option<usize>,
}

impl<'a> WordStarts<'a> {
    /// `first_other` is the first of the caller's places.
    pub fn of(text: &'a [u8], first_other: Option<usize>) -> Self {
        Self {
            text,
            next_block: 0,
            pending: 0,
            next_other: first_other,
        }
    }

    /// The next of the caller's places, for a search that has no use for the others.
    pub fn next_other_only(
        &mut self,
        other_from: impl Fn(usize) -> Option<usize>,
    ) -> Option<usize> {
        let place = self.next_other?;
        self.next_other = other_from(place + 1);
        Some(place)
    }

    /// Visits the places in order until one gives a value. `other_from` finds the caller's first place from an offset on.
    #[inline]
    pub fn find_map<T>(
        &mut self,
        other_from: impl Fn(usize) -> Option<usize>,
        visit: impl Fn(usize) -> Option<T>,
    ) -> Option<T> {
        loop {
            let mut pending = self.pending;
            while pending != 0 {
                let place = self.next_block - BLOCK_BYTES + pending.trailing_zeros() as usize;
                pending &= pending - 1;
                if let Some(value) = visit(place) {
                    self.pending = pending;
                    return Some(value);
                }
            }
            self.pending = 0;
            let block = self.next_block;
            if block >= self.text.len() {
                return None;
            }
            self.pending = starts_in_block(self.text, block);
            self.next_block += BLOCK_BYTES;
            while let Some(other) = self.next_other.filter(|&other| other < self.next_block) {
                self.pending |= 1 << (other - block);
                self.next_other = other_from(other + 1);
            }
        }
    }
}

fn starts_in_block(text: &[u8], start: usize) -> u64 {
    let from_byte_before = start.checked_sub(1).map(|before| &text[before..]);
    if let Some(window) = from_byte_before.and_then(<[u8]>::first_chunk) {
        return starts_after_first(window);
    }
    let mut window = [b' '; BLOCK_BYTES + 1];
    window[0] = from_byte_before.map_or(b' ', |bytes| bytes[0]);
    let block = &text[start..text.len().min(start + BLOCK_BYTES)];
    window[1..=block.len()].copy_from_slice(block);
    starts_after_first(&window)
}

/// A bit for each byte but the first.
#[inline]
fn starts_after_first(window: &[u8; BLOCK_BYTES + 1]) -> u64 {
    const FIRST_LEADING_BYTE: u8 = 0xc0;
    text::bits_where(|at| {
        let (before, byte) = (window[at], window[at + 1]);
        let is_first_letter = byte.is_ascii_lowercase() & !before.is_ascii_lowercase();
        is_first_letter | (byte >= FIRST_LEADING_BYTE)
    })
}
