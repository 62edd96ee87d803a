//! Cases: the events of one offender and category that are handled together.
//!
//! They are worked out from the mail and the desk's entries, and never cached. So every host with the same mail and the
//! same desk has the same cases, and a case that nobody has touched needs no storing.

mod by_key;
mod case;
mod forming;
mod list;
pub(super) mod settings;

pub use self::{
    by_key::{Admission, OFFENDER_COLUMNS, key_of},
    case::{Case, State},
    list::Cases,
    settings::Settings,
};
