//! What a contact is wanted for.

use std::net::IpAddr;

use crate::report::mime::Entity;

pub struct Question<'a> {
    pub source_ip: Option<IpAddr>,
    /// The message to be reported. There is none when only an address is asked about.
    pub original: Option<&'a Entity>,
    /// The hosts of the URLs that a report without an original is about.
    pub hosts: &'a [String],
    pub feedback_type: &'a str,
    pub may_use_network: bool,
}
