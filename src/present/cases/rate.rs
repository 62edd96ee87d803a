//! The complaint rate of a case.

use crate::index::{
    cases::Case,
    ids::EventId,
    rate_basis::Basis,
    rates::{Rate, Rater},
    table::Table,
    volumes::Volumes,
};

/// `None` for a case that is not about spam.
pub fn rate(table: &Table, case: &Case, events: &[EventId], volumes: &Volumes) -> Option<Rate> {
    Rater::new(table, volumes, Basis::of_case(case.offender())).rate(events)
}
