//! What a case is about, and the id that follows from that. The serde names and the hash are a stored format.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use crate::report::{Category, Ground};

/// Crockford's base 32, which leaves out the letters that are easily misread.
const ALPHABET: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const ID_LENGTH: usize = 7;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Offender {
    Customer(String),
    Address(String),
    Domain(String),
}

impl Offender {
    pub fn name(&self) -> &str {
        match self {
            Self::Customer(name) | Self::Address(name) | Self::Domain(name) => name,
        }
    }

    pub fn customer(&self) -> Option<&str> {
        match self {
            Self::Customer(name) => Some(name),
            Self::Address(_) | Self::Domain(_) => None,
        }
    }

    fn kind(&self) -> &'static str {
        match self {
            Self::Customer(_) => "customer",
            Self::Address(_) => "address",
            Self::Domain(_) => "domain",
        }
    }
}

/// The cases of one key follow each other: the next one opens when the last has closed.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct CaseKey {
    pub offender: Offender,
    pub category: Category,
    /// Confidential events have cases of their own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub confidential: Option<Ground>,
}

/// Where a case comes from. This never changes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    #[serde(flatten)]
    pub key: CaseKey,
    /// The closed case of the same key that this one follows.
    pub follows: Option<CaseId>,
    /// Incidents before this time, in Unix seconds, are the earlier case's.
    pub from: Option<i64>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct CaseId([u8; ID_LENGTH]);

impl CaseId {
    /// Every host works out the same id, whichever of the case's mail it has. `attempt` counts the ids that turned
    /// out to be another case's.
    pub(super) fn derived_from(key: &CaseKey, follows: Option<Self>, attempt: u8) -> Self {
        let mut hash = Xxh3::new();
        hash.update(&[attempt]);
        hash.update(&follows.map_or([0; ID_LENGTH], |earlier| earlier.0));
        for part in [
            key.offender.kind(),
            key.category.name(),
            key.offender.name(),
        ] {
            hash.update(part.as_bytes());
            hash.update(&[0]);
        }
        if let Some(ground) = key.confidential {
            hash.update(ground.name().as_bytes());
        }
        let bits = hash.digest();
        Self(std::array::from_fn(|place| {
            ALPHABET[(bits >> (5 * place)) as usize % ALPHABET.len()]
        }))
    }

    pub fn as_str(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default()
    }
}

impl FromStr for CaseId {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let bytes = typed.to_ascii_uppercase().into_bytes();
        let is_id = |id: &[u8; ID_LENGTH]| id.iter().all(|byte| ALPHABET.contains(byte));
        let id = bytes.try_into().ok().filter(is_id);
        id.map(Self)
            .ok_or_else(|| format!("`{typed}` is no case id, which looks like K7Q2M3X"))
    }
}

impl TryFrom<String> for CaseId {
    type Error = String;

    fn try_from(stored: String) -> Result<Self, String> {
        stored.parse()
    }
}

impl From<CaseId> for String {
    fn from(id: CaseId) -> Self {
        id.as_str().to_owned()
    }
}

impl fmt::Display for CaseId {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

impl fmt::Debug for CaseId {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}
