//! Tests cases against the terms of a query.

use jiff::Timestamp;

use super::{
    cases::{Case, Settings},
    columns::Column,
    query::{CaseTest, Property, Query},
};

pub struct CaseFilter<'a> {
    pub settings: &'a Settings,
    pub now: Timestamp,
}

impl CaseFilter<'_> {
    pub fn passes(&self, case: &Case, test: &CaseTest) -> bool {
        match test {
            CaseTest::Id(id) => case.is_known_as(*id),
            CaseTest::State(state) => case.state(self.settings, self.now) == *state,
            CaseTest::Owner(name) => case.owner().unwrap_or_default().to_lowercase() == *name,
            CaseTest::Priority(priority) => case.priority(self.settings) == *priority,
            CaseTest::Outcome(outcome) => case.outcome() == Some(*outcome),
            CaseTest::Measure(name) if name.is_empty() => case.standing_measures().is_empty(),
            CaseTest::Measure(name) => {
                let mut standing = case.standing_measures().into_iter();
                standing.any(|measure| measure.name().to_lowercase() == *name)
            }
            CaseTest::QuietSince(since) => case
                .figures
                .last
                .max(case.opened_at())
                .is_some_and(|last| last < *since),
        }
    }

    /// Whether a case whose mail has gone, or has yet to reach this host, matches by what the desk knows of it.
    pub fn matches_without_events(&self, case: &Case, query: &Query) -> bool {
        let matches = |term: &Query| self.matches_without_events(case, term);
        let offender = case.offender().name();
        match query {
            Query::All(terms) => terms.iter().all(matches),
            Query::Any(terms) => terms.iter().any(matches),
            Query::Not(term) => !matches(term),
            Query::Case(test) => self.passes(case, test),
            Query::Is(Property::Confidential) => case.confidential().is_some(),
            Query::Tag(tag) => case
                .record
                .as_ref()
                .is_some_and(|record| record.tags.contains(tag)),
            Query::Equals {
                column: Column::Category,
                text,
            } => case.category().name() == text,
            Query::Equals {
                column: Column::Customer,
                text,
            } => offender == text,
            Query::Contains { columns, text } if columns.contains(&Column::Customer) => {
                offender.to_lowercase().contains(&text.to_lowercase())
            }
            Query::Network(network) => offender
                .parse::<std::net::IpAddr>()
                .is_ok_and(|ip| network.contains(&ip)),
            _ => false,
        }
    }
}
