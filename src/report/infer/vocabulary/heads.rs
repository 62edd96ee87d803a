//! The first bytes of a phrase or a text as one number, and a filter that says which phrases a text may start with.

/// A head has this many bytes, unless the text is shorter.
pub const HEAD_BYTES: usize = size_of::<u64>();

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Head {
    /// In little-endian order, with zeros after the end.
    pub bytes: u64,
    pub length: u8,
}

/// A set of the lengths that heads have. The lowest bit stands for one byte.
pub type Lengths = u8;

impl Head {
    #[inline]
    pub fn of(text: &[u8]) -> Self {
        if let Some(first) = text.first_chunk() {
            return Self {
                bytes: u64::from_le_bytes(*first),
                length: HEAD_BYTES as u8,
            };
        }
        let prepend = |bytes: u64, &byte: &u8| (bytes << u8::BITS) | u64::from(byte);
        Self {
            bytes: text.iter().rfold(0, prepend),
            length: text.len() as u8,
        }
    }

    /// `length` is at least 1.
    pub fn cut_to(self, length: u8) -> Self {
        let unused_bits = u64::BITS - u8::BITS * u32::from(length);
        Self {
            bytes: self.bytes & (u64::MAX >> unused_bits),
            length,
        }
    }
}

/// Heads are entered in the filter by this many of their first bytes: the most that they have. Common words start many long
/// phrases, so a short key alone would let most words through.
const KEY_LENGTHS: [u8; 3] = [HEAD_BYTES as u8, 4, 2];
/// With fewer slots, the largest lists let many more words through by chance.
const SLOT_BITS: u32 = 16;

/// Says which lengths the heads have that a text may start with.
pub struct Filter(Box<[Lengths; 1 << SLOT_BITS]>);

impl Default for Filter {
    fn default() -> Self {
        Self(Box::new([0; 1 << SLOT_BITS]))
    }
}

impl Filter {
    pub fn admit(&mut self, head: Head) {
        let length = 1 << (head.length - 1);
        match KEY_LENGTHS.into_iter().find(|&key| key <= head.length) {
            Some(key) => self.0[slot(head, key)] |= length,
            // A single byte is entered with every byte that may follow it.
            None => {
                for second in 0..=u64::from(u8::MAX) {
                    let bytes = head.bytes | (second << u8::BITS);
                    self.0[slot(Head { bytes, ..head }, 2)] |= length;
                }
            }
        }
    }

    #[inline]
    pub fn lengths_for(&self, text: Head) -> Lengths {
        let lengths = KEY_LENGTHS.map(|key| self.0[slot(text, key)]);
        lengths.into_iter().fold(0, |all, some| all | some)
    }
}

/// Multiplicative hashing, with the factor that the golden ratio gives. The shift drops the bytes after the key.
#[inline]
fn slot(head: Head, key_length: u8) -> usize {
    let factor = 0x9e37_79b9_7f4a_7c15_u64 << (u64::BITS - u8::BITS * u32::from(key_length));
    (head.bytes.wrapping_mul(factor) >> (u64::BITS - SLOT_BITS)) as usize
}
