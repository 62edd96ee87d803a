//! Finds the events that match a query.

use std::{cell::OnceCell, collections::HashSet, sync::Arc};

use jiff::Timestamp;

use super::{
    body_search::{BodySearches, IsCancelled},
    case_filter::CaseFilter,
    cases::{Case, Cases},
    columns::Column,
    ids::{EventId, FolderId, IdSet, MessageId, ValueId},
    needle::Needle,
    options::Options,
    owners::parse_network,
    query::{CaseTest, Property, Query},
    records::{EventTraits, MessageTraits},
    replies::Link,
    summary,
    table::Table,
    tray::{Tray, Unsorted},
    view::View,
};
use crate::{
    desk::{Decisions, Label, cases::CaseId},
    report::address,
    sorting::Sorting,
};

type Events = IdSet<EventId>;

pub struct Filter<'a> {
    pub table: &'a Table,
    pub decisions: &'a Decisions,
    pub options: &'a Options,
    pub body_searches: &'a mut BodySearches,
    pub is_cancelled: IsCancelled<'a>,
    pub now: Timestamp,
    /// They are worked out when a term first needs them.
    pub cases: &'a OnceCell<Arc<Cases>>,
}

impl Filter<'_> {
    pub fn run(&mut self, view: &View, query: &Query) -> Events {
        self.among(view.events.clone(), view, query)
    }

    /// Those of `events` that match.
    fn among(&mut self, mut events: Events, view: &View, query: &Query) -> Events {
        let table = self.table;
        match query {
            Query::All(terms) => {
                // The terms that read files go last, when the fewest events are left.
                let mut terms: Vec<_> = terms.iter().collect();
                terms.order_by(|term| term.reads_files());
                for term in terms {
                    events = self.among(events, view, term);
                }
                events
            }
            Query::Any(terms) => any_of(events, terms, |events, term| {
                self.among(events.clone(), view, term)
            }),
            Query::Not(term) => {
                events.remove_all(&self.among(events.clone(), view, term));
                events
            }
            Query::Contains { columns, text } => self.containing(events, columns, text),
            Query::Equals { column, text } => {
                self.with_value(&events, *column, |value| value == text)
            }
            Query::Domain { columns, domain } => any_of(events, columns, |events, &column| {
                self.with_value(events, column, |name| address::is_within(name, domain))
            }),
            Query::Network(network) => any_of(
                events,
                &[Column::SourceIp, Column::SourceNetwork],
                |events, &column| {
                    self.with_value(events, column, |source| {
                        parse_network(source).is_some_and(|source| network.contains(&source))
                    })
                },
            ),
            Query::Unsorted(wanted) => {
                let tray = Tray::new(table, self.decisions.cases(), self.options, self.now);
                let is_wanted = |found: Unsorted| wanted.is_none_or(|wanted| wanted == found);
                self.of_messages(&events, |message| {
                    tray.unsorted(message).is_some_and(is_wanted)
                })
            }
            Query::Dates(range) => {
                events.filtered(|event| range.contains(&table.event(event).reported))
            }
            Query::Format(format) => {
                self.of_messages(&events, |message| table.message(message).format == *format)
            }
            Query::Folder {
                name,
                with_subfolders,
            } => self.in_folder(&events, view, name, *with_subfolders),
            Query::Flag(flag) => {
                self.of_messages(&events, |message| table.flags(message).has(*flag))
            }
            Query::Is(property) => self.with_property(events, *property),
            Query::Original(key) => events.filtered(|event| table.event(event).original == *key),
            Query::Tag(tag) => self.with_tag(&events, tag),
            Query::Case(test) => {
                let filter = CaseFilter {
                    settings: &self.options.cases,
                    now: self.now,
                };
                let mut found = self.in_cases(&events, |case| filter.passes(case, test));
                if let CaseTest::Id(id) = test {
                    found.add_all(&self.correspondence_of(&events, *id));
                }
                found
            }
            Query::Body(text) => {
                let messages = events.iter().map(|event| table.message_of(event)).collect();
                let found = self.body_searches.having(
                    text,
                    &messages,
                    table,
                    self.options,
                    self.is_cancelled,
                );
                events.filtered(|event| found.contains(table.message_of(event)))
            }
        }
    }

    fn with_property(&self, mut events: Events, property: Property) -> Events {
        let table = self.table;
        match property {
            Property::Complaint => {
                events.keep_only(table.complaints());
                events
            }
            Property::Ours => events.filtered(|event| table.event(event).is(EventTraits::OURS)),
            Property::Inferred => {
                events.filtered(|event| table.event(event).is(EventTraits::INFERRED))
            }
            Property::Confidential => {
                events.filtered(|event| table.event(event).is(EventTraits::CONFIDENTIAL))
            }
            Property::HasWarning => {
                self.of_messages(&events, |message| table.message(message).warning_count > 0)
            }
            Property::HasError => self.of_messages(&events, |message| {
                table
                    .message(message)
                    .traits
                    .contains(MessageTraits::HAS_ERROR)
            }),
            Property::Corrected => self.with_label(&events, |label| label.corrected.is_some()),
            Property::HasNote => self.with_label(&events, Label::has_note),
            Property::HasTag => self.with_label(&events, |label| !label.tags.is_empty()),
        }
    }

    /// A case's tags hold for all its events.
    fn with_tag(&self, events: &Events, tag: &str) -> Events {
        let mut tagged = self.with_label(events, |label| label.tags.contains(tag));
        let mut records = self.decisions.cases().records();
        if records.any(|(_, record)| record.tags.contains(tag)) {
            let has_tag = |case: &Case| {
                case.record
                    .as_ref()
                    .is_some_and(|record| record.tags.contains(tag))
            };
            tagged.add_all(&self.in_cases(events, has_tag));
        }
        tagged
    }

    fn cases(&self) -> &Cases {
        let work_out = || Cases::of(self.table, self.decisions.cases(), self.options, self.now);
        self.cases.get_or_init(work_out)
    }

    fn in_cases(&self, events: &Events, test: impl Fn(&Case) -> bool) -> Events {
        let mut members = Events::default();
        for (_, of_case) in self.cases().iter().filter(|(case, _)| test(case)) {
            members.extend(of_case.iter().copied());
        }
        members.keep_only(events);
        members
    }

    /// The replies to a case, copies of what we wrote about it, and other mail that an analyst has put in it.
    fn correspondence_of(&self, events: &Events, case: CaseId) -> Events {
        let book = self.decisions.cases();
        let Some((case, _)) = self.cases().get(case) else {
            return Events::default();
        };
        let mut notices = HashSet::new();
        if let Some(record) = &case.record {
            notices.extend(
                record
                    .notices
                    .iter()
                    .map(|sent| sent.notice.message_id.as_str()),
            );
        }
        let is_about_case = |link: Link| {
            case.is_known_as(link.case) || link.notice(book).is_some_and(|id| notices.contains(id))
        };
        let mut candidates = Link::candidates(self.table, events);
        candidates.remove_all(self.table.complaints());
        let mut found = candidates
            .filtered(|event| Link::of_event(self.table, event, book).is_some_and(is_about_case));
        if book.has_follow_ups() {
            let records = case.ids().filter_map(|id| book.record(id));
            let replies: HashSet<_> = records
                .flat_map(|record| record.replies())
                .map(|reply| reply.message)
                .collect();
            found.add_all(&events.filtered(|event| {
                !self.table.complaints().contains(event)
                    && replies.contains(&self.table.content_of(event))
            }));
        }
        if book.has_moves() {
            let is_put_in = |event| {
                book.after_moves(self.table.content_of(event), None)
                    .is_some_and(|id| case.is_known_as(id))
            };
            found
                .add_all(&events.filtered(|event| {
                    !self.table.complaints().contains(event) && is_put_in(event)
                }));
        }
        found
    }

    fn of_messages(&self, events: &Events, test: impl Fn(MessageId) -> bool) -> Events {
        events.filtered(|event| test(self.table.message_of(event)))
    }

    fn with_label(&self, events: &Events, test: impl Fn(&Label) -> bool) -> Events {
        self.of_messages(events, |message| {
            self.decisions
                .label(self.table.message(message).content)
                .is_some_and(&test)
        })
    }

    /// In all folders, a message that is counted once lies wherever one of its copies does.
    fn in_folder(
        &self,
        events: &Events,
        view: &View,
        wanted: &str,
        with_subfolders: bool,
    ) -> Events {
        let is_wanted = |folder: FolderId| {
            let name = self.table.folder(folder).source.name.to_lowercase();
            let below = name.strip_prefix(wanted);
            below.is_some_and(|below| {
                below.is_empty() || (with_subfolders && below.starts_with('/'))
            })
        };
        let folders = view.folders.filtered(is_wanted);
        self.of_messages(events, |message| {
            self.table.copies_in(&folders, message).next().is_some()
        })
    }

    /// The events with a value in `column` that passes `test`.
    fn with_value(
        &self,
        events: &Events,
        column: Column,
        test: impl Fn(&str) -> bool + Sync,
    ) -> Events {
        let pool = &self.table.column(column).pool;
        let values = if column.spec().is_list() {
            pool.matching(|list| list.split('\n').any(&test))
        } else {
            pool.matching(test)
        };
        self.with_one_of(events, column, &values)
    }

    fn with_one_of(&self, events: &Events, column: Column, values: &IdSet<ValueId>) -> Events {
        if values.is_empty() {
            return Events::default();
        }
        self.table
            .column(column)
            .cells
            .select(events, |value| values.contains(value))
    }

    fn containing(&self, events: Events, columns: &[Column], text: &str) -> Events {
        if text.is_empty() {
            return events;
        }
        let Some(needle) = Needle::new(text) else {
            return Events::default();
        };
        let mut found = any_of(events.clone(), columns, |events, &column| {
            self.with_needle(events, column, &needle)
        });
        if columns.contains(&Column::SubjectPrefix) && summary::may_start_in_prefix(text) {
            found.add_all(&events.filtered(|event| needle.is_in(&self.table.own_subject(event))));
        }
        found
    }

    fn with_needle(&self, events: &Events, column: Column, needle: &Needle) -> Events {
        /// Searching one event's cell costs about as much as passing over this many values of the pool.
        const VALUES_PER_EVENT: usize = 32;
        let pool = &self.table.column(column).pool;
        if events.len() * VALUES_PER_EVENT < pool.len() as usize {
            return events.filtered(|event| needle.is_in(self.table.text(event, column)));
        }
        self.with_one_of(events, column, &pool.containing(needle))
    }
}

/// The events that any of `choices` picks. Each choice sees only those that are not picked yet.
fn any_of<T>(
    mut events: Events,
    choices: &[T],
    mut pick: impl FnMut(&Events, &T) -> Events,
) -> Events {
    let mut picked = Events::default();
    for choice in choices {
        if events.is_empty() {
            break;
        }
        picked.add_all(&pick(&events, choice));
        events.remove_all(&picked);
    }
    picked
}
