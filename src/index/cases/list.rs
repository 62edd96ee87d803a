//! All cases at one moment, with their events.

use std::{
    cmp::Reverse,
    sync::{Arc, Mutex, PoisonError},
};

use hashbrown::HashMap;
use jiff::{SignedDuration, Timestamp};

use super::{
    by_key::{Admission, EventsByCaseKey},
    case::{Case, Figures},
    forming::{self, Formed, Inputs},
    stored,
};
use crate::{
    desk::cases::{CaseBook, CaseId, CaseRecord, Delivery, Offender, Outcome},
    index::{
        counting_sort::counting_sort,
        ids::EventId,
        options::Options,
        owners::Owners,
        table::Table,
        view::{Scope, View},
    },
};

/// The clock changes which events a case has only where a stored time is wrong, or the desk has not used cases yet.
const LONGEST_REUSE: SignedDuration = SignedDuration::from_secs(30);

#[derive(Debug, Default)]
pub struct Cases {
    /// In no particular order.
    cases: Vec<Case>,
    indexes_by_id: HashMap<CaseId, u32>,
    /// The events, case after case, and where each case's end.
    members: Vec<EventId>,
    ends: Vec<u32>,
}

/// The cases that were last formed from a table. A move of the cursor or a new flag does not form them again.
#[derive(Debug, Default)]
pub struct LastCases(Mutex<Option<Formation>>);

#[derive(Debug)]
struct Formation {
    summaries_revision: u64,
    view: Arc<View>,
    book: Arc<CaseBook>,
    at: Timestamp,
    cases: Arc<Cases>,
}

