//! The real binary in a scratch home, against servers that the tests start on loopback.
#![allow(
    clippy::unwrap_used,
    clippy::panic,
    reason = "a test fails by panicking, also in its helpers"
)]

mod cases;
mod console;
mod contact;
mod corrections;
mod crashes;
mod customers;
mod desk;
mod desk_copy;
mod events;
mod fetching;
mod folders;
mod incidents;
mod labelled;
mod oauth;
mod reading;
mod redaction;
mod reporting_folders;
mod sending;
mod smtp_failures;
mod smtp_outages;
mod stored;
mod support;
mod suppressions;
mod triage;
