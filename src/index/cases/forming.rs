//! Decides which case each event is in.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{
    by_key::EventsByCaseKey,
    case::{Case, Figures},
    settings::Settings,
};
use crate::{
    desk::cases::{CaseBook, CaseId, CaseKey, CaseRecord, Origin},
    index::{
        ids::{EventId, IdSet},
        records::EventTraits,
        table::Table,
    },
};

/// The cases, and pair by pair their events and the index of the case that each is in.
pub struct Formed {
    pub cases: Vec<Case>,
    pub events: Vec<EventId>,
    pub indexes: Vec<u32>,
}

/// One case of a lane.
#[derive(Clone, Copy)]
struct Link {
    id: CaseId,
    /// The case that takes its events, which after a merge is another.
    index: u32,
    from: Option<i64>,
}

/// An event that happened after the last case of its lane was resolved.
struct Recurrence {
    event: EventId,
    lane: u32,
    after: Link,
}

struct CaseBuilder<'a> {
    table: &'a Table,
    book: &'a CaseBook,
    settings: &'a Settings,
    formed: Formed,
    indexes_by_id: HashMap<CaseId, u32>,
}

/// `events` are all that are looked at. `lanes` has those of them that may open a case.
pub fn form(
    table: &Table,
    book: &CaseBook,
    settings: &Settings,
    events: &IdSet<EventId>,
    lanes: EventsByCaseKey,
) -> Formed {
    let mut builder = CaseBuilder {
        table,
        book,
        settings,
        formed: Formed {
            cases: Vec::with_capacity(lanes.keys.len()),
            events: Vec::with_capacity(lanes.events.len()),
            indexes: Vec::with_capacity(lanes.events.len()),
        },
        indexes_by_id: HashMap::with_capacity(lanes.keys.len()),
    };
    builder.add_stored_cases();
    let chains: Vec<_> = lanes.keys.iter().map(|key| builder.chain_of(key)).collect();
    let mut recurrences = Vec::new();
    let mut placed = IdSet::default();
    for (&event, &lane) in lanes.events.iter().zip(&lanes.lanes) {
        placed.insert(event);
        let link = builder.link_for(&chains[lane as usize], event);
        // A report that an analyst has moved away says nothing about the case that it came from.
        if let Some(index) = builder.moved_to(event, Some(link.index)) {
            builder.put(event, index);
        } else if builder.is_after_resolution(link.index, event) {
            recurrences.push(Recurrence {
                event,
                lane,
                after: link,
            });
        } else {
            builder.put(event, link.index);
        }
    }
    builder.place_recurrences(&recurrences, &lanes.keys);
    if book.has_moves() {
        for event in events.iter().filter(|&event| !placed.contains(event)) {
            if let Some(index) = builder.moved_to(event, None) {
                builder.put(event, index);
            }
        }
    }
    builder.formed
}

