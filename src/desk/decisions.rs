//! What holds now, worked out from the journal and kept in memory, so that drawing and filtering never wait for it.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use hashbrown::HashMap;
use jiff::Timestamp;

use super::{
    cases::CaseBook,
    entry::{Change, Entry, Subject},
    entry_id::EntryId,
};
use crate::{content_id::ContentId, report::Correction};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub id: EntryId,
    pub text: String,
    /// Who first wrote it, and when.
    pub analyst: String,
    pub at: Timestamp,
    /// Who last changed it, if anyone did.
    pub edited_by: Option<String>,
    is_deleted: bool,
}

/// The correction that holds for a message, with who made it and when.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Corrected {
    pub correction: Correction,
    pub analyst: String,
    pub at: Timestamp,
}

/// What analysts have put on one message.
#[derive(Clone, Debug, Default)]
pub struct Label {
    pub tags: BTreeSet<String>,
    pub corrected: Option<Box<Corrected>>,
    notes: Vec<Note>,
    /// The entries that led here, in order.
    entries: Vec<Entry>,
}

impl Label {
    /// The oldest first.
    pub fn notes(&self) -> impl DoubleEndedIterator<Item = &Note> {
        self.notes.iter().filter(|note| !note.is_deleted)
    }

    pub fn has_note(&self) -> bool {
        self.notes().next().is_some()
    }

    /// Every correction that was ever made, with its entry, the oldest first.
    pub fn corrections(&self) -> impl Iterator<Item = (&Entry, &Correction)> {
        self.entries
            .iter()
            .filter_map(|entry| match &entry.act.change {
                Change::Corrected { correction } => Some((entry, correction)),
                _ => None,
            })
    }

    /// Where the entry stands among those known, or else where it belongs.
    fn place_of(&self, entry: &Entry) -> Result<usize, usize> {
        self.entries
            .binary_search_by_key(&entry.order(), Entry::order)
    }

    /// An entry may arrive late, so the label is worked out anew from all of them.
    fn take(&mut self, entry: &Entry) {
        let Err(place) = self.place_of(entry) else {
            return;
        };
        let mut entries = std::mem::take(&mut self.entries);
        entries.reserve_exact(1);
        entries.insert(place, entry.clone());
        *self = Self::default();
        for entry in &entries {
            self.apply(entry);
        }
        self.entries = entries;
    }

    fn apply(&mut self, entry: &Entry) {
        match &entry.act.change {
            Change::Tagged { tag } => {
                self.tags.insert(tag.clone());
            }
            Change::Untagged { tag } => {
                self.tags.remove(tag);
            }
            Change::Corrected { correction } if correction.is_empty() => self.corrected = None,
            Change::Corrected { correction } => {
                self.corrected = Some(Box::new(Corrected {
                    correction: correction.clone(),
                    analyst: entry.analyst.clone(),
                    at: entry.at,
                }));
            }
            Change::NoteAdded { note, text } => {
                self.notes.reserve_exact(1);
                self.notes.push(Note {
                    id: *note,
                    text: text.clone(),
                    analyst: entry.analyst.clone(),
                    at: entry.at,
                    edited_by: None,
                    is_deleted: false,
                });
            }
            Change::NoteEdited { note: id, text } => {
                for note in self.notes.iter_mut().filter(|note| note.id == *id) {
                    if note.text != *text {
                        note.text.clone_from(text);
                        note.edited_by = Some(entry.analyst.clone());
                    }
                    note.is_deleted = false;
                }
            }
            Change::NoteDeleted { note: id } => {
                for note in self.notes.iter_mut().filter(|note| note.id == *id) {
                    note.is_deleted = true;
                }
            }
            _ => {}
        }
    }
}

/// An entry of the do-not-report list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockedRecipient {
    /// An address or a domain.
    pub recipient: String,
    pub analyst: String,
    pub at: Timestamp,
}

