//! Whom to send a report to, asking no further than the analyst has allowed.

use jiff::Timestamp;

use crate::{
    compose::Item,
    config::Config,
    report::{Report, address, links},
    send::contact::{self, Findings, Question},
};

/// How far a look-up may go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// The contacts table and the message.
    Offline,
    /// Also DNS and RDAP, about the source and the DKIM keys.
    Network,
    /// For fraud, also about the hosts of the links. Whoever runs such a host can notice the DNS
    /// query, so this takes a request of its own each time.
    NetworkAndLinks,
}

/// Whether a report is also of use to those who host its links.
pub fn concerns_links(item: &Item, feedback_type: &str) -> bool {
    feedback_type == "fraud" || item.incident.is_some() || item.forward.is_some()
}

pub fn find(config: &Config, item: &Item, feedback_type: &str, reach: Reach) -> Findings {
    let reader = &config.index.reader;
    let has_original = item.incident.is_none() && item.forward.is_none();
    let original =
        has_original.then(|| Report::read(item.original.clone(), reader, Timestamp::now()).message);
    let urls: Vec<_> = item.field("Reported-URI").split_whitespace().collect();
    let hosts: Vec<_> = urls
        .iter()
        .filter_map(|url| links::host(url))
        .map(str::to_lowercase)
        .collect();
    let question = Question {
        source_ip: address::ip(item.field("Source-IP")),
        original: original.as_deref(),
        hosts: &hosts,
        feedback_type,
        may_use_network: reach != Reach::Offline,
    };
    if reach != Reach::NetworkAndLinks || !concerns_links(item, feedback_type) {
        return contact::find(&question, &config.contact, reader);
    }
    contact::find_with_links(&question, &urls, &config.contact, reader)
}
