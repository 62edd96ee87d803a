//! One row of a table, or one record of a feed.

use std::net::IpAddr;

use crate::report::{
    address, category::Category, headers::Headers, infer::vocabulary::times::FoundTime, links,
    model::Report,
};

#[derive(Default)]
pub struct Entry {
    pub source_ip: Option<IpAddr>,
    pub source_port: Option<u16>,
    pub urls: Vec<String>,
    /// A site that is named without a URL.
    pub domain: Option<String>,
    pub time: Option<FoundTime>,
    /// Set by a format that has only one, or that states it in its own terms.
    pub category: Option<Category>,
    pub type_label: String,
    pub remark: String,
    pub malware: String,
    pub fields: Headers,
    /// The address and the URL as they are written, which may be defanged.
    pub address_words: String,
    pub url_words: String,
}

impl Entry {
    pub fn names_offender(&self) -> bool {
        self.source_ip.is_some() || !self.urls.is_empty() || self.domain.is_some()
    }

    /// Makes `report` state this entry.
    pub fn fill(self, report: &mut Report) {
        let facts = &mut report.facts;
        if self.source_ip.is_none() || self.domain.is_some() {
            let host = self.urls.first().and_then(|url| links::host(url));
            let host = host.map(str::to_lowercase).or(self.domain);
            let name = host.filter(|host| address::ip(host).is_none());
            facts
                .sender_domains
                .extend(name.as_deref().map(address::ascii_domain));
        }
        facts.feedback_type = Some("abuse".to_owned());
        facts.category = self.category.or(Some(Category::Other));
        facts.source_ip = self.source_ip;
        facts.source_port = self.source_port;
        facts.arrival_date = self.time.map(|time| time.instant);
        facts.reported_uris = self.urls;
        report.fields = self.fields;
    }
}
