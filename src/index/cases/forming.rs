//! Decides which case each event is in.

use hashbrown::{HashMap, HashSet};
use jiff::Timestamp;

use super::{
    by_key::{self, EventsByCaseKey},
    case::Case,
    following,
    marks::mark_of,
    settings::is_from_wrong_clock,
    stored::{self, StoredCase},
};
use crate::{
    desk::cases::{CaseBook, CaseId, CaseKey, CaseRecord, Origin},
    index::{
        ids::{EventId, IdSet},
        options::Options,
        records::{EventTraits, instant},
        table::Table,
    },
};

/// The cases, and pair by pair their events and the index of the case that each is in.
#[derive(Default)]
pub struct Formed {
    pub cases: Vec<Case>,
    pub events: Vec<EventId>,
    pub indexes: Vec<u32>,
    /// Each id that stands for a case: its own, and those of its parts.
    pub indexes_by_id: HashMap<CaseId, u32>,
}

/// What cases are formed from.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub table: &'a Table,
    pub book: &'a CaseBook,
    pub options: &'a Options,
    pub now: Timestamp,
    /// All that are looked at.
    pub events: &'a IdSet<EventId>,
    /// Those of them that may open a case.
    pub lanes: &'a EventsByCaseKey,
}

/// One stored case of a lane.
#[derive(Clone, Copy)]
struct ChainLink<'a> {
    stored: &'a StoredCase,
    /// The case that takes its events, which after a merge is another.
    index: u32,
    /// It has the incidents before this time, in Unix seconds, or with `None` all.
    until: Option<i64>,
}

/// An event that happened after the last case of its lane was resolved.
struct Recurrence<'a> {
    event: EventId,
    lane: u32,
    after: ChainLink<'a>,
}

struct CaseBuilder<'a> {
    inputs: Inputs<'a>,
    formed: Formed,
    /// For each lane, the index of its case that nobody has touched.
    untouched: Vec<Option<u32>>,
    /// The stored cases that have an event under their own key.
    in_use: HashSet<CaseId>,
}

pub fn form(inputs: Inputs) -> Formed {
    let Inputs {
        table, book, lanes, ..
    } = inputs;
    let owners = &inputs.options.owners;
    let stored = stored::cases(book, owners, &HashMap::new());
    let builder = CaseBuilder::run(inputs, &stored);
    let destinations = following::destinations(table, owners, lanes, &stored, &builder.in_use);
    if destinations.is_empty() {
        return builder.formed;
    }
    let stored = stored::cases(book, owners, &destinations);
    CaseBuilder::run(inputs, &stored).formed
}

impl<'a> CaseBuilder<'a> {
    fn run(inputs: Inputs<'a>, stored: &'a [StoredCase]) -> Self {
        let lanes = inputs.lanes;
        let mut builder = Self {
            inputs,
            formed: Formed::default(),
            untouched: vec![None; lanes.keys.len()],
            in_use: HashSet::new(),
        };
        builder.formed.events.reserve(lanes.events.len());
        builder.formed.indexes.reserve(lanes.events.len());
        builder.add_stored_cases(stored);
        let chains = builder.chains(stored);
        let mut recurrences = Vec::new();
        let mut placed = IdSet::default();
        let mut last_used = None;
        for (&event, &lane) in lanes.events.iter().zip(&lanes.lanes) {
            placed.insert(event);
            let Some(link) = builder.link_for(&chains[lane as usize], event) else {
                let index = builder.untouched_case(lane, None);
                builder.put(event, index);
                continue;
            };
            if last_used.replace(link.stored.id) != Some(link.stored.id) {
                builder.in_use.insert(link.stored.id);
            }
            // A report that an analyst has moved away says nothing about the case that it came from.
            match builder.moved_to(event, Some(link.index)) {
                Some(index) => builder.put(event, index),
                None if builder.is_within(link, event) => builder.put(event, link.index),
                None => recurrences.push(Recurrence {
                    event,
                    lane,
                    after: link,
                }),
            }
        }
        builder.place_recurrences(&recurrences);
        if inputs.book.has_moves() {
            for event in inputs
                .events
                .iter()
                .filter(|&event| !placed.contains(event))
            {
                if let Some(index) = builder.moved_to(event, None) {
                    builder.put(event, index);
                }
            }
        }
        builder
    }

    fn add_stored_cases(&mut self, stored: &[StoredCase]) {
        let Formed {
            cases,
            indexes_by_id,
            ..
        } = &mut self.formed;
        for case in stored.iter().filter(|case| case.remaining == case.id) {
            indexes_by_id.insert(case.id, cases.len() as u32);
            cases.push(case.to_case());
        }
        for part in stored.iter().filter(|case| case.remaining != case.id) {
            if let Some(&index) = indexes_by_id.get(&part.remaining) {
                indexes_by_id.insert(part.id, index);
                part.add_as_part_of(&mut cases[index as usize], &self.inputs.options.owners);
            }
        }
    }

