//! Whom to report to: suggestions with their reasons, from the desk's own table, the original, DNS
//! and RDAP.
//!
//! `search` takes a `Question` to each source in turn: `table`, `cfbl`, `network` and `links`. They add their `Suggestion`s to a
//! `Collector`, which orders them as `Findings`. The look-ups in `dns` and `rdap` happen only when asked for. They are remembered by
//! `cache`, and RDAP goes by `http` along the `route` that the environment names, at the pace of `throttle`.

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
