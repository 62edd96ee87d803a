//! Finds the lane that a stored case's events have gone to, after a change of the customers table or a correction.

use std::{cmp::Reverse, ops::RangeInclusive};

use hashbrown::{HashMap, HashSet};

use super::{
    by_key::{self, EventsByCaseKey},
    marks::mark_of,
    stored::{Destination, StoredCase, has_notified},
};
use crate::{
    desk::cases::{CaseId, CaseKey, Offender, Reattribution, fingerprint},
    index::{ids::EventId, owners::Owners, records::EventTraits, table::Table},
    sorting::Sorting,
};

const DAY: i64 = 86_400;

/// What speaks for one lane as the new home of one case.
#[derive(Default)]
struct Evidence {
    /// The lane's events that were the case's.
    events: usize,
    /// Those that may have been. Format 2 names a feed but not its rows, or only the date of the first report.
    possible_events: usize,
    is_by_correction: bool,
    /// The sources of the events that were the case's.
    sources: HashSet<String>,
    /// Whether the lane had events from elsewhere while the case was worked on, so that its offender is no newcomer.
    has_other_sources: bool,
}

/// How well a lane suits a case. The fields are compared in order, and the lowest is the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_other_party: bool,
    events: Reverse<usize>,
    is_occupied: bool,
    possible_events: Reverse<usize>,
}

/// The stored cases that are left without events, by all that can lead to them. The numbers are indexes in `cases`.
#[derive(Default)]
struct Emptied<'a> {
    cases: Vec<&'a StoredCase>,
    by_mark: HashMap<u32, Vec<usize>>,
    by_source: HashMap<&'a str, Vec<usize>>,
    by_first_date: HashMap<i64, Vec<usize>>,
}

/// `in_use` has those of `stored` that got an event under their own key.
pub fn destinations(
    table: &Table,
    owners: &Owners,
    lanes: &EventsByCaseKey,
    stored: &[StoredCase],
    in_use: &HashSet<CaseId>,
) -> HashMap<CaseId, Destination> {
    // A newcomer may have taken the name of a customer who has been renamed.
    let may_be_misnamed =
        |case: &StoredCase| has_notified(&case.record, &case.key.offender, owners) == Some(false);
    let emptied: Vec<_> = stored
        .iter()
        .filter(|case| !in_use.contains(&case.id) || may_be_misnamed(case))
        .collect();
    if emptied.is_empty() {
        return HashMap::new();
    }
    let emptied = Emptied::of(emptied);
    let occupied: HashSet<_> = stored.iter().map(|case| &case.key).collect();
    let routes: HashSet<_> = stored
        .iter()
        .map(|case| (&case.key, case.remaining))
        .collect();
    let mut candidates: HashMap<CaseId, Vec<_>> = HashMap::new();
    let mut found = emptied.evidence_in(table, lanes);
    emptied.note_other_sources(table, lanes, &mut found);
    for ((index, lane), evidence) in found {
        let case = emptied.cases[index];
        let key = &lanes.keys[lane as usize];
        // The events of a merged case lie in a lane of their own, and have not moved.
        if routes.contains(&(key, case.remaining)) {
            continue;
        }
        if in_use.contains(&case.id)
            && has_notified(&case.record, &key.offender, owners) != Some(true)
        {
            continue;
        }
        let is_occupied = occupied.contains(key);
        if let Some(destination) = destination(case, key, &evidence, is_occupied, owners) {
            let rank = Rank {
                is_other_party: destination.change.is_other_party,
                events: Reverse(evidence.events),
                is_occupied,
                possible_events: Reverse(evidence.possible_events),
            };
            candidates
                .entry(case.id)
                .or_default()
                .push((rank, destination));
        }
    }
    let mut chosen = HashMap::new();
    for (id, lanes) in candidates {
        chosen.extend(best_of(lanes).map(|destination| (id, destination)));
    }
    keep_customers_apart(&mut chosen, stored);
    chosen
}

