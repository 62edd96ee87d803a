//! Joins a reporter's later mail to the case of their report, by its thread or by their own reference.

use hashbrown::{HashMap, HashSet};

use super::{actions::Planner, casework::Casework, replies};
use crate::{
    desk::{
        Act, Decisions,
        cases::{CaseChange, CaseId, ReplyKind},
    },
    disk,
    index::{
        columns::Column,
        ids::{EventId, IdSet, MessageId},
        records::{EventTraits, MessageTraits},
        replies::Link,
        table::Table,
        threads,
        view::Scope,
    },
    report::{Format, address, parties},
    workflow::error::Result,
};

/// A follow-up to a feed would otherwise join hundreds of cases.
const MOST_CASES: usize = 5;
const SHORTEST_REFERENCE: usize = 4;

/// A later mail, and a report that it may follow.
struct Pair {
    later: EventId,
    earlier: MessageId,
}

#[derive(Default)]
pub struct TakenIn {
    /// Whether any follow-up was stored, so that the index is out of date.
    pub has_any: bool,
    /// The follow-ups that are left for the next time.
    pub unreadable: Vec<disk::Error>,
}

/// Stores each new follow-up once, on however many hosts this runs.
pub fn take_in(casework: Casework) -> Result<TakenIn> {
    let decisions = casework.desk.decisions();
    let pairs = pairs(&casework.table.read_at_length(), &decisions, casework);
    if pairs.is_empty() {
        return Ok(TakenIn::default());
    }
    let found = casework.with_planner(|planner| {
        let table = planner.table;
        let joining = cases_to_join(planner, &pairs).into_iter();
        let with_file = |(later, cases): (EventId, Vec<CaseId>)| {
            let opening = cases
                .iter()
                .filter_map(|&id| planner.cases.get(id))
                .flat_map(|(case, _)| planner.opening(case));
            let opening: Vec<_> = opening.collect();
            (
                table.handle(table.message_of(later)),
                table.event(later).report_date(),
                cases,
                opening,
            )
        };
        joining.map(with_file).collect::<Vec<_>>()
    });
    let mut acts = Vec::new();
    let mut unreadable = Vec::new();
    for (handle, date, cases, opening) in found {
        let bytes = match handle.read() {
            Ok(bytes) => bytes,
            // It has just been moved, and the scan that finds it again leads here again.
            Err(error) if error.is_not_found() => continue,
            Err(error) => {
                unreadable.push(error);
                continue;
            }
        };
        let file = casework.config.index.read(Ok(bytes));
        let mut reply =
            replies::reply_of(&file.report, file.content, date, ReplyKind::FromReporter);
        // A machine's reminder says that the abuse goes on, and must be seen too.
        reply.expects_answer |= file.report.is_complaint();
        acts.extend(opening);
        for case in cases {
            let record = decisions.cases().record(case);
            let times = record.map_or(0, |record| {
                record
                    .all_replies()
                    .filter(|&stored| stored == file.content)
                    .count()
            });
            let act = Act::on_case(
                case,
                CaseChange::Replied {
                    reply: Box::new(reply.clone()),
                },
            );
            acts.push(replies::once(act, "followed up", case, file.content, times));
        }
    }
    let has_any = !acts.is_empty();
    casework.desk.record(acts)?;
    Ok(TakenIn {
        has_any,
        unreadable,
    })
}

fn pairs(table: &Table, decisions: &Decisions, casework: Casework) -> Vec<Pair> {
    let events = &table.view(Scope::ALL_FOLDERS).events;
    let own_address = address::list(casework.config.from.as_deref().unwrap_or_default());
    let candidates = events.filtered(|event| {
        let message = table.message(table.message_of(event));
        // A report in a fixed format, a table or a forwarded spam is a report, in whichever thread it comes.
        let is_letter = match table.event(event).is(EventTraits::COMPLAINT) {
            true => table.event(event).is(EventTraits::INFERRED),
            false => {
                message.format != Format::Bounce
                    && !message.traits.contains(MessageTraits::NEEDS_NOBODY)
            }
        };
        let author = || table.text(event, Column::Reporter);
        is_letter
            && message.first_event == event
            && !decisions
                .correction(message.content)
                .is_some_and(|correction| correction.makes_a_complaint())
            && Link::of_event(table, event, decisions.cases()).is_none()
            && !own_address
                .iter()
                .any(|own| address::is_same(own, author()))
            && casework
                .config
                .index
                .owners
                .customer_with_contact(author())
                .is_none()
    });
    let by_thread = threads::earlier_mails(table, candidates.iter()).into_iter();
    let mut pairs: Vec<_> = by_thread
        .map(|found| Pair {
            later: found.later,
            earlier: found.earlier,
        })
        .collect();
    pairs.extend(by_reference(table, events, &candidates));
    pairs.retain(|pair| {
        let earlier = table.first_event(pair.earlier);
        let later = table.event(pair.later);
        let is_new_incident = later.is(EventTraits::COMPLAINT | EventTraits::HAS_ARRIVAL)
            && later.happened > table.event(earlier).reported;
        table.complaints().contains(earlier)
            && !is_new_incident
            && table.content_of(earlier) != table.content_of(pair.later)
            && parties::is_same_organisation(
                table.text(earlier, Column::Reporter),
                table.text(pair.later, Column::Reporter),
            )
    });
    pairs
}