impl CaseBuilder<'_> {
    fn add_stored_cases(&mut self) {
        let book = self.book;
        for (id, record) in book
            .records()
            .filter(|(id, _)| book.after_merges(*id) == *id)
        {
            if let Some(origin) = &record.origin {
                self.add_case(id, origin.clone(), Some(Arc::clone(record)));
            }
        }
        for (id, record) in book.records() {
            let follows = record.origin.as_ref().and_then(|origin| origin.follows);
            if let Some(&index) = follows.and_then(|earlier| self.indexes_by_id.get(&earlier)) {
                self.formed.cases[index as usize].successor = Some(book.after_merges(id));
            }
        }
    }

    /// Gives the index of the case, which may be there already.
    fn add_case(&mut self, id: CaseId, origin: Origin, record: Option<Arc<CaseRecord>>) -> u32 {
        let cases = &mut self.formed.cases;
        let index = *self.indexes_by_id.entry(id).or_insert(cases.len() as u32);
        // Two cases that nobody has touched may share an id by chance, and must not share their events for that.
        let is_there = cases
            .get(index as usize)
            .is_some_and(|case| case.origin.key == origin.key);
        if is_there {
            return index;
        }
        cases.push(Case {
            id,
            origin,
            record,
            figures: Figures::default(),
            recurred_at: None,
            successor: None,
            earlier_cases: Vec::new(),
        });
        cases.len() as u32 - 1
    }

    /// The stored cases of a lane, the oldest first. A lane that has none gets its first.
    fn chain_of(&mut self, key: &CaseKey) -> Vec<Link> {
        let mut chain: Vec<Link> = Vec::with_capacity(1);
        loop {
            let id = self.book.id_for(key, chain.last().map(|link| link.id));
            let origin = self
                .book
                .record(id)
                .and_then(|record| record.origin.as_ref());
            let index = self.indexes_by_id.get(&self.book.after_merges(id));
            match (origin, index) {
                (Some(origin), Some(&index)) => chain.push(Link {
                    id,
                    index,
                    from: origin.from,
                }),
                _ if chain.is_empty() => {
                    let origin = Origin {
                        key: key.clone(),
                        follows: None,
                        from: None,
                    };
                    let index = self.add_case(id, origin, None);
                    return vec![Link {
                        id,
                        index,
                        from: None,
                    }];
                }
                _ => return chain,
            }
        }
    }

    /// The last case of the chain that had begun when the event happened.
    fn link_for(&self, chain: &[Link], event: EventId) -> Link {
        let mut link = chain[0];
        for &next in &chain[1..] {
            let is_earlier = next
                .from
                .is_some_and(|from| self.table.event(event).happened < from);
            if is_earlier || self.known_at_resolution(link.index, event) {
                break;
            }
            link = next;
        }
        link
    }

    fn record(&self, index: u32) -> Option<&CaseRecord> {
        self.formed.cases[index as usize].record.as_deref()
    }

    fn resolved_at(&self, index: u32) -> Option<i64> {
        Some(self.record(index)?.resolution.as_ref()?.at.as_second())
    }

    fn known_at_resolution(&self, index: u32, event: EventId) -> bool {
        let resolution = self
            .record(index)
            .and_then(|record| record.resolution.as_ref());
        resolution
            .is_some_and(|resolution| resolution.foreseen.contains(self.table.content_of(event)))
    }

    fn is_after_resolution(&self, index: u32, event: EventId) -> bool {
        let is_later = |resolved_at| self.table.event(event).happened >= resolved_at;
        self.resolved_at(index).is_some_and(is_later) && !self.known_at_resolution(index, event)
    }

    /// The case that an analyst has moved the event to from the one at `index`, if any.
    fn moved_to(&self, event: EventId, index: Option<u32>) -> Option<u32> {
        if !self.book.has_moves() || !self.book.was_moved(self.table.content_of(event)) {
            return None;
        }
        let from = index.map(|index| self.formed.cases[index as usize].id);
        let to = self.book.after_moves(self.table.content_of(event), from);
        let target = *self.indexes_by_id.get(&to.filter(|_| to != from)?)?;
        // The report may have been marked, or its mark lifted, since it was moved.
        let is_confidential = self.table.event(event).is(EventTraits::CONFIDENTIAL);
        let target_is_confidential = self.formed.cases[target as usize].confidential().is_some();
        (is_confidential == target_is_confidential).then_some(target)
    }

    /// An incident before the case has closed reopens it, and then all later ones are its own too. Otherwise they
    /// open the next case of the lane.
    fn place_recurrences(&mut self, recurrences: &[Recurrence], keys: &[CaseKey]) {
        for recurrence in recurrences {
            let index = recurrence.after.index;
            let event = self.table.event(recurrence.event);
            let resolved_at = self.resolved_at(index).unwrap_or_default();
            // Nothing happens after it was reported, whatever a wrong clock says.
            let quiet_seconds = event.happened.min(event.reported) - resolved_at;
            let case = &mut self.formed.cases[index as usize];
            if quiet_seconds <= self.settings.close_after.as_secs() && case.successor.is_none() {
                case.recurred_at = Some(
                    case.recurred_at
                        .map_or(event.happened, |at| at.min(event.happened)),
                );
            }
        }
        for &Recurrence { event, lane, after } in recurrences {
            if self.formed.cases[after.index as usize]
                .recurred_at
                .is_some()
            {
                self.put(event, after.index);
                continue;
            }
            let key = keys[lane as usize].clone();
            let id = self.book.id_for(&key, Some(after.id));
            let origin = Origin {
                key,
                follows: Some(after.id),
                from: self.resolved_at(after.index),
            };
            let index = self.add_case(id, origin, None);
            self.formed.cases[after.index as usize]
                .successor
                .get_or_insert(id);
            self.put(event, index);
        }
    }

    fn put(&mut self, event: EventId, index: u32) {
        self.formed.events.push(event);
        self.formed.indexes.push(index);
    }
}
