//! A message's identity, which stays the same in whichever folder and under whichever name it lies.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

/// XXH3-128 of a message's bytes. The desk store keeps notes under it, so it is part of that format.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
#[serde(into = "String", try_from = "String")]
pub struct ContentId(pub [u8; 16]);

impl ContentId {
    pub fn of(message: &[u8]) -> Self {
        let Some(added) = mbsync_line(message) else {
            return Self(xxh3_128(message).to_be_bytes());
        };
        let mut hash = Xxh3::new();
        hash.update(&message[..added.start]);
        hash.update(&message[added.end..]);
        Self(hash.digest128().to_be_bytes())
    }

    /// The id is a hash already, so a part of it serves a hash table.
    pub fn short_hash(self) -> u64 {
        u128::from_le_bytes(self.0) as u64
    }
}

impl From<ContentId> for String {
    fn from(id: ContentId) -> Self {
        format!("{:032x}", u128::from_be_bytes(id.0))
    }
}

impl TryFrom<String> for ContentId {
    type Error = std::num::ParseIntError;

    fn try_from(hex: String) -> Result<Self, Self::Error> {
        u128::from_str_radix(&hex, 16).map(|id| Self(id.to_be_bytes()))
    }
}

/// The X-TUID line that mbsync puts at the end of the header, anew each time that it copies a message.
fn mbsync_line(message: &[u8]) -> Option<Range<usize>> {
    let mut start = 0;
    while start < message.len() {
        let end = match memchr::memchr(b'\n', &message[start..]) {
            Some(line_feed) => start + line_feed + 1,
            None => message.len(),
        };
        let line = &message[start..end];
        if line.trim_ascii().is_empty() {
            return None;
        }
        if line.starts_with(b"X-TUID: ") {
            return Some(start..end);
        }
        start = end;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_keeps_its_identity_through_mbsync_but_not_through_an_edit() {
        let id = |message: &str| ContentId::of(message.as_bytes());
        let plain = id("Subject: Offer\n\nBuy now\n");
        assert_eq!(
            id("Subject: Offer\nX-TUID: abcdefghijkl\n\nBuy now\n"),
            plain
        );
        assert_ne!(
            id("Subject: Offer\n\nX-TUID: abcdefghijkl\nBuy now\n"),
            plain
        );
    }
}
