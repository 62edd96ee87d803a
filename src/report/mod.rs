//! Bytes to a [`Report`] with its events and warnings. There is no I/O and no failure: whatever is
//! wrong becomes a warning.
//!
//! Reading (`read.rs`) walks the MIME structure and the header blocks. Bodies are decoded by
//! [`content`], when they are shown.

pub mod address;
pub mod auth_results;
mod authorship;
mod category;
mod checks;
mod confidential;
pub mod containers;
pub mod content;
mod correcting;
mod correction;
pub mod date;
pub mod details;
mod event;
pub mod explanation;
pub mod fields;
mod formats;
pub mod headers;
mod html;
mod infer;
pub mod limits;
pub mod links;
mod mentions;
pub mod mime;
mod model;
pub mod normalise;
mod options;
mod own_source;
pub mod part_text;
pub mod parties;
mod read;
pub mod received;
mod selection;
pub mod suffixes;
pub mod trace;
pub mod warning;
mod xml;

#[cfg(test)]
pub mod samples;
#[cfg(test)]
mod tests;

// These are for the other modules. The files in this one import from each other directly.
pub use self::{
    authorship::Extent,
    category::Category,
    confidential::Ground,
    correction::Correction,
    event::{Event, LONGEST_PLAUSIBLE_DELAY},
    formats::response::Response,
    infer::{
        log::{Log, LoggedSource},
        verdict::Verdict,
        vocabulary::{refang, times},
    },
    mentions::Mention,
    model::{Audience, Format, Report},
    options::Options,
};
