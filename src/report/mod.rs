//! Bytes to a [`Report`] with its events and warnings. There is no I/O and no failure: whatever is
//! wrong becomes a warning.
//!
//! Every mail becomes a [`Report`], complaint or not. A complaint has one [`Event`] for each thing that it alleges, and
//! the report's `facts` repeat the first. Up to three mails are involved, each a [`mime::Entity`]: the `message` is the
//! file, the `carrier` makes the complaint (it is the message, unless that only forwards it), and the `original` is the
//! mail that is complained of.
//!
//! [`Report::read`], in `read.rs`, takes these steps:
//!
//! 1. [`normalise`] repairs the bytes, and [`mime`] and [`headers`] parse them. [`containers`] opens archives, Office
//!    and Outlook files, whose members then look like any other part.
//! 2. `formats` offers the mail to the readers that know a format by its structure, such as ARF and XARF. What they all
//!    refuse goes to `infer`, which reads forwards, tables and prose by general rules and gives a [`Verdict`].
//! 3. [`trace`] works out from the original's header what the reporter left out, and each allegation becomes an event.
//! 4. `infer::confidential` marks a mail that no customer may hear of, with its [`Ground`].
//! 5. `checks` adds a [`warning`] for whatever is wrong or implausible.
//!
//! These steps run for every mail of a scan, so ordinary mail must pay for nothing that it does not need. One
//! [`limits::Budget`] goes through them and bounds what hostile mail can cost. Bodies stay encoded until [`part_text`]
//! decodes the start of one for a reader, or [`content`] all of them for a screen.
//!
//! The rest is asked of a finished report. `correcting` applies an analyst's [`Correction`], `formats::response` says
//! what kind of [`Response`] to our own mail it is, and `authorship` tells the complainant's words from the original's.
//! This module knows nothing of customers or cases; `index` adds those.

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
