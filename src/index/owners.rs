//! Whether a report is about the desk's own networks and domains, and which customer it concerns (RFC 6650 §5.5).

use std::{collections::BTreeMap, net::IpAddr};

use ipnet::IpNet;

use crate::{report::Report, text};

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
    header: Option<String>,
}

impl Owners {
    pub fn new(desk: &Customer, customers: Vec<Customer>, header: Option<String>) -> Self {
        let mut owners = Self {
            header,
            ..Self::default()
        };
        for (index, party) in [(None, desk)].into_iter().chain(
            customers
                .iter()
                .enumerate()
                .map(|(index, one)| (Some(index), one)),
        ) {
            for network in &party.networks {
                owners
                    .networks
                    .entry(network.prefix_len())
                    .or_default()
                    .insert(network.trunc(), index);
            }
            owners
                .domains
                .extend(party.domains.iter().map(|domain| (domain.clone(), index)));
        }
        Self {
            customers,
            ..owners
        }
    }

    pub fn is_configured(&self) -> bool {
        !self.networks.is_empty() || !self.domains.is_empty() || self.header.is_some()
    }

    /// The configured header decides first, then the narrowest customer network, then a customer's domain.
    pub fn of(&self, report: &Report) -> Option<Owner> {
        report.facts.feedback_type.as_ref()?;
        let stamped = self
            .header
            .as_ref()
            .zip(report.original.as_ref())
            .and_then(|(name, original)| original.headers.text(name));
        if let Some(name) = stamped {
            let known = self
                .customers
                .iter()
                .find(|customer| customer.name.eq_ignore_ascii_case(&name));
            let name = known
                .map_or(text::clip(&name, 200), |customer| &customer.name)
                .to_owned();
            return Some(Owner {
                customer: Some(name),
                contact: known.and_then(|customer| customer.contact.clone()),
                by: "header",
            });
        }
        let by_network = report
            .facts
            .source_ip
            .into_iter()
            .flat_map(|ip| self.networks_of(ip))
            .map(|party| (party, "source IP"));
        let suffixes = report.facts.sender_domains.iter().flat_map(|domain| {
            std::iter::successors(Some(text::clip(domain, 253)), |name| {
                name.split_once('.').map(|(_, parent)| parent)
            })
        });
        let by_domain = suffixes
            .filter_map(|name| self.domains.get(name))
            .map(|party| (*party, "domain"));
        let (party, by) = by_network
            .chain(by_domain)
            .min_by_key(|(party, _)| party.is_none())?;
        let customer = party.map(|index| &self.customers[index]);
        Some(Owner {
            customer: customer.map(|one| one.name.clone()),
            contact: customer.and_then(|one| one.contact.clone()),
            by,
        })
    }

    fn networks_of(&self, ip: IpAddr) -> impl Iterator<Item = Option<usize>> {
        self.networks
            .iter()
            .rev()
            .filter_map(move |(&length, networks)| {
                networks.get(&IpNet::new(ip, length).ok()?.trunc()).copied()
            })
    }
}

/// A network, or one address as a network.
pub fn parse_network(text: &str) -> Option<IpNet> {
    text.parse().ok().or_else(|| {
        text.parse::<IpAddr>()
            .ok()
            .map(|ip| ip.to_canonical().into())
    })
}
