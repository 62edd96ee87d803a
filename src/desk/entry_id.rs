//! The id of an entry of the journal.

use std::hash::{BuildHasher, RandomState};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

/// Names an entry in every database that it is ever written to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct EntryId(pub u128);

impl EntryId {
    /// An id that nobody else makes. It starts with the time, so that the database's index grows at one end.
    pub fn fresh() -> Self {
        let now = Timestamp::now().as_microsecond().cast_unsigned();
        let random = RandomState::new().hash_one(now);
        Self(u128::from(now) << 64 | u128::from(random))
    }

    /// The id that everyone makes of these parts, for an entry that must be stored at most once.
    pub fn derived_from(parts: &[&[u8]]) -> Self {
        let mut hash = Xxh3::new();
        for part in parts {
            hash.update(&(part.len() as u64).to_le_bytes());
            hash.update(part);
        }
        Self(hash.digest128())
    }
}

impl From<EntryId> for String {
    fn from(id: EntryId) -> Self {
        format!("{:032x}", id.0)
    }
}

impl TryFrom<String> for EntryId {
    type Error = std::num::ParseIntError;

    fn try_from(hex: String) -> Result<Self, Self::Error> {
        u128::from_str_radix(&hex, 16).map(Self)
    }
}
