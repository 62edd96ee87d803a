//! Whom to report to: suggestions with their reasons, from the desk's own table, the original, DNS
//! and RDAP.

mod cache;
mod cfbl;
mod dns;
mod findings;
mod http;
mod links;
mod network;
mod options;
mod question;
mod rdap;
mod registries;
mod route;
mod search;
mod signatures;
mod table;
mod throttle;

pub use self::{
    findings::{Findings, Suggestion},
    options::{Contact, Options},
    question::Question,
    search::{find, find_with_links},
};
