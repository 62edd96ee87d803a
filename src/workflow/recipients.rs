//! Whom to send a report to, asking no further than the analyst has allowed.

use jiff::Timestamp;

use crate::{
    compose::Item,
    config::Config,
    report::{Report, address},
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

/// Whether a report of this type is also of use to those who host its links.
pub fn concerns_links(feedback_type: &str) -> bool {
    feedback_type == "fraud"
}

pub fn find(config: &Config, item: &Item, feedback_type: &str, reach: Reach) -> Findings {
    let reader = &config.index.reader;
    let original = Report::read(item.original.clone(), reader, Timestamp::now()).message;
    let question = Question {
        source_ip: address::ip(item.field("Source-IP")),
        original: Some(&original),
        feedback_type,
        may_use_network: reach != Reach::Offline,
    };
    if reach != Reach::NetworkAndLinks || !concerns_links(feedback_type) {
        return contact::find(&question, &config.contact, reader);
    }
    let links: Vec<_> = item.field("Reported-URI").split_whitespace().collect();
    contact::find_with_links(&question, &links, &config.contact, reader)
}