#[derive(Clone, Debug, Default)]
pub struct Decisions {
    labels: Arc<HashMap<ContentId, Arc<Label>>>,
    /// For each recipient, the last entry that blocked or unblocked it.
    recipients: BTreeMap<String, Entry>,
    cases: Arc<CaseBook>,
    latest_position: i64,
    reading_revision: u64,
}

impl Decisions {
    pub fn label(&self, message: ContentId) -> Option<&Label> {
        self.labels.get(&message).map(Arc::as_ref)
    }

    pub fn correction(&self, message: ContentId) -> Option<&Correction> {
        let corrected = self.label(message)?.corrected.as_ref()?;
        Some(&corrected.correction)
    }

    /// The messages that have a correction, in no particular order.
    pub fn corrected(&self) -> impl Iterator<Item = ContentId> {
        let labels = self.labels.iter();
        labels.filter_map(|(&message, label)| label.corrected.as_ref().map(|_| message))
    }

    /// Counts the entries that change how a message reads. While it stands still, the index need not look for any.
    pub fn reading_revision(&self) -> u64 {
        self.reading_revision
    }

    /// It stays the same allocation for as long as no case changes.
    pub fn cases(&self) -> &Arc<CaseBook> {
        &self.cases
    }

    pub fn all_tags(&self) -> BTreeSet<&str> {
        let tags = self.labels.values().flat_map(|label| &label.tags);
        tags.map(String::as_str).collect()
    }

    /// The do-not-report list, in alphabetical order.
    pub fn blocked(&self) -> Vec<BlockedRecipient> {
        let mut blocked = Vec::new();
        for (recipient, entry) in &self.recipients {
            if entry.act.change == Change::Blocked {
                blocked.push(BlockedRecipient {
                    recipient: recipient.clone(),
                    analyst: entry.analyst.clone(),
                    at: entry.at,
                });
            }
        }
        blocked
    }

    /// No decisions, with a revision that tells the index to look again.
    pub(super) fn emptied(&self) -> Self {
        Self {
            reading_revision: self.reading_revision + 1,
            ..Self::default()
        }
    }

    pub(super) fn latest_position(&self) -> i64 {
        self.latest_position
    }

    /// Whether taking this entry in would change nothing.
    pub(super) fn has(&self, entry: &Entry) -> bool {
        match &entry.act.subject {
            Subject::Message(message) => self
                .label(*message)
                .is_some_and(|label| label.place_of(entry).is_ok()),
            Subject::Recipient(recipient) => {
                let known = self.recipients.get(recipient);
                known.is_some_and(|known| known.order() >= entry.order())
            }
            Subject::Case(id) => {
                let record = self.cases.record(*id);
                record.is_some_and(|record| record.has_entry(entry.act.id))
            }
            Subject::Desk => match entry.act.change {
                Change::CasesBegin { since } => {
                    self.cases.begins.is_some_and(|known| known <= since)
                }
                _ => true,
            },
            Subject::Original(_) | Subject::Analyst(_) | Subject::Removals => true,
        }
    }

    /// Takes an entry in. Neither the order of the calls nor a repeated call changes the outcome.
    pub(super) fn take(&mut self, entry: &Entry) {
        self.latest_position = self.latest_position.max(entry.position);
        if entry.act.change.affects_reading() {
            self.reading_revision += 1;
        }
        match &entry.act.subject {
            Subject::Message(message) => {
                let labels = Arc::make_mut(&mut self.labels);
                Arc::make_mut(labels.entry(*message).or_default()).take(entry);
            }
            Subject::Recipient(recipient) => {
                if !self.has(entry) {
                    self.recipients.insert(recipient.clone(), entry.clone());
                }
            }
            Subject::Case(id) => Arc::make_mut(&mut self.cases).take(*id, entry),
            Subject::Desk => {
                if let Change::CasesBegin { since } = entry.act.change {
                    Arc::make_mut(&mut self.cases).begin(since);
                }
            }
            Subject::Original(_) | Subject::Analyst(_) | Subject::Removals => {}
        }
    }
}
