//! The `from` and `until` of the customers table, and the check that no two customers have one thing at once.

use std::collections::BTreeMap;

use jiff::Timestamp;

use super::dates::{Dates, Moment};
use crate::index::owners::{Customer, Tenure};

pub struct DatedRow {
    pub line: usize,
    pub customer: Customer,
    /// The earliest time from which another row may take over. On a last day that is its start, since tables often
    /// give the day of a hand-over to both customers.
    free_from: Option<Timestamp>,
}

impl DatedRow {
    pub fn new(
        line: usize,
        mut customer: Customer,
        from: &str,
        until: &str,
        dates: &Dates,
    ) -> Result<Self, String> {
        let last: Option<Moment> = dates.read(until)?;
        let tenure = Tenure {
            from: dates.read(from)?.map(|moment| moment.start),
            until: last.map(|moment| moment.end),
        };
        if tenure.until.is_some() && tenure.until <= tenure.from {
            return Err(format!("until `{until}` is not after from `{from}`"));
        }
        customer.tenure = tenure;
        Ok(Self {
            line,
            customer,
            free_from: last.map(|moment| moment.start),
        })
    }

    fn hands_over_to(&self, later: &Self) -> bool {
        let from = later.customer.tenure.from;
        self.customer.tenure.from < from && self.free_from.is_some() && self.free_from <= from
    }

    /// Rows without dates never clash: the last of them counts.
    fn clashes_with(&self, other: &Self) -> bool {
        let is_dated = !self.customer.tenure.is_always() || !other.customer.tenure.is_always();
        is_dated
            && !self
                .customer
                .name
                .eq_ignore_ascii_case(&other.customer.name)
            && !self.hands_over_to(other)
            && !other.hands_over_to(self)
    }
}

pub struct Overlap {
    pub line: usize,
    pub message: String,
}

/// A network within another is no overlap, since the narrower one counts.
pub fn first_overlap(rows: &[DatedRow]) -> Option<Overlap> {
    if rows.iter().all(|row| row.customer.tenure.is_always()) {
        return None;
    }
    let mut holders: BTreeMap<String, Vec<&DatedRow>> = BTreeMap::new();
    for row in rows {
        let networks = row.customer.networks.iter();
        let networks = networks.map(|network| network.trunc().to_string());
        for held in networks.chain(row.customer.domains.iter().cloned()) {
            let earlier = holders.entry(held.clone()).or_default();
            if let Some(other) = earlier.iter().find(|other| other.clashes_with(row)) {
                let message = format!(
                    "the times overlap in which {held} belongs to {} (line {}) and to {} (line {})",
                    other.customer.name, other.line, row.customer.name, row.line
                );
                let line = row.line;
                return Some(Overlap { line, message });
            }
            earlier.push(row);
        }
    }
    None
}
