//! Hides the people who got a message or complained about it (RFC 6590).
//!
//! `layers` tells complaints from originals, `people` finds whom to hide in them, and `terms` works out what to
//! search for. `redactor` then rewrites each field and body with `scrub`, and `remaining` lists what is left.

mod addresses;
mod apply;
mod header_fields;
mod in_base64;
mod json_samples;
mod layers;
mod local_parts;
mod names;
mod people;
mod redactor;
pub mod remaining;
mod scrub;
mod terms;
mod unescaped;
mod words;

pub use self::{
    addresses::{in_message as addresses_in_message, is_role},
    apply::{Content, redact},
    header_fields::encoded_field,
    in_base64::decodes_to_text,
    layers::Layers,
    people::{People, mailboxes},
    remaining::RemainingAddress,
    scrub::Scrubber,
    terms::Terms,
    words::{NAME_MARK, Scope},
};
