//! Finding the recipient, by `arfdesk contact` and in the form, against servers on loopback.

mod dkim;
mod manners;
mod setup;
mod sources;
