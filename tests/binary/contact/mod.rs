//! Finding the recipient, by `arfdesk contact` and in the form, against servers on loopback.

mod dkim;
mod drafts;
mod links;
mod manners;
mod relays;
mod setup;
mod sources;
