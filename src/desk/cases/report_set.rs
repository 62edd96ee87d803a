//! A set of messages, or of the marks of events, that is small enough to store with every notice.

use serde::{Deserialize, Serialize};

use crate::content_id::ContentId;

/// Each message is known by the first four bytes of its id, which tell the reports of one case apart.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Vec<u32>")]
pub struct ReportSet(Vec<u32>);

impl ReportSet {
    pub fn contains(&self, message: ContentId) -> bool {
        self.0.binary_search(&fingerprint(message)).is_ok()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn fingerprints(&self) -> &[u32] {
        &self.0
    }

    pub fn union_of<'a>(sets: impl IntoIterator<Item = &'a Self>) -> Self {
        let fingerprints: Vec<_> = sets.into_iter().flat_map(|set| &set.0).copied().collect();
        fingerprints.into()
    }

    pub fn union(&self, other: &Self) -> Self {
        [&self.0[..], &other.0].concat().into()
    }
}

impl From<Vec<u32>> for ReportSet {
    fn from(mut fingerprints: Vec<u32>) -> Self {
        fingerprints.sort_unstable();
        fingerprints.dedup();
        Self(fingerprints)
    }
}

impl FromIterator<ContentId> for ReportSet {
    fn from_iter<I: IntoIterator<Item = ContentId>>(messages: I) -> Self {
        let fingerprints: Vec<_> = messages.into_iter().map(fingerprint).collect();
        fingerprints.into()
    }
}

pub fn fingerprint(message: ContentId) -> u32 {
    let [first, second, third, fourth, ..] = message.0;
    u32::from_be_bytes([first, second, third, fourth])
}
