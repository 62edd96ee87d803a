//! What the desk keeps of that which it has forgotten. The serde names here are the stored format.

use std::collections::HashSet;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{
    address_hash::AddressHash,
    content_id::ContentId,
    desk::{
        cases::CaseId,
        entry::{Change, Entry, Subject},
    },
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "what", rename_all = "kebab-case")]
pub enum Removal {
    /// These are to go from every host, with all that was said of them.
    Mail {
        messages: Vec<Remnant>,
    },
    /// These keep their steps, and lose their words and their reporters.
    Cases {
        cases: Vec<CaseId>,
    },
    /// The queries that analysts typed before this time.
    Queries {
        before: Timestamp,
    },
    Person(Erasure),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Erasure {
    pub person: AddressHash,
    /// Whether other people's mail that only mentions them goes too.
    pub with_mentions: bool,
    /// The messages and cases that a hold has kept whole.
    pub spared: Vec<Subject>,
}

/// What is left of one message.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Remnant {
    pub message: ContentId,
    /// In Unix seconds.
    pub reported: i64,
    /// Empty for mail that counted nowhere.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub events: Vec<RemnantEvent>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RemnantEvent {
    pub is_complaint: bool,
    pub is_ours: Option<bool>,
    pub incidents: u32,
    /// The case that it was in.
    pub case: Option<CaseId>,
    /// Pairs of a column's name and its text. No column that could name a complainant is among them.
    pub cells: Vec<(String, String)>,
}

/// All the removals of a desk.
#[derive(Default)]
pub struct Removals {
    entries: Vec<Entry>,
}

impl Removals {
    pub fn of(entries: Vec<Entry>) -> Self {
        Self { entries }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Entry, &Removal)> {
        self.entries
            .iter()
            .filter_map(|entry| match &entry.act.change {
                Change::Removed { removal } => Some((entry, removal)),
                _ => None,
            })
    }

    /// Two hosts may have removed one message, which is then here twice.
    pub fn remnants(&self) -> impl Iterator<Item = &Remnant> {
        self.iter().flat_map(|(_, removal)| match removal {
            Removal::Mail { messages } => messages.as_slice(),
            _ => &[],
        })
    }

    pub fn messages(&self) -> HashSet<ContentId> {
        self.remnants().map(|remnant| remnant.message).collect()
    }

    pub fn cases(&self) -> HashSet<CaseId> {
        let lists = self.iter().flat_map(|(_, removal)| match removal {
            Removal::Cases { cases } => cases.as_slice(),
            _ => &[],
        });
        lists.copied().collect()
    }

    pub fn erasures(&self) -> impl Iterator<Item = (&Entry, &Erasure)> {
        self.iter().filter_map(|(entry, removal)| match removal {
            Removal::Person(erasure) => Some((entry, erasure)),
            _ => None,
        })
    }

    /// The key of the hashes so far. With one key, a search costs one hash for each address.
    pub fn hash_key(&self) -> Option<String> {
        let of_people = self.erasures().map(|(_, erasure)| erasure.person.clone());
        let cells = self
            .remnants()
            .flat_map(|remnant| &remnant.events)
            .flat_map(|event| &event.cells);
        let of_remnants =
            cells.filter_map(|(_, text)| AddressHash::in_place_of_address(text.lines().next()?));
        of_people
            .chain(of_remnants)
            .next()
            .map(|hash| hash.key().to_owned())
    }
}
