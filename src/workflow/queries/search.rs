//! A question to the index, and its answer: the rows of the list, groups, or an overview.

use std::{cell::OnceCell, sync::Arc};

use jiff::{Timestamp, tz::TimeZone};

use crate::{
    desk::Decisions,
    index::{
        Options,
        body_search::{BodySearches, IsCancelled},
        case_filter::CaseFilter,
        cases::{Case, Cases, State},
        columns::Column,
        filter::Filter,
        groups::Groups,
        ids::{EventId, IdSet},
        order::{Orders, Sort},
        overview::Overview,
        query::{CaseTest, Query},
        table::Table,
        tray::Tray,
        view::{Scope, Totals},
    },
    sorting::Sorting,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    #[default]
    Rows,
    Groups(Column),
    Overview,
}

#[derive(Clone, Debug)]
pub struct Request {
    /// Counts up. A request is given up when one with a higher ticket comes.
    pub ticket: u64,
    pub scope: Scope,
    pub query: Query,
    pub shape: Shape,
    pub sort: Sort,
}

#[derive(Clone, Debug, Default)]
pub struct Found {
    /// Every event that matches.
    pub events: Arc<IdSet<EventId>>,
    /// For each message that has one, its first matching event, in order.
    pub rows: Arc<Vec<EventId>>,
    pub groups: Option<Arc<Groups>>,
    pub overview: Option<Arc<Overview>>,
}

#[derive(Clone, Debug)]
pub struct Answer {
    pub ticket: u64,
    pub found: Found,
    pub totals: Totals,
    /// Whether all folders have been read, and not only those of the request, and the customer command has had its turn.
    pub is_archive_read: bool,
    /// Changes whenever the customer command has answered, which the panes show too.
    pub customer_answers: Option<usize>,
}

/// The cases that a query lists.
#[derive(Clone, Debug, Default)]
pub struct Queue {
    /// All of them, listed or not.
    pub cases: Arc<Cases>,
    /// Indexes in `cases`, the most urgent first.
    order: Vec<usize>,
}

impl Queue {
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Case, &[EventId])> {
        self.order.iter().map(|&index| self.cases.at(index))
    }

    /// Cases with the same key keep their order of urgency.
    pub fn sort_by_key<K: Ord>(&mut self, key: impl Fn(&Case) -> K) {
        self.order.order_by(|&index| key(self.cases.at(index).0));
    }

    pub fn reverse(&mut self) {
        self.order.reverse();
    }

    /// The case at a place in the queue.
    pub fn at(&self, place: usize) -> (&Case, &[EventId]) {
        self.cases.at(self.order[place])
    }
}

/// What a search looks at.
#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub table: &'a Table,
    pub decisions: &'a Decisions,
    pub options: &'a Options,
    pub zone: &'a TimeZone,
    pub is_cancelled: IsCancelled<'a>,
}

/// Keeps what makes the next search of the same table quick.
#[derive(Default)]
pub struct Searcher {
    orders: Orders,
    body_searches: BodySearches,
    /// The events that the request with this ticket has listed so far.
    listed: Option<(u64, Arc<IdSet<EventId>>)>,
}

impl Searcher {
    pub fn matching(&mut self, sources: Sources, scope: Scope, query: &Query) -> IdSet<EventId> {
        let cases = OnceCell::new();
        let mut filter = self.filter(sources, &cases, Timestamp::now());
        filter.run(&sources.table.view(scope), query)
    }

    /// The cases that match, the most urgent first. Closed ones are left out, unless the query names a state or a case.
    pub fn queue(&mut self, sources: Sources, query: &Query, now: Timestamp) -> Queue {
        let book = sources.decisions.cases();
        let settings = &sources.options.cases;
        let cases = OnceCell::from(Cases::of(sources.table, book, sources.options, now));
        let view = sources.table.view(Scope::ALL_FOLDERS);
        let matching = self.filter(sources, &cases, now).run(&view, query);
        let cases = cases.into_inner().unwrap_or_default();

        let case_filter = CaseFilter { settings, now };
        let names_closed_ones = query.has_term(&|term| {
            matches!(
                term,
                Query::Case(
                    CaseTest::Id(_) | CaseTest::Outcome(_) | CaseTest::State(State::Closed)
                )
            )
        });
        let is_listed = |&index: &usize| {
            let (case, events) = cases.at(index);
            let matches = match events {
                [] => case_filter.matches_without_events(case, query),
                _ => events.iter().any(|&event| matching.contains(event)),
            };
            matches
                && (names_closed_ones
                    || !case.waiting_for_us().is_empty()
                    || case.state(settings, now) != State::Closed)
        };
        let mut order: Vec<_> = cases.indexes().filter(is_listed).collect();
        order.sort_by_cached_key(|&index| cases.at(index).0.urgency(settings, now));
        Queue { cases, order }
    }

