//! Finds whom a complaint names besides the customer who is to hear of it.

use std::{collections::HashSet, net::IpAddr, ops::Range};

use crate::{
    compose::{WITHHELD, addresses_in},
    index::owners::{self, Owners},
    report::{
        Event, Report,
        content::{Attachment, Content},
        refang,
    },
    text,
};

const MOST_EVIDENCE_LINES: usize = 50;

/// The customer that is to get some of a report's events.
pub struct Addressee<'a> {
    owners: &'a Owners,
    customer: Option<&'a str>,
    pub own_sources: HashSet<IpAddr>,
    /// The sources of the events that it does not get.
    other_sources: HashSet<IpAddr>,
}

impl<'a> Addressee<'a> {
    pub fn new(
        customer: Option<&'a str>,
        events: &[&Event],
        report: &Report,
        owners: &'a Owners,
    ) -> Self {
        let own_sources: HashSet<_> = events.iter().filter_map(|event| event.source_ip).collect();
        let all_sources = report.events.iter().filter_map(|event| event.source_ip);
        Self {
            owners,
            customer,
            other_sources: all_sources.filter(|ip| !own_sources.contains(ip)).collect(),
            own_sources,
        }
    }

    /// Whether the mail names another customer anywhere, as a victim or in a line that made no event.
    /// Only text is searched: see [`is_searchable`].
    pub fn would_learn_of_others_from(&self, report: &Report) -> bool {
        let content = Content::of(&report.message);
        let subject = report.message.headers.text("Subject").unwrap_or_default();
        let names_others =
            |text: &str| self.is_about_others(text) || !self.other_names_in(text).is_empty();
        let mut files = content.attachments.iter();
        names_others(&subject)
            || names_others(&content.text)
            || files.any(|file| {
                names_others(file.name.as_deref().unwrap_or_default())
                    || names_others(&text::decode(&file.data, None))
            })
    }

    /// Whether a host is the customer's or the desk's.
    pub fn has_host(&self, host: &str) -> bool {
        let host = host.to_lowercase();
        match self.owners.customer_with_domain(&host) {
            Some(name) => Some(name.as_str()) == self.customer,
            None => self.owners.has_domain(&host),
        }
    }

    /// Whether an address was certainly the customer's at the time of `event`, and has not become another's since.
    pub fn had_address(&self, ip: IpAddr, event: &Event) -> bool {
        let ownership = self.owners.ownership(&Event {
            source_ip: Some(ip),
            arrival_date: owners::time_of(event),
            ..Event::default()
        });
        let holder = ownership.owner.and_then(|owner| owner.customer);
        ownership.doubt.is_none()
            && holder.is_some()
            && holder.as_deref() == self.customer
            && !self.is_about_others(&ip.to_string())
    }

    /// The other customers that `text` has by name, address or domain.
    pub fn other_customers_in(&self, text: &str) -> Vec<String> {
        let plain = refang(text).to_lowercase();
        let addresses = addresses_in(&plain).into_iter();
        let mut names = Vec::from_iter(addresses.filter_map(|ip| self.owners.customer_at(ip)));
        names.extend(hosts_in(&plain).filter_map(|host| self.owners.customer_with_domain(host)));
        names.retain(|name| Some(name.as_str()) != self.customer);
        names.extend(
            self.other_names_in(text)
                .into_iter()
                .map(|place| text[place].to_owned()),
        );
        names
    }

    /// The text without the names of other customers.
    pub fn without_other_customers(&self, text: &str) -> String {
        let mut shown = text.to_owned();
        for place in self.other_names_in(text).into_iter().rev() {
            shown.replace_range(place, WITHHELD);
        }
        shown
    }

    fn other_names_in(&self, text: &str) -> Vec<Range<usize>> {
        let named = self.owners.customers_named_in(text).into_iter();
        let others = named.filter(|(name, _)| Some(*name) != self.customer);
        others.map(|(_, place)| place).collect()
    }

    /// Whether `text` has the source of another's event, or an address or a domain of another customer.
    pub fn is_about_others(&self, text: &str) -> bool {
        let is_another = |name: Option<String>| name.is_some() && name.as_deref() != self.customer;
        let is_anothers_address = |ip: IpAddr| {
            !self.own_sources.contains(&ip)
                && (self.other_sources.contains(&ip) || is_another(self.owners.customer_at(ip)))
        };
        let text = refang(text).to_lowercase();
        addresses_in(&text).into_iter().any(is_anothers_address)
            || hosts_in(&text).any(|host| is_another(self.owners.customer_with_domain(host)))
    }

    /// The log lines that show its own addresses at work, and name no other customer.
    pub fn evidence_in<'r>(&self, report: &'r Report) -> Vec<&'r str> {
        // A line of a table or a feed says no more than its event, and may be one line for many events.
        if !report.facts.inferred {
            return Vec::new();
        }
        let exhibits = report.explanation.exhibits.iter();
        self.own_lines(exhibits.flat_map(|exhibit| exhibit.text.lines()))
    }

    pub fn own_lines<'t>(&self, lines: impl Iterator<Item = &'t str>) -> Vec<&'t str> {
        let is_theirs = |line: &&str| {
            let addresses = addresses_in(&refang(line));
            addresses.iter().any(|ip| self.own_sources.contains(ip)) && !self.is_about_others(line)
        };
        lines.filter(is_theirs).take(MOST_EVIDENCE_LINES).collect()
    }
}

/// Whether a file's bytes show all that it says. A PDF mostly has its words compressed, and an image has them as pixels.
pub fn is_searchable(file: &Attachment) -> bool {
    let name = file
        .name
        .as_deref()
        .unwrap_or_default()
        .to_ascii_lowercase();
    let has_text_name = [".txt", ".csv", ".xml", ".json"]
        .iter()
        .any(|ending| name.ends_with(ending));
    let has_text_type = file.media_type.starts_with("text/")
        || ["application/xml", "application/json"].contains(&file.media_type.as_str());
    let is_untyped = file.media_type == "application/octet-stream";
    let text = text::decode(&file.data, None);
    (has_text_type || (is_untyped && has_text_name))
        && !text.starts_with("%PDF-")
        && !text.contains('\0')
}

fn hosts_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '.' && c != '-')
        .map(|word| word.trim_matches('.'))
        .filter(|word| word.contains('.'))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::owners::Customer;

    #[test]
    fn another_customers_domain_counts_even_when_defanged() {
        let customer = |name: &str| Customer {
            name: name.into(),
            domains: vec![format!("{name}.example")],
            ..Customer::default()
        };
        let customers = vec![customer("acme"), customer("bolt")];
        let owners = Owners::new(&Customer::default(), customers, None);
        let acme = Addressee::new(Some("acme"), &[], &Report::default(), &owners);
        assert!(acme.is_about_others("See hxxp://WWW.bolt[.]example/login."));
        assert!(!acme.is_about_others("See www.acme.example and thunderbolt.example."));
    }
}
