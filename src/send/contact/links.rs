//! For fraud: who hosts the page that a link leads to, and who registered its domain.
//!
//! The host can remove the page, and the registrar can suspend the domain. Only DNS and RDAP are
//! asked. The link itself is never fetched.

use std::net::IpAddr;

use url::{Host, Url};

use super::{
    dns,
    findings::{Collector, Source},
    network::{self, Network, Role},
    rdap,
};
use crate::{
    report::{
        address,
        suffixes::{self, Issuer},
    },
    text,
};

/// Each host costs several queries, and the sender chooses how many hosts there are.
const MOST_HOSTS: usize = 3;

pub fn suggest(links: &[&str], network: &Network, collector: &mut Collector) {
    let hosts = distinct_hosts(links);
    for host in hosts.iter().take(MOST_HOSTS) {
        match host {
            Host::Domain(name) => {
                suggest_hosting_of_name(name, network, collector);
                suggest_registrar(name, network, collector);
            }
            Host::Ipv4(ip) => suggest_hosting_of_address((*ip).into(), network, collector),
            Host::Ipv6(ip) => suggest_hosting_of_address(ip.to_canonical(), network, collector),
        }
    }
    if hosts.len() > MOST_HOSTS {
        let skipped = text::counted(hosts.len() - MOST_HOSTS, "further host");
        collector.remark(format!("Not looked up: {skipped} in Reported-URI"));
    }
}

/// The hosts as a browser reads them, so that neither a user name nor an odd spelling deceives.
fn distinct_hosts(links: &[&str]) -> Vec<Host> {
    let mut hosts = Vec::new();
    for url in links.iter().filter_map(|link| Url::parse(link).ok()) {
        let host = match url.host() {
            Some(Host::Domain(name)) => Host::Domain(address::domain_of(name)),
            Some(other) => other.to_owned(),
            None => continue,
        };
        if !hosts.contains(&host) {
            hosts.push(host);
        }
    }
    hosts
}

fn suggest_hosting_of_address(ip: IpAddr, network: &Network, collector: &mut Collector) {
    let role = Role::LinkHost("a bare address");
    network.ask_about(ip).add_to(collector, role);
}

fn suggest_hosting_of_name(name: &str, network: &Network, collector: &mut Collector) {
    let shown = defanged(name);
    if !is_public_name(name) {
        return collector.remark(format!(
            "{shown} is no public host name and is not looked up"
        ));
    }
    if !network.allows_dns() {
        return;
    }
    match dns::address_of(name, network.options) {
        Ok(Some(ip)) => network
            .ask_about(ip)
            .add_to(collector, Role::LinkHost(&shown)),
        Ok(None) => collector.remark(format!("{shown} has no address")),
        Err(cause) => {
            collector.failure(format!("The DNS look-up of {shown} got no answer: {cause}"))
        }
    }
}

fn suggest_registrar(name: &str, network: &Network, collector: &mut Collector) {
    if !network.options.uses_rdap() || !is_public_name(name) {
        return;
    }
    // A page under a service such as github.io is not the fault of that domain's holder.
    if suffixes::of(name).issuer == Issuer::SharedService {
        let shown = defanged(name);
        return collector.remark(format!(
            "{shown} is on a shared service and has no registrar"
        ));
    }
    let domain = address::organisation(name);
    let shown = defanged(domain);
    match rdap::registrar_contacts(domain, &network.route, network.options) {
        Ok(contacts) if contacts.is_empty() => {
            collector.remark(format!("RDAP names no registrar's contact for {shown}"));
        }
        Ok(contacts) => {
            let reason = format!("registrar of the link's domain {shown}");
            network::add_contacts(&contacts, Source::Registrar, &reason, collector);
        }
        Err(cause) => collector.failure(format!(
            "The RDAP look-up of {shown} got no answer: {cause}"
        )),
    }
}

/// The name goes into a query and the path of a URL, so it must be nothing but a name.
fn is_public_name(name: &str) -> bool {
    address::is_domain(name) && name.contains('.')
}

fn defanged(name: &str) -> String {
    text::clip(name, 253).replace('.', "[.]")
}