/// `None` if the best two lanes are as good as each other, and neither has an event that was surely the case's.
fn best_of(mut lanes: Vec<(Rank, Destination)>) -> Option<Destination> {
    lanes.order_by(|(rank, to)| {
        (
            *rank,
            to.change.key.offender.clone(),
            to.change.key.category.name(),
        )
    });
    if let [(first, _), (second, _), ..] = lanes.as_slice()
        && first == second
        && first.events.0 == 0
    {
        return None;
    }
    lanes.into_iter().next().map(|(_, destination)| destination)
}

impl<'a> Emptied<'a> {
    fn of(cases: Vec<&'a StoredCase>) -> Self {
        let mut emptied = Self::default();
        for (index, case) in cases.iter().enumerate() {
            for &mark in case.record.marks.fingerprints() {
                emptied.by_mark.entry(mark).or_default().push(index);
            }
            if case.key.offender.customer().is_none() {
                let source = case.key.offender.name();
                emptied.by_source.entry(source).or_default().push(index);
            } else if let Some(since) = case.record.since
                && case.record.marks.is_empty()
            {
                emptied
                    .by_first_date
                    .entry(since.as_second())
                    .or_default()
                    .push(index);
            }
        }
        emptied.cases = cases;
        emptied
    }

    /// By the case's index and the lane.
    fn evidence_in(
        &self,
        table: &Table,
        lanes: &EventsByCaseKey,
    ) -> HashMap<(usize, u32), Evidence> {
        let mut found: HashMap<_, Evidence> = HashMap::new();
        let periods: Vec<_> = self.cases.iter().map(|case| period_of(case)).collect();
        for (&event, &lane) in lanes.events.iter().zip(&lanes.lanes) {
            let key = &lanes.keys[lane as usize];
            let reported = table.event(event).reported;
            for (index, is_certain) in self.leads_from(table, event, key) {
                let case = self.cases[index];
                // A mark is short, so an event from another time has the same one only by chance.
                if !periods[index].contains(&reported)
                    || !may_follow(&case.key, key)
                    || case.record.has_taken(table.content_of(event))
                {
                    continue;
                }
                let evidence = found.entry((index, lane)).or_default();
                if is_certain {
                    evidence.events += 1;
                    evidence
                        .sources
                        .get_or_insert_with(by_key::source_of(table, event), str::to_owned);
                }
                evidence.possible_events += usize::from(!is_certain);
                evidence.is_by_correction |= table.event(event).is(EventTraits::CORRECTED);
            }
        }
        found
    }

    fn note_other_sources(
        &self,
        table: &Table,
        lanes: &EventsByCaseKey,
        found: &mut HashMap<(usize, u32), Evidence>,
    ) {
        let mut cases_by_lane: HashMap<u32, Vec<usize>> = HashMap::new();
        for (&(index, lane), _) in found.iter().filter(|(_, evidence)| evidence.events > 0) {
            cases_by_lane.entry(lane).or_default().push(index);
        }
        for (&event, &lane) in lanes.events.iter().zip(&lanes.lanes) {
            for &index in cases_by_lane.get(&lane).into_iter().flatten() {
                let last_notice = self.cases[index].record.last_notice();
                let was_there = last_notice
                    .is_some_and(|sent| table.event(event).reported <= sent.queued_at.as_second());
                if was_there && let Some(evidence) = found.get_mut(&(index, lane)) {
                    evidence.has_other_sources |=
                        !evidence.sources.contains(by_key::source_of(table, event));
                }
            }
        }
    }

    /// The cases that an event may have been in, and for each whether that is certain.
    fn leads_from(&self, table: &Table, event: EventId, key: &CaseKey) -> Vec<(usize, bool)> {
        let mut leads = Vec::new();
        let mut add = |cases: Option<&Vec<usize>>, is_certain| {
            leads.extend(
                cases
                    .into_iter()
                    .flatten()
                    .map(|&index| (index, is_certain)),
            );
        };
        add(self.by_mark.get(&fingerprint(mark_of(table, event))), true);
        if table.has_siblings(event) {
            add(
                self.by_mark.get(&fingerprint(table.content_of(event))),
                false,
            );
        }
        add(self.by_first_date.get(&table.event(event).reported), false);
        if !self.by_source.is_empty() && key.offender.customer().is_some() {
            let of_source = self
                .by_source
                .get(by_key::source_of(table, event))
                .into_iter()
                .flatten();
            let of_category =
                of_source.filter(|&&index| self.cases[index].key.category == key.category);
            leads.extend(of_category.map(|&index| (index, true)));
        }
        leads
    }
}

