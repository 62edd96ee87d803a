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
pub mod automatic;
mod button;
mod damaged_arf;
mod exim;
mod jmrp;
mod ses;
mod spamcop;
mod xarf;

// What the readers share.
pub mod json;
pub mod original;
pub mod parts;
pub(super) mod response;
mod spamvertised;

pub use self::parts::first_enclosed;
use super::{
    infer::{
        self,
        forwards::{
            evidence, forward,
            passed_on::{self, Place, Standing},
            person,
        },
    },
    limits::Budget,
    model::{Format, Report},
    options::Options,
};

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
    button::read,
    automatic::read,
    damaged_arf::read,
];

/// Reads `report.carrier` in the first format that it is in, and says whether there is one.
pub fn recognise(report: &mut Report, options: &Options, budget: &mut Budget) -> bool {
    let place = Place {
        standing: Standing::SentToDesk,
        inline_depth: 0,
    };
    let is_recognised = recognise_at(report, place, options, budget);
    spamvertised::add_sites(report, budget);
    is_recognised
}

/// Exact formats go first, then a complaint that was passed on, then a person's complaint about a
/// mail, and last what is known only by general rules.
fn recognise_at(report: &mut Report, place: Place, options: &Options, budget: &mut Budget) -> bool {
    if READERS.iter().any(|read| read(report, budget)) {
        if report.format == Format::Xarf {
            infer::complete_from_words(report, options, budget);
        }
        return true;
    }
    if forward::read(report, place, options, budget, recognise_at) {
        return true;
    }
    // What certified mail encloses is a letter to us, and never a reported mail.
    if passed_on::is_certified(&report.carrier) {
        return false;
    }
    let is_believed = place.standing != Standing::Evidence;
    let Some(mut complaint) = person::read(report, place.standing, options, budget) else {
        return is_believed && infer::read_words(report, options, budget);
    };
    if is_believed {
        complaint = evidence::with_own_words(complaint, options, budget);
    }
    complaint.warnings.add_all(&report.warnings);
    *report = complaint;
    true
}
