//! What `desk.customer_command` is asked about an event, and what it answers.

use std::net::IpAddr;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::{
    report::{Category, Event, address, links},
    text,
};

const LONGEST_DOMAIN: usize = 253;

/// The names of the fields are a public interface: this is a line of the command's input.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Question {
    pub ip: Option<IpAddr>,
    pub port: Option<u16>,
    pub time: Option<Timestamp>,
    pub domain: Option<String>,
}

impl Question {
    /// `None` for an event that names neither an address nor a domain.
    pub fn about(event: &Event) -> Option<Self> {
        let hosts = accused_hosts(event);
        let domain = event.domain().or(hosts.first().map(String::as_str));
        if event.source_ip.is_none() && domain.is_none() {
            return None;
        }
        Some(Self {
            ip: event.source_ip,
            port: event.source_port,
            time: time_of(event),
            domain: domain.and_then(Self::domain),
        })
    }

    /// A domain as a question has it, whether it comes from a report or from the index.
    pub fn domain(name: &str) -> Option<String> {
        (!name.is_empty()).then(|| text::clip(name, LONGEST_DOMAIN).to_owned())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Answer {
    /// `None` says that it is no customer of ours.
    pub name: Option<String>,
    pub contact: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
}

/// When an event happened, or else when it was reported. The index keeps whole seconds, so this does too.
pub fn time_of(event: &Event) -> Option<Timestamp> {
    let time = event.arrival_date.or(event.report_date)?;
    Timestamp::from_second(time.as_second()).ok()
}

/// The hosts of an event that has nothing but URLs. A complaint about a mail has none, since a spam may link to anyone.
pub fn accused_hosts(event: &Event) -> Vec<String> {
    let is_about_a_mail = event.original.is_some()
        || event.mail_from.is_some()
        || !event.recipients.is_empty()
        || matches!(event.category, None | Some(Category::Spam));
    if is_about_a_mail || event.source_ip.is_some() || !event.sender_domains.is_empty() {
        return Vec::new();
    }
    let hosts = event
        .reported_uris
        .iter()
        .filter_map(|uri| links::host(uri));
    hosts.map(address::ascii_domain).collect()
}
