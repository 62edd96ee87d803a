//! All the cases that somebody has acted on.

use std::sync::Arc;

use hashbrown::HashMap;
use jiff::Timestamp;

use super::{
    identity::{CaseId, CaseKey},
    record::{CaseRecord, TakenReport},
};
use crate::{content_id::ContentId, desk::entry::Entry};

#[derive(Clone, Debug, Default)]
pub struct CaseBook {
    /// Events before this are history, and open no case. It is set when the desk first uses cases.
    pub begins: Option<Timestamp>,
    records: HashMap<CaseId, Arc<CaseRecord>>,
    /// For each message that was moved between cases, its moves in order.
    moves: HashMap<ContentId, Vec<TakenReport>>,
}

impl CaseBook {
    pub fn record(&self, id: CaseId) -> Option<&Arc<CaseRecord>> {
        self.records.get(&id)
    }

    /// In no particular order.
    pub fn records(&self) -> impl Iterator<Item = (CaseId, &Arc<CaseRecord>)> {
        self.records.iter().map(|(id, record)| (*id, record))
    }

    /// The id of the case of `key` that follows another, or of its first. The case need not exist yet.
    pub fn id_for(&self, key: &CaseKey, follows: Option<CaseId>) -> CaseId {
        let is_anothers = |id: CaseId| {
            let origin = self.record(id).and_then(|record| record.origin.as_ref());
            origin.is_some_and(|origin| origin.key != *key || origin.follows != follows)
        };
        let mut attempt = 0;
        while attempt < u8::MAX && is_anothers(CaseId::derived_from(key, follows, attempt)) {
            attempt += 1;
        }
        CaseId::derived_from(key, follows, attempt)
    }

    /// The case that has taken this one over, or else the case itself.
    pub fn after_merges(&self, id: CaseId) -> CaseId {
        let mut path = Vec::new();
        let mut current = id;
        while let Some(next) = self.record(current).and_then(|record| record.merged_into) {
            // Two analysts may merge two cases into each other at one moment. The lowest id then stands for both.
            if let Some(start) = path.iter().position(|&seen| seen == current) {
                return path[start..].iter().copied().min().unwrap_or(current);
            }
            path.push(current);
            current = next;
        }
        current
    }

    pub fn has_moves(&self) -> bool {
        !self.moves.is_empty()
    }

    pub fn was_moved(&self, message: ContentId) -> bool {
        self.moves.contains_key(&message)
    }

    /// Where analysts have put the events of a message that would be in `case`.
    pub fn after_moves(&self, message: ContentId, mut case: Option<CaseId>) -> Option<CaseId> {
        for taken in self.moves.get(&message).into_iter().flatten() {
            if taken.from.map(|from| self.after_merges(from)) == case {
                case = Some(self.after_merges(taken.to));
            }
        }
        case
    }

    pub(in crate::desk) fn begin(&mut self, since: Timestamp) {
        self.begins = Some(self.begins.map_or(since, |known| known.min(since)));
    }

    pub(in crate::desk) fn take(&mut self, id: CaseId, entry: &Entry) {
        let record = Arc::make_mut(self.records.entry(id).or_default());
        let taken_before = record.taken_reports.clone();
        record.take(id, entry);
        if taken_before == record.taken_reports {
            return;
        }
        self.moves.retain(|_, moves| {
            moves.retain(|taken| taken.to != id);
            !moves.is_empty()
        });
        for taken in &record.taken_reports {
            let moves = self.moves.entry(taken.message).or_default();
            moves.push(taken.clone());
            moves.sort_by_key(|taken| taken.order);
        }
    }
}