/// The dates of the reports that the case's entries can name, in Unix seconds.
fn period_of(case: &StoredCase) -> RangeInclusive<i64> {
    // A case that was opened by hand has no first report, and takes any of its source while it is open.
    if !case.record.allegations.is_empty() && case.record.resolution.is_none() {
        return i64::MIN..=i64::MAX;
    }
    let first = case
        .record
        .since
        .map_or(i64::MIN, |since| since.as_second());
    let entries = case.record.entries().iter();
    let last = entries.map(|entry| entry.at.as_second() + DAY).max();
    first..=last.unwrap_or(first).max(first)
}

/// Either the offender or the category may change. What is confidential never shares a case with what is not.
fn may_follow(from: &CaseKey, to: &CaseKey) -> bool {
    from.confidential == to.confidential
        && (from.offender == to.offender) != (from.category == to.category)
}

/// `is_occupied` says that the lane has stored cases of its own.
fn destination(
    case: &StoredCase,
    key: &CaseKey,
    evidence: &Evidence,
    is_occupied: bool,
    owners: &Owners,
) -> Option<Destination> {
    let is_renamed =
        is_renamed(case, key, evidence, owners) && !is_occupied && !evidence.has_other_sources;
    let is_other_party = !is_same_party(case, key, evidence, is_renamed, owners);
    let resolution = case.record.resolution.as_ref();
    // What was settled with one party is not settled with another, so there the events open a case of their own.
    let is_settled = resolution.is_some() || case.successor.is_some() || case.remaining != case.id;
    if (is_other_party && is_settled) || (evidence.events == 0 && !is_renamed) {
        return None;
    }
    let lacks_marks = resolution.is_none_or(|resolution| resolution.events.is_empty());
    Some(Destination {
        change: Reattribution {
            key: key.clone(),
            customer_id: key.offender.customer().and_then(|name| owners.id_of(name)),
            is_other_party,
        },
        covers_lane: !is_settled || (is_renamed && lacks_marks),
    })
}

/// Whether the former customer's name has gone from the table, and another has come in its place.
fn is_renamed(case: &StoredCase, key: &CaseKey, evidence: &Evidence, owners: &Owners) -> bool {
    let (Some(former), Some(present)) = (case.key.offender.customer(), key.offender.customer())
    else {
        return false;
    };
    let ids = case.record.customer_id.clone().zip(owners.id_of(present));
    former != present
        && ids.is_none_or(|(former, present)| former == present)
        && owners.listed_name(former).is_none()
        && !evidence.is_by_correction
}

/// Whether what was said and done in the case holds for the new offender too.
fn is_same_party(
    case: &StoredCase,
    key: &CaseKey,
    evidence: &Evidence,
    is_renamed: bool,
    owners: &Owners,
) -> bool {
    if case.key.offender == key.offender {
        return true;
    }
    if let Some(has_notified) = has_notified(&case.record, &key.offender, owners) {
        return has_notified;
    }
    match (&case.key.offender, &key.offender) {
        (Offender::Customer(_), Offender::Customer(_)) => is_renamed,
        // A table was added or taken away, or the customer command has recovered or failed.
        (_, Offender::Customer(_)) => true,
        (Offender::Customer(_), _) => !evidence.is_by_correction,
        _ => false,
    }
}

/// A merged case leads its lane's events into the case that remains, which must not get another customer's.
fn keep_customers_apart(chosen: &mut HashMap<CaseId, Destination>, stored: &[StoredCase]) {
    let mut offenders = HashMap::new();
    for case in stored {
        let key = chosen.get(&case.id).map_or(&case.key, |to| &to.change.key);
        offenders.insert(case.id, key.offender.clone());
    }
    for part in stored.iter().filter(|case| case.remaining != case.id) {
        let offender = offenders.get(&part.id);
        if offender.is_some_and(|offender| offender.customer().is_some())
            && offender != offenders.get(&part.remaining)
        {
            chosen.remove(&part.id);
        }
    }
}