impl Cases {
    /// The cases of all folders.
    pub fn of(table: &Table, book: &Arc<CaseBook>, options: &Options, now: Timestamp) -> Arc<Self> {
        let view = table.view(Scope::ALL_FOLDERS);
        let last = || {
            table
                .last_cases
                .0
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        if let Some(last) = &*last()
            && last.summaries_revision == table.summaries_revision()
            && Arc::ptr_eq(&last.book, book)
            && now.duration_since(last.at).abs() < LONGEST_REUSE
            && last.view.events.is_same_as(&view.events)
        {
            return Arc::clone(&last.cases);
        }
        let cases = Arc::new(Self::form(&view, table, book, options, now));
        *last() = Some(Formation {
            summaries_revision: table.summaries_revision(),
            view,
            book: Arc::clone(book),
            at: now,
            cases: Arc::clone(&cases),
        });
        cases
    }

    /// The case that one event is in.
    pub fn case_of(&self, event: EventId, table: &Table) -> Option<&Case> {
        if table.is_replaced(event) {
            return None;
        }
        // An identical copy in another folder may be the one that is counted.
        let message = table.message_of(event);
        let place = table.place_in_message(event);
        let copies = table.copies.all_of(message);
        let mut same = copies.filter_map(|copy| table.message(copy).events().nth(place));
        let member =
            same.find_map(|same| self.members.iter().position(|&member| member == same))?;
        self.cases
            .get(self.ends.partition_point(|&end| end as usize <= member))
    }

    fn form(
        view: &View,
        table: &Table,
        book: &CaseBook,
        options: &Options,
        now: Timestamp,
    ) -> Self {
        let mut complaints = view.events.clone();
        complaints.keep_only(table.complaints());
        // What is left of a removed report opens no case, and stays in the one that it was in.
        for removed in &table.removed_events {
            complaints.remove(removed.event);
        }
        let lanes = EventsByCaseKey::of(table, &complaints, Admission::of(book, options, now));
        let mut formed = forming::form(Inputs {
            table,
            book,
            options,
            now,
            events: &complaints,
            lanes: &lanes,
        });
        if book.has_notices() {
            for case in &mut formed.cases {
                case.told_elsewhere = book.told_to(&recipients_of(case, &options.owners));
            }
        }
        add_up_figures(table, &mut formed);
        settle_ids(&mut formed, book);
        name_earlier_cases(&mut formed.cases);
        count_strikes(&mut formed.cases, now);
        for removed in &table.removed_events {
            if let Some(&index) = removed.case.and_then(|id| formed.indexes_by_id.get(&id)) {
                formed.events.push(removed.event);
                formed.indexes.push(index);
            }
        }
        let members = counting_sort(&formed.events, &formed.indexes, formed.cases.len() as u32);
        Self {
            cases: formed.cases,
            indexes_by_id: formed.indexes_by_id,
            members: members.items,
            ends: members.ends,
        }
    }

    /// Each case with its events, in no particular order. The events of one message stand together.
    pub fn iter(&self) -> impl Iterator<Item = (&Case, &[EventId])> {
        self.indexes().map(|index| self.at(index))
    }

    /// What [`Self::at`] takes.
    pub fn indexes(&self) -> impl Iterator<Item = usize> {
        0..self.cases.len()
    }

    pub fn at(&self, index: usize) -> (&Case, &[EventId]) {
        let start = index
            .checked_sub(1)
            .map_or(0, |previous| self.ends[previous]);
        (
            &self.cases[index],
            &self.members[start as usize..self.ends[index] as usize],
        )
    }

    /// The id of a case that was merged stands for the one that took it over.
    pub fn get(&self, id: CaseId) -> Option<(&Case, &[EventId])> {
        Some(self.at(*self.indexes_by_id.get(&id)? as usize))
    }
}

/// Whom the case's next notice goes to, as far as that is known.
fn recipients_of(case: &Case, owners: &Owners) -> Vec<String> {
    let contacts = stored::contacts_of(case.offender(), owners);
    if !contacts.is_empty() {
        return contacts;
    }
    let known = case
        .record
        .as_deref()
        .and_then(CaseRecord::known_recipients);
    known.unwrap_or_default().to_vec()
}

/// Gives each case that nobody has touched an id of its own. Of two that would share one by chance, the earlier keeps
/// it, so that no id changes when a later case opens.
fn settle_ids(formed: &mut Formed, book: &CaseBook) {
    let Formed {
        cases,
        indexes_by_id,
        ..
    } = formed;
    let mut untouched: Vec<_> = (0..cases.len())
        .filter(|&index| cases[index].record.is_none())
        .collect();
    untouched.sort_by_key(|&index| {
        let case = &cases[index];
        (case.figures.first, case.offender(), case.category().name())
    });
    for index in untouched {
        let Case { id, origin, .. } = &mut cases[index];
        if indexes_by_id.contains_key(id) {
            let mut free = book.free_ids(&origin.key, origin.follows);
            *id = free
                .find(|id| !indexes_by_id.contains_key(id))
                .unwrap_or(*id);
        }
        let (id, follows) = (*id, origin.follows);
        indexes_by_id.insert(id, index as u32);
        if let Some(&earlier) = follows.and_then(|earlier| indexes_by_id.get(&earlier))
            && follows == Some(cases[earlier as usize].id)
        {
            cases[earlier as usize].successor.get_or_insert(id);
        }
    }
    // A case that has followed its events also answers to the id that they would have had without it.
    for (index, case) in (0..).zip(cases.iter()) {
        if case.key != case.origin.key && case.resolution().is_none() {
            indexes_by_id
                .entry(book.id_for(&case.key, None))
                .or_insert(index);
        }
    }
}

/// It goes through the events in the order of their numbers, which is the order in which they lie in memory.
fn add_up_figures(table: &Table, formed: &mut Formed) {
    for case in &mut formed.cases {
        if let Some(removed) = case.record.as_ref().map(|record| &record.removed) {
            case.figures = Figures {
                reports: removed.reports.len(),
                incidents: removed.incidents,
                first: removed.first,
                last: removed.last,
                ..Figures::default()
            };
        }
    }
    let mut counted_siblings = hashbrown::HashMap::new();
    for (&id, &index) in formed.events.iter().zip(&formed.indexes) {
        let event = table.event(id);
        let case = &mut formed.cases[index as usize];
        // This host may still have a copy of what another has removed.
        if case
            .record
            .as_ref()
            .is_some_and(|record| record.removed.reports.contains(table.content_of(id)))
        {
            continue;
        }
        let is_new = !case.has_told(table, id);
        // A report counts once, and as new if any of its events is.
        let mut counted_as_new = None;
        if table.has_siblings(id) {
            counted_as_new = counted_siblings.get(&(index, event.message)).copied();
            counted_siblings.insert(
                (index, event.message),
                is_new || counted_as_new == Some(true),
            );
        }
        let Case {
            figures, record, ..
        } = case;
        figures.incidents += u64::from(event.incidents);
        let answered_at = record.as_ref().and_then(|record| record.answered_at);
        if answered_at.is_some_and(|at| event.case_time() > at.as_second()) {
            figures.incidents_since_answer += u64::from(event.incidents);
        }
        if counted_as_new.is_none() {
            figures.reports += 1;
            figures.first = Some(
                figures
                    .first
                    .map_or(event.reported, |first| first.min(event.reported)),
            );
            figures.last = figures.last.max(Some(event.reported));
        }
        if is_new && counted_as_new != Some(true) {
            figures.new_reports += 1;
            let delivery = record
                .as_deref()
                .and_then(CaseRecord::last_notice)
                .map(|notice| &notice.delivery);
            if matches!(delivery, Some(Delivery::Sent { at }) if event.case_time() >= at.as_second())
            {
                figures.reports_since_notice += 1;
            }
        }
    }
}

fn count_strikes(cases: &mut [Case], now: Timestamp) {
    const YEAR_SECONDS: i64 = 365 * 86_400;
    let mut strikes: HashMap<&Offender, usize> = HashMap::new();
    for case in cases.iter() {
        let latest = case.figures.last.max(case.opened_at());
        if latest >= Some(now.as_second() - YEAR_SECONDS)
            && case.outcome().is_none_or(Outcome::is_a_strike)
        {
            *strikes.entry(case.offender()).or_default() += 1;
        }
    }
    let of_case = |case: &Case| strikes.get(case.offender()).copied().unwrap_or_default();
    let counts: Vec<_> = cases.iter().map(of_case).collect();
    drop(strikes);
    for (case, count) in cases.iter_mut().zip(counts) {
        case.strikes = count;
    }
}

fn name_earlier_cases(cases: &mut [Case]) {
    let mut settled: HashMap<Offender, Vec<(i64, CaseId)>> = HashMap::new();
    for case in cases.iter() {
        // A notice may say how many cases there were before, so a confidential one is not counted.
        if let Some(resolution) = case.resolution()
            && case.confidential().is_none()
        {
            let of_offender = settled.entry(case.offender().clone()).or_default();
            of_offender.push((resolution.at.as_second(), case.id));
        }
    }
    for of_offender in settled.values_mut() {
        of_offender.sort_unstable_by_key(|&resolved| Reverse(resolved));
    }
    for case in cases {
        let began = case.opened_at().max(case.origin.from);
        for &(resolved_at, id) in settled.get(case.offender()).into_iter().flatten() {
            if id != case.id && Some(resolved_at) <= began && case.successor != Some(id) {
                case.earlier_cases.push(id);
            }
        }
    }
}
