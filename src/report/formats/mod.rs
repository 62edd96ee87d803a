//! The list of formats. Each has a file with one function, `read`, that says whether a message is
//! in that format and, if so, fills in its description, fields, original and facts.
//!
//! To add a format, write such a file (`spamcop.rs` is a short one) and name it in [`READERS`].
//! A reader looks at `report.carrier`, so it works inside a forward too. It calls
//! `Report::mark_as_complaint`, and for each allegation after the first it fills in a
//! `Report::sibling` and gives it to `Report::add_event`. A reader that says no must not have set
//! any facts.

mod apple;
mod arf;
mod automatic;
mod damaged_arf;
mod exim;
mod forward;
mod jmrp;
mod notice;
mod person;
mod ses;
mod spamcop;
mod xarf;

// What the readers share.
mod json;
mod original;
mod parts;
mod pasted;
mod subject;

use super::{limits::Budget, model::Report, options::Options};

type Reader = fn(&mut Report, &mut Budget) -> bool;

/// The first that says yes wins, so the order matters. A report wins over the headers of automatic
/// mail that it often carries, but a bounce or an auto-reply wins over a report that it encloses.
const READERS: &[Reader] = &[
    arf::read,
    xarf::read,
    jmrp::read,
    spamcop::read,
    apple::read,
    ses::read,
    exim::read,
    automatic::read,
    damaged_arf::read,
];

/// Reads `report.carrier` in the first format that it is in, and says whether there is one.
/// The readers of one exact shape go before those that go by general rules.
pub fn recognise(report: &mut Report, options: &Options, budget: &mut Budget) -> bool {
    READERS.iter().any(|read| read(report, budget))
        || forward::read(report, options, budget, recognise)
        || person::read(report, budget)
}
