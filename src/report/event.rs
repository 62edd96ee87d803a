//! One allegation in a mail: who did what, and when.

use std::{net::IpAddr, sync::Arc};

use ipnet::IpNet;
use jiff::{SignedDuration, Timestamp};

use super::{category::Category, details::Detail, headers::Headers, mime::Entity};

/// An incident that is dated longer before its report probably has the wrong year.
pub const LONGEST_PLAUSIBLE_DELAY: SignedDuration = SignedDuration::from_hours(180 * 24);

/// An ARF report has one event, an XARF array has one for each element, and a bounce has none.
#[derive(Clone, Debug, Default)]
pub struct Event {
    pub feedback_type: String,
    /// `None` for what accuses nobody, such as an opt-out.
    pub category: Option<Category>,
    pub source_ip: Option<IpAddr>,
    /// Where the source was found, if the report did not state it.
    pub source_ip_derived_from: Option<&'static str>,
    /// The range that is accused, where no single address is.
    pub source_network: Option<IpNet>,
    pub source_port: Option<u16>,
    /// Reports that someone forwarded together each keep their own date.
    pub report_date: Option<Timestamp>,
    pub arrival_date: Option<Timestamp>,
    pub mail_from: Option<String>,
    /// The sender's domains by the evidence, the likeliest first.
    pub sender_domains: Vec<String>,
    pub reported_uris: Vec<String>,
    pub recipients: Vec<String>,
    pub removal_recipients: Vec<String>,
    pub incidents: u64,
    /// Whether it was read from prose.
    pub inferred: bool,
    /// The customer that an analyst has named. An empty name says that it is about none.
    pub customer: Option<String>,
    /// Reports that someone forwarded together each keep their own reporter.
    pub reporter: Option<String>,
    /// The mail that this event is about, or its other evidence.
    pub original: Option<Arc<Entity>>,
    pub original_subject: Option<String>,
    pub original_message_id: Option<String>,
    /// The details that are not among its fields. [`Self::details`] has both.
    pub own_details: Vec<Detail>,
    /// The machine-readable fields that state this event.
    pub fields: Headers,
}

impl Event {
    pub fn domain(&self) -> Option<&str> {
        self.sender_domains.first().map(String::as_str)
    }

    /// The accused address or range.
    pub fn source(&self) -> Option<String> {
        let address = self.source_ip.map(|ip| ip.to_string());
        address.or_else(|| Some(self.source_network?.to_string()))
    }

    pub fn is_source_ip_derived(&self) -> bool {
        self.source_ip_derived_from.is_some()
    }
}