    /// The stored cases of each lane, in the order in which they end.
    fn chains(&self, stored: &'a [StoredCase]) -> Vec<Vec<ChainLink<'a>>> {
        let mut by_key: HashMap<&CaseKey, Vec<ChainLink>> = HashMap::new();
        for case in stored {
            let Some(&index) = self.formed.indexes_by_id.get(&case.id) else {
                continue;
            };
            let followed_from = case.successor.and_then(|successor| successor.from);
            let until = followed_from.or(self.resolved_at(index));
            by_key.entry(&case.key).or_default().push(ChainLink {
                stored: case,
                index,
                until,
            });
        }
        let chain_of = |key| {
            let mut chain = by_key.remove(key).unwrap_or_default();
            chain.sort_by_key(|link| {
                (
                    link.stored.successor.is_none(),
                    link.until.unwrap_or(i64::MAX),
                    link.stored.id,
                )
            });
            chain
        };
        self.inputs.lanes.keys.iter().map(chain_of).collect()
    }

    /// The case that has the event, or else the one after whose end it happened.
    fn link_for(&self, chain: &[ChainLink<'a>], event: EventId) -> Option<ChainLink<'a>> {
        let last = *chain.last()?;
        if chain.len() == 1 && last.stored.covers_lane {
            return Some(last);
        }
        let within = || chain.iter().filter(|&&link| self.is_within(link, event));
        let owner = within().find(|link| self.has_brought(link.stored, event));
        let link = owner.or_else(|| within().find(|link| link.stored.covers_lane));
        link.copied()
            .or((!self.is_within(last, event)).then_some(last))
    }

    /// Whether the case has come from another lane with this event.
    fn has_brought(&self, case: &StoredCase, event: EventId) -> bool {
        let table = self.inputs.table;
        let former = &case.origin.key;
        let is_of_its_source = || {
            former.offender.customer().is_none()
                && former.offender.name() == by_key::source_of(table, event)
        };
        *former != case.key
            && (case.record.marks.contains(mark_of(table, event)) || is_of_its_source())
    }

    /// Whether the event happened before the case ended, or was known by then.
    fn is_within(&self, link: ChainLink, event: EventId) -> bool {
        let Some(until) = link.until else {
            return true;
        };
        let table = self.inputs.table;
        let record = self.formed.cases[link.index as usize].record.as_deref();
        let resolution = record.and_then(|record| record.resolution.as_ref());
        let content = table.content_of(event);
        let was_known = |record: &CaseRecord| {
            record.marks.contains(mark_of(table, event)) || record.told_whole.contains(content)
        };
        // What an analyst has corrected into a resolved case is no late report, and must be seen.
        let is_moved_in = table.event(event).is(EventTraits::CORRECTED)
            && resolution.is_some_and(|resolution| !resolution.events.is_empty());
        if is_moved_in || is_from_wrong_clock(instant(until), self.inputs.now) {
            return record.is_some_and(was_known);
        }
        table.event(event).case_time() < until
            || resolution.is_some_and(|resolution| resolution.foreseen.contains(content))
    }

    fn resolved_at(&self, index: u32) -> Option<i64> {
        let record = self.formed.cases[index as usize].record.as_ref()?;
        Some(record.resolution.as_ref()?.at.as_second())
    }

    /// The case that an analyst has moved the event to from the one at `index`, if any.
    fn moved_to(&self, event: EventId, index: Option<u32>) -> Option<u32> {
        let Inputs { table, book, .. } = self.inputs;
        if !book.has_moves() || !book.was_moved(table.content_of(event)) {
            return None;
        }
        let Formed {
            cases,
            indexes_by_id,
            ..
        } = &self.formed;
        let remaining = |id| {
            indexes_by_id
                .get(&id)
                .map_or(id, |&index| cases[index as usize].id)
        };
        let from = index.map(|index| cases[index as usize].id);
        let to = book.after_moves_among(table.content_of(event), from, remaining);
        let target = *indexes_by_id.get(&to.filter(|_| to != from)?)?;
        // The report may have been marked, or its mark lifted, since it was moved.
        let is_confidential = table.event(event).is(EventTraits::CONFIDENTIAL);
        let target_is_confidential = cases[target as usize].confidential().is_some();
        (is_confidential == target_is_confidential).then_some(target)
    }

    /// An incident before the case has closed reopens it, and then all later ones are its own too. Otherwise they
    /// open the next case of the lane.
    fn place_recurrences(&mut self, recurrences: &[Recurrence]) {
        let close_after = self.inputs.options.cases.close_after.as_secs();
        for &Recurrence { event, lane, after } in recurrences {
            let event = self.inputs.table.event(event);
            let time = event.case_time();
            let case = &mut self.formed.cases[after.index as usize];
            let resolved_at = instant(after.until.unwrap_or_default());
            let quiet_since = case
                .record
                .as_ref()
                .and_then(|record| record.quiet_since(resolved_at));
            // Nothing happens after it was reported, whatever a wrong clock says.
            let quiet_seconds =
                quiet_since.map_or(0, |since| time.min(event.reported) - since.as_second());
            if quiet_seconds <= close_after
                && case.successor.is_none()
                && self.untouched[lane as usize].is_none()
            {
                case.recurred_at = Some(case.recurred_at.map_or(time, |at| at.min(time)));
            }
        }
        for &Recurrence { event, lane, after } in recurrences {
            let index = match self.formed.cases[after.index as usize].recurred_at {
                Some(_) => after.index,
                None => self.untouched_case(lane, Some(after)),
            };
            self.put(event, index);
        }
    }

    /// Gives the index of the lane's case that is not stored, and makes that case if need be.
    fn untouched_case(&mut self, lane: u32, after: Option<ChainLink>) -> u32 {
        let cases = &mut self.formed.cases;
        *self.untouched[lane as usize].get_or_insert_with(|| {
            let origin = Origin {
                key: self.inputs.lanes.keys[lane as usize].clone(),
                follows: after.map(|link| link.stored.id),
                from: after.and_then(|link| link.until),
            };
            let id = self.inputs.book.id_for(&origin.key, origin.follows);
            cases.push(Case::untouched(id, origin));
            cases.len() as u32 - 1
        })
    }

    fn put(&mut self, event: EventId, index: u32) {
        self.formed.events.push(event);
        self.formed.indexes.push(index);
    }
}
