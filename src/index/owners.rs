//! Whether a report is about the desk's own networks and domains, and which customer it concerns (RFC 6650 §5.5).

use std::{collections::BTreeMap, net::IpAddr};

use ipnet::IpNet;

use crate::{
    report::{Category, Event, Report, address, links},
    text,
};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Customer {
    pub name: String,
    pub networks: Vec<IpNet>,
    pub domains: Vec<String>,
    pub contact: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Owner {
    pub customer: Option<String>,
    pub contact: Option<String>,
    /// What makes the report ours. A domain or a header can be forged; a source address hardly.
    pub by: &'static str,
}

/// Ordered maps, because the cache's fingerprint is taken from the debug text.
#[derive(Clone, Debug, Default)]
pub struct Owners {
    customers: Vec<Customer>,
    /// By prefix length, then network. `None` is the desk itself.
    networks: BTreeMap<u8, BTreeMap<IpNet, Option<usize>>>,
    domains: BTreeMap<String, Option<usize>>,
    /// Each customer by its name in lower case, as the header gives it.
    names: BTreeMap<String, usize>,
    header: Option<String>,
}

impl Owners {
    pub fn new(desk: &Customer, customers: Vec<Customer>, header: Option<String>) -> Self {
        let mut owners = Self {
            header,
            ..Self::default()
        };
        owners.add_party(desk, None);
        for (index, customer) in customers.iter().enumerate() {
            owners.add_party(customer, Some(index));
            owners
                .names
                .entry(customer.name.to_ascii_lowercase())
                .or_insert(index);
        }
        owners.customers = customers;
        owners
    }

    fn add_party(&mut self, party: &Customer, index: Option<usize>) {
        for network in &party.networks {
            let of_that_length = self.networks.entry(network.prefix_len()).or_default();
            of_that_length.insert(network.trunc(), index);
        }
        for domain in &party.domains {
            self.domains.insert(domain.clone(), index);
        }
    }

    pub fn is_configured(&self) -> bool {
        !self.networks.is_empty() || !self.domains.is_empty() || self.header.is_some()
    }

    /// The owner of a report's first event.
    pub fn of(&self, report: &Report) -> Option<Owner> {
        self.of_event(report.events.first()?)
    }

    /// A correction decides first, then the configured header, then the narrowest customer network, then a customer's
    /// domain. Only then do the desk's own networks and domains count.
    pub fn of_event(&self, event: &Event) -> Option<Owner> {
        if let Some(name) = &event.customer {
            return (!name.is_empty()).then(|| self.named(name, "a correction"));
        }
        if let Some(owner) = self.named_by_header(event) {
            return Some(owner);
        }
        let by_network = event
            .source_ip
            .into_iter()
            .flat_map(|ip| self.networks_of(ip));
        let hosts = accused_hosts(event);
        let by_domain = event
            .sender_domains
            .iter()
            .chain(&hosts)
            .flat_map(|domain| self.domains_of(domain));
        let claims = by_network
            .map(|party| (party, "source IP"))
            .chain(by_domain.map(|party| (party, "domain")));
        let mut desk_by = None;
        for (party, by) in claims {
            match party {
                Some(index) => return Some(self.customer_as_owner(index, by)),
                None => desk_by = desk_by.or(Some(by)),
            }
        }
        Some(Owner {
            customer: None,
            contact: None,
            by: desk_by?,
        })
    }

    fn named_by_header(&self, event: &Event) -> Option<Owner> {
        let name = event
            .original
            .as_ref()?
            .headers
            .text(self.header.as_ref()?)?;
        Some(self.named(&name, "header"))
    }

    /// A name that the table lacks is a customer with no contact.
    fn named(&self, name: &str, by: &'static str) -> Owner {
        match self.names.get(&name.to_ascii_lowercase()) {
            Some(&index) => self.customer_as_owner(index, by),
            None => Owner {
                customer: Some(text::clip(name, 200).to_owned()),
                contact: None,
                by,
            },
        }
    }

    /// Where notices to the customer of this name go.
    pub fn contact_of(&self, name: &str) -> Option<String> {
        self.named(name, "name").contact
    }

    pub fn customer_names(&self) -> impl Iterator<Item = &str> {
        self.names
            .values()
            .map(|&index| self.customers[index].name.as_str())
    }

    /// The name of the customer with the narrowest network that has `ip`.
    pub fn customer_at(&self, ip: IpAddr) -> Option<&str> {
        let index = self.networks_of(ip).flatten().next()?;
        Some(&self.customers[index].name)
    }

    /// The name of the customer that has `domain`, or the nearest domain above it.
    pub fn customer_with_domain(&self, domain: &str) -> Option<&str> {
        let index = self.domains_of(domain).flatten().next()?;
        Some(&self.customers[index].name)
    }

    /// The desk's networks and those of all customers.
    pub fn all_networks(&self) -> Vec<IpNet> {
        let networks = self.networks.values().flat_map(BTreeMap::keys);
        IpNet::aggregate(&networks.copied().collect())
    }

    fn customer_as_owner(&self, index: usize, by: &'static str) -> Owner {
        let customer = &self.customers[index];
        Owner {
            customer: Some(customer.name.clone()),
            contact: customer.contact.clone(),
            by,
        }
    }

    /// The parties that have `domain` or a domain above it, the nearest first.
    fn domains_of(&self, domain: &str) -> impl Iterator<Item = Option<usize>> {
        let names = std::iter::successors(Some(text::clip(domain, 253)), |name| {
            name.split_once('.').map(|(_, parent)| parent)
        });
        names.filter_map(|name| self.domains.get(name).copied())
    }

    /// The parties that have a network with `ip` in it, the narrowest first.
    fn networks_of(&self, ip: IpAddr) -> impl Iterator<Item = Option<usize>> {
        self.networks
            .iter()
            .rev()
            .filter_map(move |(&length, networks)| {
                networks.get(&IpNet::new(ip, length).ok()?.trunc()).copied()
            })
    }
}

/// The hosts of an event that has nothing but URLs. A complaint about a mail has none, since a spam may link to anyone.
fn accused_hosts(event: &Event) -> Vec<String> {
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

/// A network, or one address as a network.
pub fn parse_network(text: &str) -> Option<IpNet> {
    text.parse().ok().or_else(|| {
        text.parse::<IpAddr>()
            .ok()
            .map(|ip| ip.to_canonical().into())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn customer_of(event: &Event) -> Option<String> {
        let bolt = Customer {
            name: "Bolt".into(),
            domains: vec!["bolt.example".into()],
            ..Customer::default()
        };
        Owners::new(&Customer::default(), vec![bolt], None)
            .of_event(event)?
            .customer
    }

    #[test]
    fn only_an_event_with_nothing_but_a_url_goes_by_its_host() {
        let page = Event {
            category: Some(Category::Phishing),
            reported_uris: vec!["https://WWW.bolt.example/login".into()],
            ..Event::default()
        };
        assert_eq!(customer_of(&page).as_deref(), Some("Bolt"));

        let spam = Event {
            category: Some(Category::Spam),
            ..page.clone()
        };
        let sent_by_a_stranger = Event {
            source_ip: "203.0.113.77".parse().ok(),
            ..page
        };
        assert_eq!(customer_of(&spam), None);
        assert_eq!(customer_of(&sent_by_a_stranger), None);
    }
}