    fn filter<'a>(
        &'a mut self,
        sources: Sources<'a>,
        cases: &'a OnceCell<Arc<Cases>>,
        now: Timestamp,
    ) -> Filter<'a> {
        Filter {
            table: sources.table,
            decisions: sources.decisions,
            options: sources.options,
            body_searches: &mut self.body_searches,
            is_cancelled: sources.is_cancelled,
            now,
            cases,
        }
    }

    /// The events that match, newest first.
    pub fn events(&mut self, sources: Sources, scope: Scope, query: &Query) -> Vec<EventId> {
        let events = self.matching(sources, scope, query);
        self.orders.newest_first(sources.table, &events)
    }

    /// `None` if the search was cancelled.
    pub fn answer(&mut self, sources: Sources, request: &Request) -> Option<Answer> {
        let found = match request.shape {
            Shape::Rows => self.rows(sources, request),
            Shape::Groups(column) => self.summarised(sources, request, |_, events, found| {
                let groups = Groups::new(sources.table, events, column, sources.zone);
                let volumes = sources.options.volumes.as_deref();
                found.groups = Some(Arc::new(groups.with_rates(
                    sources.table,
                    volumes,
                    &request.query,
                )));
            }),
            Shape::Overview => self.summarised(sources, request, |searcher, events, found| {
                let timeless = request.query.at_any_time_and_place().for_counting();
                let at_any_time = searcher.events(sources, request.scope.widened(), &timeless);
                found.overview = Some(Arc::new(Overview::new(
                    sources.table,
                    events,
                    &at_any_time,
                    sources.zone,
                )));
            }),
        };
        if (sources.is_cancelled)() {
            return None;
        }
        let table = sources.table;
        Some(Answer {
            ticket: request.ticket,
            found,
            totals: table.view(request.scope).totals,
            customer_answers: sources
                .options
                .owners
                .command
                .as_ref()
                .and_then(|command| command.answer_count()),
            is_archive_read: table
                .folders()
                .all(|(_, folder)| folder.is_scanned || !folder.is_counted()),
        })
    }

    /// Does a little of the work that a later sort would need, and says whether there was any.
    pub fn prepare(&mut self, table: &Table) -> bool {
        self.orders.prepare(table)
    }

    /// A row that was listed stays for as long as its request, so that reading a report does not take it out of
    /// `is:unread` under the cursor.
    fn rows(&mut self, sources: Sources, request: &Request) -> Found {
        let mut events = self.matching(sources, request.scope, &request.query);
        if let Some((_, listed)) = self
            .listed
            .take()
            .filter(|(ticket, _)| *ticket == request.ticket)
        {
            events.add_all(&listed);
            events.keep_only(&sources.table.view(request.scope).events);
        }
        let mut rows = self.orders.rows(sources.table, &events, request.sort);
        let lists_tray = request
            .query
            .asks_for(&|term| matches!(term, Query::Unsorted(_)));
        if lists_tray && request.sort == Sort::default() {
            let tray = Tray::new(
                sources.table,
                sources.decisions.cases(),
                sources.options,
                Timestamp::now(),
            );
            rows.sort_by_cached_key(|&event| tray.rank(event));
        }
        let rows = Arc::new(rows);
        let events = Arc::new(events);
        self.listed = Some((request.ticket, Arc::clone(&events)));
        Found {
            events,
            rows,
            ..Found::default()
        }
    }

    /// `summarise` gets the events that count, newest first.
    fn summarised(
        &mut self,
        sources: Sources,
        request: &Request,
        summarise: impl FnOnce(&mut Self, &[EventId], &mut Found),
    ) -> Found {
        let query = match request.scope {
            Scope::Folder(folder) if sources.table.is_junk_with_sources(folder) => {
                request.query.clone()
            }
            _ => request.query.clone().for_counting(),
        };
        let events = self.matching(sources, request.scope, &query);
        let mut ordered = self.orders.newest_first(sources.table, &events);
        let mut found = Found {
            events: Arc::new(events),
            ..Found::default()
        };
        summarise(self, &ordered, &mut found);
        ordered.dedup_by(|event, earlier| sources.table.are_siblings(*event, *earlier));
        found.rows = Arc::new(ordered);
        found
    }
}
