//! Hides the people who got a message or complained about it (RFC 6590).
//!
//! `layers` tells complaints from originals, `people` finds whom to hide in them, and `terms` works out what to
//! search for. `redactor` then rewrites each field and body with `scrub`, and `remaining` lists what is left.

mod addresses;
mod apply;
mod concealer;
mod header_fields;
mod in_base64;
mod json_samples;
mod layers;
mod local_parts;
mod names;
mod people;
mod redactor;
mod remaining;
mod scrub;
mod terms;
mod trim;
mod unescaped;
mod words;

pub use self::{
    apply::{Content, redact},
    concealer::{Concealer, redact_note},
    remaining::RemainingAddress,
    words::NAME_MARK,
};
