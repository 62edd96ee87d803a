//! Which volumes some events may be divided by. A part of a sender's complaints, divided by all of its mail, would read
//! too low.

use super::{
    columns::Column,
    query::{Property, Query},
};
use crate::desk::cases::Offender;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Basis {
    /// The column that must name the sender. With none, it is the customer, or else the addresses or the domains that
    /// were complained of.
    sender: Option<Column>,
    /// Whether only rows that name a provider count.
    pub needs_provider: bool,
    /// Whether only rows that name the event's campaign count.
    pub needs_campaign: bool,
}

impl Basis {
    /// `None` for groups, such as subjects, of which the volumes cannot say how much mail they were.
    pub fn of_groups(column: Column) -> Option<Self> {
        let any = Self::default();
        match column {
            Column::Customer | Column::Day | Column::Category => Some(any),
            Column::Reporter => Some(Self {
                needs_provider: true,
                ..any
            }),
            Column::Campaign => Some(Self {
                needs_campaign: true,
                ..any
            }),
            Column::SourceIp | Column::Network => Some(Self {
                sender: Some(Column::SourceIp),
                ..any
            }),
            Column::Domain => Some(Self {
                sender: Some(Column::Domain),
                ..any
            }),
            _ => None,
        }
    }

    pub fn of_case(offender: &Offender) -> Self {
        let sender = match offender {
            Offender::Customer(_) => None,
            Offender::Address(_) => Some(Column::SourceIp),
            Offender::Domain(_) => Some(Column::Domain),
        };
        Self {
            sender,
            ..Self::default()
        }
    }

    /// The basis for those of the events that match. `None` if the volumes cannot be narrowed as the query narrows them.
    pub fn narrowed_by(self, query: &Query) -> Option<Self> {
        let column = match query {
            Query::All(terms) | Query::Any(terms) => {
                return terms.iter().try_fold(self, Self::narrowed_by);
            }
            Query::Not(term) => return self.narrowed_by(term),
            Query::Dates(_)
            | Query::Case(_)
            | Query::Is(Property::Complaint | Property::Ours)
            | Query::Equals {
                column: Column::Type,
                ..
            } => return Some(self),
            Query::Network(_) => Column::SourceIp,
            Query::Equals { column, .. } => *column,
            Query::Domain { columns, .. } => *columns.first()?,
            Query::Contains { columns, .. } if columns.len() == 1 => columns[0],
            _ => return None,
        };
        let other = Self::of_groups(column)?;
        if self
            .sender
            .zip(other.sender)
            .is_some_and(|(own, other)| own != other)
        {
            return None;
        }
        Some(Self {
            sender: self.sender.or(other.sender),
            needs_provider: self.needs_provider || other.needs_provider,
            needs_campaign: self.needs_campaign || other.needs_campaign,
        })
    }

    /// The ways of naming the sender, in the order in which they are tried.
    pub fn columns(&self) -> &[Column] {
        match &self.sender {
            Some(_) => self.sender.as_slice(),
            None => &[Column::Customer, Column::SourceIp, Column::Domain],
        }
    }
}
