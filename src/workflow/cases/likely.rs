//! Finds the cases that some events may well belong in, for merging cases and moving reports.

use hashbrown::HashSet;
use ipnet::IpNet;

use super::actions::{Planner, refuse_mixing, refuse_other_customer};
use crate::{
    desk::cases::{CaseId, Offender},
    index::{
        cases::{Case, State},
        columns::Column,
        ids::{EventId, ValueId},
        records::EventTraits,
        table::Table,
    },
    report::address,
    sorting::Sorting,
};

/// What a case has in common with the events. The strongest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    /// The mail comes from the case's customer.
    Author,
    Customer,
    Source,
    Domain,
    UrlHost,
    Network,
    Nothing,
}

const SHARED_COLUMNS: [(Column, Likeness); 4] = [
    (Column::Customer, Likeness::Customer),
    (Column::SourceIp, Likeness::Source),
    (Column::Domain, Likeness::Domain),
    (Column::UrlHost, Likeness::UrlHost),
];

#[derive(Clone, Debug)]
pub struct LikelyCase {
    pub case: Case,
    pub state: State,
    pub likeness: Likeness,
}

/// The values of one column that the events have.
struct Shared {
    column: Column,
    likeness: Likeness,
    values: HashSet<ValueId>,
}

/// Up to `most` cases that may take the events, the likeliest first. Closed ones and `left_out` are not among them.
pub fn cases_for(
    planner: &Planner,
    events: &[EventId],
    left_out: Option<CaseId>,
    most: usize,
) -> Vec<LikelyCase> {
    let table = planner.table;
    let shared = SHARED_COLUMNS.map(|(column, likeness)| Shared {
        column,
        likeness,
        values: values_of(table, events, column),
    });
    let texts = |column| {
        let values = values_of(table, events, column).into_iter();
        values.map(move |value| table.column(column).pool.get(value))
    };
    let customers: Vec<_> = texts(Column::Customer).collect();
    let networks: HashSet<_> = texts(Column::SourceIp).filter_map(network_of).collect();

    let is_confidential = |&event: &EventId| table.event(event).is(EventTraits::CONFIDENTIAL);
    let are_confidential = events.iter().any(is_confidential);

    let authors: Vec<_> = texts(Column::Reporter).collect();
    let is_authors = |case: &Case| {
        authors.iter().any(|author| {
            let last_notice = case.record.as_ref().and_then(|record| record.last_notice());
            let is_customer = |name| {
                planner.owners.is_contact_of(name, author)
                    || planner
                        .owners
                        .listed_customer_with_domain(&address::domain_of(author))
                        .as_deref()
                        == Some(name)
            };
            last_notice.is_some_and(|notice| notice.may_reach(author))
                || case.offender().customer().is_some_and(is_customer)
        })
    };

    let mut ranked = Vec::new();
    for (case, members) in planner.cases.iter() {
        let state = case.state(planner.settings, planner.now);
        let is_refused = |customer: &&str| refuse_other_customer(customer, case).is_err();
        if state == State::Closed || Some(case.id) == left_out || customers.iter().any(is_refused) {
            continue;
        }
        if refuse_mixing(are_confidential, case).is_err() {
            continue;
        }
        let has_a_value = |shared: &&Shared| {
            let is_shared = |&event| shared.values.contains(&table.value(event, shared.column));
            !shared.values.is_empty() && members.iter().any(is_shared)
        };
        let likeness = match shared.iter().find(has_a_value) {
            _ if is_authors(case) => Likeness::Author,
            Some(shared) => shared.likeness,
            None if is_in_one_of(&networks, case.offender()) => Likeness::Network,
            None => Likeness::Nothing,
        };
        ranked.push((likeness, state, case));
    }
    ranked.order_by(|(likeness, _, case)| (*likeness, case.urgency(planner.settings, planner.now)));
    let mut likely = Vec::new();
    for (likeness, state, case) in ranked.into_iter().take(most) {
        likely.push(LikelyCase {
            case: case.clone(),
            state,
            likeness,
        });
    }
    likely
}

fn values_of(table: &Table, events: &[EventId], column: Column) -> HashSet<ValueId> {
    let values = events.iter().map(|&event| table.value(event, column));
    let mut values: HashSet<_> = values.collect();
    values.retain(|&value| !table.column(column).pool.get(value).is_empty());
    values
}

fn is_in_one_of(networks: &HashSet<IpNet>, offender: &Offender) -> bool {
    let Offender::Address(address) = offender else {
        return false;
    };
    network_of(address).is_some_and(|network| networks.contains(&network))
}

fn network_of(ip: &str) -> Option<IpNet> {
    ip.parse().ok().map(address::site_network)
}
