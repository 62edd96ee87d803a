//! Cases: the events of one offender and category that are handled together.
//!
//! They are worked out from the mail and the desk's entries, and never cached. So every host with the same mail and the
//! same desk has the same cases, and a case that nobody has touched needs no storing.
//!
//! `by_key` sorts the events into lanes, and `stored` says which stored cases each lane has. `forming` puts each event
//! in one of those or in a new case. If that leaves a stored case empty, `following` looks for the lane that its events
//! have gone to, and the events are placed again. `list` adds up the figures.

mod by_key;
mod case;
mod following;
mod forming;
mod list;
mod marks;
mod next_step;
mod policy;
pub mod reporters;
pub(super) mod settings;
mod stored;

pub use self::{
    by_key::{Admission, OFFENDER_COLUMNS, key_of},
    case::{Case, State},
    list::{Cases, LastCases},
    marks::marks_of,
    next_step::NextStep,
    policy::{Policy, PolicyStep, Priority},
    settings::{Settings, is_from_wrong_clock},
};