/// A reference is only its own organisation's, and the earliest report that has it is the one that counts.
fn by_reference(table: &Table, events: &IdSet<EventId>, candidates: &IdSet<EventId>) -> Vec<Pair> {
    let organisation = |event| {
        address::organisation(&address::domain_of(table.text(event, Column::Reporter))).to_owned()
    };
    let order = |event| {
        (
            table.event(event).reported,
            !table.text(event, Column::Follows).is_empty(),
            table.content_of(event),
        )
    };
    let mut with_reference =
        events.filtered(|event| !table.text(event, Column::TheirReference).is_empty());
    with_reference.keep_only(table.complaints());
    let mut first_reports: HashMap<(String, &str), EventId> = HashMap::new();
    for event in with_reference.iter() {
        let reference = table.text(event, Column::TheirReference);
        if reference.len() >= SHORTEST_REFERENCE {
            let first = first_reports
                .entry((organisation(event), reference))
                .or_insert(event);
            if order(event) < order(*first) {
                *first = event;
            }
        }
    }
    let mut pairs = Vec::new();
    for later in candidates.iter().filter(|_| !first_reports.is_empty()) {
        let words = table
            .text(later, Column::Subject)
            .split(|c: char| c.is_whitespace() || "[]()#:,?".contains(c));
        let mut references = [table.text(later, Column::TheirReference)]
            .into_iter()
            .chain(words);
        let organisation = organisation(later);
        let first =
            references.find_map(|reference| first_reports.get(&(organisation.clone(), reference)));
        if let Some(&first) = first
            .filter(|&&first| !table.complaints().contains(later) || order(first) < order(later))
        {
            pairs.push(Pair {
                later,
                earlier: table.message_of(first),
            });
        }
    }
    pairs
}

/// For each follow-up, the cases of the reports that it follows. One that brings a new source or URL stays a report.
fn cases_to_join(planner: &Planner, pairs: &[Pair]) -> HashMap<EventId, Vec<CaseId>> {
    let table = planner.table;
    let mut followers: HashMap<MessageId, Vec<EventId>> = HashMap::new();
    for pair in pairs {
        followers.entry(pair.earlier).or_default().push(pair.later);
    }
    let mut joining: HashMap<EventId, Vec<CaseId>> = HashMap::new();
    let mut known: HashMap<EventId, HashSet<&str>> = HashMap::new();
    for (case, events) in planner.cases.iter() {
        for &event in events {
            for &later in followers
                .get(&table.message_of(event))
                .into_iter()
                .flatten()
            {
                let is_confidential = table.event(later).is(EventTraits::CONFIDENTIAL);
                if is_confidential && case.confidential().is_none() {
                    continue;
                }
                known
                    .entry(later)
                    .or_default()
                    .extend(accused_in(table, event));
                let cases = joining.entry(later).or_default();
                if cases.len() < MOST_CASES && !cases.contains(&case.id) {
                    cases.push(case.id);
                }
            }
        }
    }
    joining.retain(|later, _| {
        let events = table.message(table.message_of(*later)).events();
        let mut accused = events
            .filter(|&event| table.complaints().contains(event))
            .flat_map(|event| accused_in(table, event));
        accused.all(|value| known[later].contains(value))
    });
    joining
}

fn accused_in(table: &Table, event: EventId) -> impl Iterator<Item = &str> {
    let columns = [Column::SourceIp, Column::SourceNetwork, Column::Url].into_iter();
    columns.flat_map(move |column| table.text(event, column).lines())
}
