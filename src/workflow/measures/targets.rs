//! What a measure is aimed at, unless the analyst says otherwise.

use std::{collections::BTreeSet, net::IpAddr};

use crate::{
    index::{cases::Case, columns::Column, ids::EventId, owners::Owners, table::Table},
    report::address,
};

/// The offender's addresses in the case, or else their domains. A report may name a stranger's address beside the
/// customer's domain, and that is no target. Each is a valid address or name, so none can pass for a command's option.
pub fn of_case(table: &Table, case: &Case, events: &[EventId], owners: &Owners) -> Vec<String> {
    let customer = case.offender().customer();
    let values = |column| -> BTreeSet<&str> {
        let is_theirs = |&&event: &&EventId| {
            table.text(event, Column::Customer) == customer.unwrap_or_default()
        };
        events
            .iter()
            .filter(is_theirs)
            .flat_map(|&event| table.text(event, column).lines())
            .collect()
    };
    let allegations = case.record.iter().flat_map(|record| &record.allegations);
    let mut addresses: BTreeSet<IpAddr> = allegations
        .filter_map(|allegation| allegation.source_ip)
        .collect();
    addresses.extend(
        values(Column::SourceIp)
            .into_iter()
            .filter_map(|ip| ip.parse::<IpAddr>().ok()),
    );
    let has_networks = !owners.all_networks().is_empty();
    addresses.retain(|&ip| match (owners.customer_at(ip), customer) {
        (Some(holder), customer) => Some(holder.as_str()) == customer,
        (None, Some(_)) => owners.has_address(ip) || (owners.command.is_some() && !has_networks),
        (None, None) => true,
    });
    if !addresses.is_empty() {
        return addresses.iter().map(IpAddr::to_string).collect();
    }
    let mut domains = values(Column::Domain);
    domains.insert(case.offender().name());
    let is_theirs = |domain: &&str| match customer {
        Some(_) => owners.customer_with_domain(domain).as_deref() == customer,
        None => *domain == case.offender().name(),
    };
    let is_name = |domain: &&str| {
        domain.starts_with(|c: char| c.is_ascii_alphanumeric())
            && domain.contains('.')
            && address::is_domain(domain)
    };
    domains
        .into_iter()
        .filter(is_name)
        .filter(is_theirs)
        .map(str::to_owned)
        .collect()
}
