//! All cases at one moment, with their events.

use std::cmp::Reverse;

use hashbrown::HashMap;
use jiff::Timestamp;

use super::{
    by_key::{self, Admission, EventsByCaseKey},
    case::{Case, Figures},
    forming::{self, Formed},
};
use crate::{
    desk::cases::{CaseBook, CaseId, CaseRecord, Delivery, Offender},
    index::{
        counting_sort::counting_sort,
        ids::{EventId, IdSet},
        options::Options,
        table::Table,
        view::Scope,
    },
};

#[derive(Debug, Default)]
pub struct Cases {
    /// In no particular order. One that nobody has touched and that has no event is only a place holder.
    cases: Vec<Case>,
    /// The events, case after case, and where each case's end.
    members: Vec<EventId>,
    ends: Vec<u32>,
}

impl Cases {
    /// The cases of all folders.
    pub fn of(table: &Table, book: &CaseBook, options: &Options, now: Timestamp) -> Self {
        Self::among(
            &table.view(Scope::ALL_FOLDERS).events,
            table,
            book,
            options,
            now,
        )
    }

    /// The case that one event is in. This looks only at the events that can be in it too, as far as it can tell.
    pub fn of_event(
        event: EventId,
        table: &Table,
        book: &CaseBook,
        options: &Options,
        now: Timestamp,
    ) -> Option<Case> {
        let counted = &table.view(Scope::ALL_FOLDERS).events;
        // An identical copy in another folder may be the one that is counted.
        let message = table.message_of(event);
        let place = event.0.checked_sub(table.first_event(message).0)? as usize;
        let copies = table.copies.all_of(message);
        let mut same = copies.filter_map(|copy| table.message(copy).events().nth(place));
        let event = same.find(|&same| counted.contains(same))?;

        let is_merged =
            |(_, record): (_, &std::sync::Arc<CaseRecord>)| record.merged_into.is_some();
        let crosses_lanes = book.has_moves() || book.records().any(is_merged);
        let cases = if crosses_lanes {
            Self::among(counted, table, book, options, now)
        } else {
            by_key::key_of(table, event)?;
            Self::among(
                &by_key::neighbours(table, counted, event),
                table,
                book,
                options,
                now,
            )
        };
        let mut listed = cases.iter();
        let (case, _) = listed.find(|(_, events)| events.contains(&event))?;
        Some(case.clone())
    }

    fn among(
        events: &IdSet<EventId>,
        table: &Table,
        book: &CaseBook,
        options: &Options,
        now: Timestamp,
    ) -> Self {
        let admission = Admission::of(book, options, now);
        let mut complaints = events.clone();
        complaints.keep_only(table.complaints());
        let lanes = EventsByCaseKey::of(table, &complaints, admission);
        let mut formed = forming::form(table, book, &options.cases, &complaints, lanes);
        add_up_figures(table, &mut formed);
        name_earlier_cases(&mut formed.cases);
        let members = counting_sort(&formed.events, &formed.indexes, formed.cases.len() as u32);
        Self {
            cases: formed.cases,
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
        let exists = |&index: &usize| {
            let case = &self.cases[index];
            case.record.is_some() || case.figures.reports > 0
        };
        (0..self.cases.len()).filter(exists)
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

    pub fn get(&self, id: CaseId) -> Option<(&Case, &[EventId])> {
        self.iter().find(|(case, _)| case.id == id)
    }
}

/// It goes through the events in the order of their numbers, which is the order in which they lie in memory.
fn add_up_figures(table: &Table, formed: &mut Formed) {
    let mut last_messages = vec![None; formed.cases.len()];
    let mut counted_siblings = hashbrown::HashSet::new();
    for (&id, &index) in formed.events.iter().zip(&formed.indexes) {
        let event = table.event(id);
        let case = &mut formed.cases[index as usize];
        case.figures.incidents += u64::from(event.incidents);
        let is_same_message =
            last_messages[index as usize].replace(event.message) == Some(event.message);
        if is_same_message
            || (table.has_siblings(id) && !counted_siblings.insert((index, event.message)))
        {
            continue;
        }
        count_report(&mut case.figures, case.record.as_deref(), table, id);
    }
}

fn count_report(figures: &mut Figures, record: Option<&CaseRecord>, table: &Table, id: EventId) {
    let event = table.event(id);
    figures.reports += 1;
    figures.first = Some(
        figures
            .first
            .map_or(event.reported, |first| first.min(event.reported)),
    );
    figures.last = figures.last.max(Some(event.reported));
    if record.is_some_and(|record| record.told.contains(table.content_of(id))) {
        return;
    }
    figures.new_reports += 1;
    let delivery = record
        .and_then(CaseRecord::last_notice)
        .map(|notice| &notice.delivery);
    if matches!(delivery, Some(Delivery::Sent { at, .. }) if event.happened >= at.as_second()) {
        figures.reports_since_notice += 1;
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
