//! What an analyst says a message means, in place of what was read from it. The mail itself is never changed.

use std::net::IpAddr;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::category::Category;

/// An empty field leaves the reading as it is. The serde names are part of the desk's stored format.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Correction {
    /// A prose report may accuse several addresses.
    pub source_ips: Vec<IpAddr>,
    pub category: Option<Category>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub urls: Vec<String>,
    /// When the abuse happened.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<Timestamp>,
    /// An empty name says that it is about no customer.
    pub customer: Option<String>,
    pub is_complaint: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub confidential: Option<bool>,
    /// Why the mail was marked as confidential, or why the mark was lifted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

impl Correction {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether the message is a complaint with this correction, whatever else it was read as.
    pub fn makes_a_complaint(&self) -> bool {
        self.is_complaint.unwrap_or(self.names_an_offence())
    }

    /// This correction, with the fields that `newer` has in place of its own.
    pub fn overlaid_with(&self, newer: &Self) -> Self {
        let mut overlaid = self.clone();
        if !newer.source_ips.is_empty() {
            overlaid.source_ips.clone_from(&newer.source_ips);
        }
        if !newer.urls.is_empty() {
            overlaid.urls.clone_from(&newer.urls);
        }
        overlaid.time = newer.time.or(self.time);
        overlaid.category = newer.category.or(self.category);
        overlaid.customer = newer.customer.clone().or(overlaid.customer);
        overlaid.is_complaint = newer.is_complaint.or(self.is_complaint);
        if newer.confidential.is_some() {
            overlaid.confidential = newer.confidential;
            overlaid.reason.clone_from(&newer.reason);
        }
        // To say whom a mail accuses is to take back that it accuses nobody.
        if newer.names_an_offence() && newer.is_complaint.is_none() {
            overlaid.is_complaint = self.is_complaint.filter(|&is_complaint| is_complaint);
        }
        overlaid
    }

    pub fn names_an_offence(&self) -> bool {
        !self.source_ips.is_empty()
            || !self.urls.is_empty()
            || self.time.is_some()
            || self.category.is_some()
            || self.customer.is_some()
    }
}
