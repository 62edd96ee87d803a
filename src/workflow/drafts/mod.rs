//! Mail that we write, from its start until it is in the outbox.
//!
//! `drafting` starts a draft, with items from `from_messages`, `forwarding` or `incidents`. `recipients` suggests whom it
//! goes to, and `change_source` whom it blames. `composing` makes of it the messages that are reviewed.

pub mod change_source;
pub mod composing;
pub mod do_not_report;
pub mod drafting;
pub mod forwarding;
pub(super) mod from_messages;
pub mod incidents;
pub mod likely_relays;
pub mod pending;
pub mod recipients;
pub mod source_hop;
