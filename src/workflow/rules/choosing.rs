//! Which messages and cases a rule is about, whether or not it has acted on them before.

use jiff::{Timestamp, ZonedDateTime};

use super::rule_run::{Mode, RuleRun};
use crate::{
    config::rules::{Action, Rule, Threshold},
    desk::{EntryId, Subject, cases::CaseId},
    index::{
        cases::{Case, Cases, State},
        columns::Column,
        ids::{EventId, IdSet, MessageId},
        query::{self, CaseTest, Property, Query},
        records::{Event, EventTraits, MessageTraits},
        rereading,
        table::Table,
        view::Scope,
    },
    sorting::Sorting,
    workflow::queries::search::{Searcher, Sources},
};

pub struct Chosen {
    /// The rule is about the messages of these.
    pub events: IdSet<EventId>,
    pub cases: Vec<ChosenCase>,
    /// How many further events match, but were read from prose. Only a dry run counts them.
    pub guesses_left_out: usize,
}

#[derive(Clone, Copy)]
pub struct ChosenCase {
    pub id: CaseId,
    /// Says that the rule has had its turn at the case.
    pub marker: EntryId,
}

/// Only the `present` messages are looked at.
pub fn choose(
    run: &RuleRun,
    present: &IdSet<MessageId>,
    searcher: &mut Searcher,
) -> Result<Chosen, query::Error> {
    let rule = run.rule;
    let casework = run.context.casework;
    let now = ZonedDateTime::now();
    let query = query::parse(&rule.query, &casework.config.queries, &now)?;
    let decisions = casework.desk.decisions();
    let table = casework.table.read_at_length();
    let options = &casework.config.index;
    let sources = Sources {
        table: &table,
        decisions: &decisions,
        options,
        zone: now.time_zone(),
        is_cancelled: &|| false,
    };
    let now = now.timestamp();
    let takes_guesses =
        rule.inferred || asks_for_guesses(&query) || rule.only_marks_as_confidential();
    let without_guesses = query
        .clone()
        .and(Query::Not(Box::new(Query::Is(Property::Inferred))));
    let wanted = if takes_guesses {
        &query
    } else {
        &without_guesses
    };
    let events = matching(wanted, sources, searcher, now)
        .filtered(|event| present.contains(table.message_of(event)));
    let mut chosen = Chosen {
        events,
        cases: Vec::new(),
        guesses_left_out: 0,
    };
    if run.context.mode == Mode::DryRun && !takes_guesses {
        let guessed = query.clone().and(Query::Is(Property::Inferred));
        chosen.guesses_left_out = matching(&guessed, sources, searcher, now).len();
    }
    let needs_cases = rule.threshold.is_some() || rule.acts_on_cases();
    if !needs_cases || chosen.events.is_empty() {
        return Ok(chosen);
    }

    let waits_for_quiet =
        query.asks_for(&|term| matches!(term, Query::Case(CaseTest::QuietSince(_))));
    let mut over_threshold = IdSet::default();
    for (case, members) in Cases::of(&table, decisions.cases(), options, now).iter() {
        let mut matches = members.to_vec();
        matches.retain(|&event| chosen.events.contains(event));
        let is_enough = match rule.threshold {
            Some(threshold) => is_reached(threshold, &matches, &table, now),
            None => !matches.is_empty(),
        };
        if !is_enough {
            continue;
        }
        over_threshold.extend(matches);
        if rule.acts_on_cases() && may_touch(rule, &query, case, case.state(&options.cases, now)) {
            // A case that has come back and gone quiet again gets another turn.
            let marker = match case.figures.last.filter(|_| waits_for_quiet) {
                Some(last) => run.turn_id(case.id, &["quiet", &last.to_string()]),
                None => run.marker_id(Subject::Case(case.id)),
            };
            chosen.cases.push(ChosenCase {
                id: case.id,
                marker,
            });
        }
    }
    if rule.threshold.is_some() {
        chosen.events = over_threshold;
    }
    chosen.cases.order_by(|case| case.id);
    Ok(chosen)
}

/// The events that match, without history unless the query asks for it.
fn matching(
    query: &Query,
    sources: Sources,
    searcher: &mut Searcher,
    now: Timestamp,
) -> IdSet<EventId> {
    let mut narrowed = query.clone();
    let mut beginning = i64::MIN;
    if !query.has_term(&|term| matches!(term, Query::Dates(_))) {
        let book = sources.decisions.cases();
        beginning = sources.options.cases.beginning(book, now).as_second();
        // As a term of the query, this spares `body:` from reading the old mail.
        narrowed = narrowed.and(Query::Dates(beginning..i64::MAX));
    }
    let table = sources.table;
    let asks_whose = query.has_term(&is_about_owners);
    searcher
        .matching(sources, Scope::ALL_FOLDERS, &narrowed)
        .filtered(|id| {
            let event = table.event(id);
            let traits = table.message(event.message).traits;
            let is_in_doubt = awaits_its_customer(event)
                || (asks_whose && event.is(EventTraits::UNKNOWN_CUSTOMER));
            !event.is_history(beginning)
                && !is_in_doubt
                && !traits.contains(MessageTraits::UNREADABLE)
                // A reply that has only just arrived still passes for a complaint. The next pass judges it.
                && rereading::is_in_step(table, event.message, sources.decisions)
        })
}

fn asks_for_guesses(query: &Query) -> bool {
    query.asks_for(&|term| matches!(term, Query::Is(Property::Inferred) | Query::Unsorted(_)))
}

/// The answer of the customer command may yet put it into another case, or make it ours.
fn awaits_its_customer(event: &Event) -> bool {
    event.is(EventTraits::UNKNOWN_CUSTOMER | EventTraits::FOR_COMMAND)
}

/// Such a term must not take an unknown customer for a stranger.
fn is_about_owners(term: &Query) -> bool {
    match term {
        Query::Is(property) => *property == Property::Ours,
        Query::Equals { column, .. } => *column == Column::Customer,
        Query::Contains { columns, .. } => columns == &[Column::Customer],
        _ => false,
    }
}

fn is_reached(threshold: Threshold, events: &[EventId], table: &Table, now: Timestamp) -> bool {
    let since = threshold
        .within
        .map_or(i64::MIN, |within| now.as_second() - within.as_secs());
    let recent = events
        .iter()
        .filter(|&&event| table.event(event).reported >= since);
    recent.count() >= threshold.at_least
}

/// A case that an analyst has settled is left alone, unless the rule is plainly meant for such cases.
fn may_touch(rule: &Rule, query: &Query, case: &Case, state: State) -> bool {
    if !state.is_settled() {
        return true;
    }
    let is_named = query.asks_for(&|term| {
        matches!(term, Query::Case(CaseTest::Id(_))) || *term == Query::Case(CaseTest::State(state))
    });
    if rule
        .actions
        .iter()
        .any(|action| matches!(action, Action::Reopen))
    {
        // A case that another has followed cannot be reopened.
        return case.successor.is_none() && (is_named || state == State::Resolved);
    }
    is_named
}
