//! Who has which networks and domains, and when, as the config and the customers table say.

use std::{collections::BTreeMap, net::IpAddr};

use ipnet::IpNet;
use jiff::Timestamp;

use super::tenure::Tenure;
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Party {
    Desk,
    /// An index in the rows of the customers table.
    Customer(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Holding {
    pub party: Party,
    pub tenure: Tenure,
}

/// All who have had one network or domain, in the order in which they got it.
#[derive(Clone, Debug, Default)]
pub struct Holders(Vec<Holding>);

impl Holders {
    fn add(&mut self, holding: Holding) {
        let place = self
            .0
            .partition_point(|other| other.tenure.from <= holding.tenure.from);
        self.0.insert(place, holding);
    }

    /// Where two cover a time, as on the day of a hand-over, the later one has it.
    pub fn at(&self, time: Option<Timestamp>) -> Option<Party> {
        let mut latest_first = self.0.iter().rev();
        let holding = latest_first.find(|holding| holding.tenure.covers(time))?;
        Some(holding.party)
    }

    pub fn latest(&self) -> Option<Party> {
        Some(self.0.last()?.party)
    }

    pub fn has_dates(&self) -> bool {
        self.0.iter().any(|holding| !holding.tenure.is_always())
    }
}

/// Ordered maps, because the cache's fingerprint is taken from the debug text.
#[derive(Clone, Debug, Default)]
pub struct Holdings {
    /// By prefix length, then network.
    networks: BTreeMap<u8, BTreeMap<IpNet, Holders>>,
    domains: BTreeMap<String, Holders>,
}

impl Holdings {
    pub fn add(&mut self, holding: Holding, networks: &[IpNet], domains: &[String]) {
        for network in networks {
            let of_that_length = self.networks.entry(network.prefix_len()).or_default();
            let holders = of_that_length.entry(network.trunc()).or_default();
            holders.add(holding);
        }
        for domain in domains {
            self.domains.entry(domain.clone()).or_default().add(holding);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.networks.is_empty() && self.domains.is_empty()
    }

    pub fn all_networks(&self) -> Vec<IpNet> {
        let networks = self.networks.values().flat_map(BTreeMap::keys);
        IpNet::aggregate(&networks.copied().collect())
    }

    /// The holders of `domain` and of each domain above it, the nearest first.
    pub fn of_domain(&self, domain: &str) -> impl Iterator<Item = &Holders> {
        let names = std::iter::successors(Some(text::clip(domain, 253)), |name| {
            name.split_once('.').map(|(_, parent)| parent)
        });
        names.filter_map(|name| self.domains.get(name))
    }

    /// The holders of each network with `ip` in it, the narrowest first.
    pub fn of_ip(&self, ip: IpAddr) -> impl Iterator<Item = &Holders> {
        self.of_network(ip.into())
    }

    /// The holders of each network with all of `range` in it, the narrowest first.
    pub fn of_network(&self, range: IpNet) -> impl Iterator<Item = &Holders> {
        let by_length = self.networks.range(..=range.prefix_len()).rev();
        by_length.filter_map(move |(&length, networks)| {
            networks.get(&IpNet::new(range.addr(), length).ok()?.trunc())
        })
    }

    pub fn has_network_in(&self, range: IpNet) -> bool {
        let mut networks = self.networks.values().flat_map(BTreeMap::keys);
        networks.any(|network| range.contains(network))
    }
}
