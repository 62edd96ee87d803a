//! What the selected group is about: its subjects, its reporters and a sample. Another thread works them out.

use std::sync::Arc;

use crate::{
    index::{columns::Column, groups::Groups, ids::EventId, table::Table},
    present::{commonest::tally, panes::ThirdPane},
};

/// More than any screen has room for.
const MOST_VALUES: usize = 100;

/// One group of one result.
#[derive(Clone)]
pub struct GroupRef {
    pub groups: Arc<Groups>,
    pub index: usize,
}

impl PartialEq for GroupRef {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.groups, &other.groups) && self.index == other.index
    }
}

pub struct GroupDetails {
    pub subjects: Commonest,
    pub reporters: Commonest,
    /// What the newest report is about.
    pub sample: ThirdPane,
    /// Whether the sample starts with the header of a mail, and not with a table of events.
    pub is_sample_mail: bool,
}

/// The values that most of a group's reports have in one column.
pub struct Commonest {
    pub values: Vec<Counted>,
    /// How many different values there are, also beyond those that are kept.
    pub distinct: usize,
}

pub struct Counted {
    pub value: String,
    pub reports: usize,
}

impl Commonest {
    pub fn of(table: &Table, events: &[EventId], column: Column) -> Self {
        let tallies = tally(
            table,
            table.first_of_each_message(events),
            column,
            MOST_VALUES,
        );
        let kept = tallies.commonest.iter().map(|tally| Counted {
            value: tally.value.to_owned(),
            reports: tally.count,
        });
        Self {
            values: kept.collect(),
            distinct: tallies.distinct,
        }
    }
}
