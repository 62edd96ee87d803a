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

/// For a hash of the first `KEY_BYTES` of a text, the lengths of the heads that were admitted with that hash. `SLOTS` is a
/// power of two, small enough for the processor's first cache.
pub struct Filter<const KEY_BYTES: u8, const SLOTS: usize>(Box<[Lengths; SLOTS]>);

impl<const KEY_BYTES: u8, const SLOTS: usize> Default for Filter<KEY_BYTES, SLOTS> {
    fn default() -> Self {
        Self(Box::new([0; SLOTS]))
    }
}

impl<const KEY_BYTES: u8, const SLOTS: usize> Filter<KEY_BYTES, SLOTS> {
    pub fn admit(&mut self, head: Head) {
        self.0[Self::slot(head)] |= 1 << (head.length - 1);
    }

    #[inline]
    pub fn lengths_for(&self, head: Head) -> Lengths {
        self.0[Self::slot(head)]
    }

    /// Multiplicative hashing, with the factor that the golden ratio gives.
    #[inline]
    fn slot(head: Head) -> usize {
        let key = head.cut_to(KEY_BYTES).bytes as u32;
        (key.wrapping_mul(0x9e37_79b1) >> (u32::BITS - SLOTS.ilog2())) as usize
    }
}
