//! A parsed query. It is a test on one event; a message matches when one of its events passes all of it.

use std::ops::Range;

use ipnet::IpNet;
use strum::VariantArray;

use crate::{
    desk::{
        Wanted,
        cases::{CaseId, Outcome},
    },
    index::{
        cases::{Priority, State},
        columns::Column,
        tray::Unsorted,
    },
    mailbox::flags::Flag,
    report::Format,
};

/// What `is:` and `has:` ask about, besides flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    Complaint,
    Ours,
    Inferred,
    Corrected,
    Confidential,
    HasWarning,
    HasError,
    HasNote,
    HasTag,
}

/// A test on the case that an event is in.
#[derive(Clone, Debug, PartialEq)]
pub enum CaseTest {
    Id(CaseId),
    State(State),
    /// In lower case. An empty name stands for a case that nobody has.
    Owner(String),
    Priority(Priority),
    Outcome(Outcome),
    /// The name of a measure that is in force, in lower case. An empty name stands for a case that has none.
    Measure(String),
    /// The case has had no report since this time, in Unix seconds.
    QuietSince(i64),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Query {
    All(Vec<Query>),
    Any(Vec<Query>),
    Not(Box<Query>),
    Contains {
        columns: Vec<Column>,
        text: String,
    },
    Equals {
        column: Column,
        text: String,
    },
    Domain {
        columns: Vec<Column>,
        domain: String,
    },
    Network(IpNet),
    /// Report dates, in Unix seconds.
    Dates(Range<i64>),
    Format(Format),
    Folder {
        name: String,
        with_subfolders: bool,
    },
    Flag(Flag),
    Is(Property),
    Original(u64),
    Tag(String),
    Body(String),
    Case(CaseTest),
    /// With `None`, all the mail in the tray.
    Unsorted(Option<Unsorted>),
}

impl Default for Query {
    /// The query that everything matches.
    fn default() -> Self {
        Self::All(Vec::new())
    }
}

impl Query {
    /// The same query for the queue, which leaves closed cases out unless their state is named.
    pub fn in_any_state(self) -> Self {
        let states = State::VARIANTS
            .iter()
            .map(|&state| Self::Case(CaseTest::State(state)));
        self.and(Self::Any(states.collect()))
    }

    pub fn reads_files(&self) -> bool {
        self.has_term(&|term| matches!(term, Self::Body(_)))
    }

    pub fn needs_desk(&self) -> bool {
        self.has_term(&|term| {
            matches!(
                term,
                Self::Tag(_)
                    | Self::Case(_)
                    | Self::Unsorted(_)
                    | Self::Is(Property::HasNote | Property::HasTag | Property::Corrected)
            )
        })
    }

    /// What must be read from the desk to answer it.
    pub fn wanted_decisions(&self) -> Wanted {
        if self.has_term(&|term| matches!(term, Self::Tag(_) | Self::Is(Property::HasTag))) {
            Wanted::All
        } else {
            Wanted::AllButMessageTags
        }
    }

    pub fn has_term(&self, test: &impl Fn(&Self) -> bool) -> bool {
        match self {
            Self::All(terms) | Self::Any(terms) => terms.iter().any(|term| term.has_term(test)),
            Self::Not(term) => term.has_term(test),
            term => test(term),
        }
    }

    /// Counts leave out bounces and ordinary mail, unless the query asks for a format or the tray. Ruling one out is not asking.
    pub fn counts_complaints_only(&self) -> bool {
        !self.asks_for(&|term| matches!(term, Self::Format(_) | Self::Unsorted(_)))
    }

    /// Whether it has such a term that is not negated.
    pub fn asks_for(&self, test: &impl Fn(&Self) -> bool) -> bool {
        self.has_affirmed_term(test, false)
    }

    fn has_affirmed_term(&self, test: &impl Fn(&Self) -> bool, is_negated: bool) -> bool {
        match self {
            Self::All(terms) | Self::Any(terms) => terms
                .iter()
                .any(|term| term.has_affirmed_term(test, is_negated)),
            Self::Not(term) => term.has_affirmed_term(test, !is_negated),
            term => test(term) && !is_negated,
        }
    }

    pub fn for_counting(self) -> Self {
        if self.counts_complaints_only() {
            self.and(Self::Is(Property::Complaint))
        } else {
            self
        }
    }

    pub fn and(self, other: Self) -> Self {
        Self::All(vec![other, self])
    }

    /// The same kind of events at any time and wherever triage has put them, which is what a trend compares with.
    pub fn at_any_time_and_place(&self) -> Self {
        self.without_time_and_place(false)
    }

    fn without_time_and_place(&self, is_negated: bool) -> Self {
        let each = |terms: &[Self]| {
            terms
                .iter()
                .map(|term| term.without_time_and_place(is_negated))
                .collect()
        };
        match self {
            Self::All(terms) => Self::All(each(terms)),
            Self::Any(terms) => Self::Any(each(terms)),
            Self::Not(term) => Self::Not(Box::new(term.without_time_and_place(!is_negated))),
            Self::Dates(_)
            | Self::Folder { .. }
            | Self::Flag(_)
            | Self::Case(_)
            | Self::Unsorted(_)
            | Self::Tag(_)
            | Self::Is(Property::HasNote | Property::HasTag) => {
                // The term gives way to whichever answer lets the event through.
                if is_negated {
                    Self::Any(Vec::new())
                } else {
                    Self::All(Vec::new())
                }
            }
            term => term.clone(),
        }
    }
}
