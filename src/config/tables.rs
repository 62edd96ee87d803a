//! The desk's tables: its customers, its contacts at other networks, and how much mail was sent.

mod dates;
mod networks;
mod tenures;
pub mod volumes;

#[cfg(test)]
mod tests;

use std::{
    collections::{HashMap, HashSet},
    path::Path,
};

use ipnet::IpNet;
use jiff::tz::TimeZone;

use self::{dates::Dates, tenures::DatedRow};
use super::{
    error::Error,
    file::domain,
    sheet::{self, Column, Row, list},
};
use crate::{compose::values, index::owners::Customer, report::fields, send::contact::Contact};

const NAME: Column = Column {
    name: "name",
    other_headings: &[
        "customer name",
        "client name",
        "company name",
        "account name",
        "customer",
        "client",
        "company",
        "organisation",
        "organization",
        "account",
        "tenant",
    ],
    is_list: false,
};
const ID: Column = Column {
    name: "id",
    other_headings: &["customer id", "client id", "account id", "customer number"],
    is_list: false,
};
const NETWORKS: Column = Column {
    name: "networks",
    other_headings: &[
        "IP",
        "IP address",
        "IP range",
        "IP block",
        "IP network",
        "IPv4",
        "IPv6",
        "IPv4 range",
        "IPv6 range",
        "range",
        "CIDR",
        "subnet",
        "prefix",
        "netblock",
        "first IP",
        "start IP",
    ],
    is_list: true,
};
const NETMASK: Column = Column {
    name: "netmask",
    other_headings: &["subnet mask", "mask", "prefix length"],
    is_list: false,
};
const LAST_IP: Column = Column {
    name: "last IP",
    other_headings: &["end IP"],
    is_list: false,
};
const DOMAINS: Column = Column {
    name: "domains",
    other_headings: &["domain name", "sending domain", "sender domain"],
    is_list: true,
};
const CONTACT: Column = Column {
    name: "contact",
    other_headings: &[
        "abuse contact",
        "abuse email",
        "abuse mailbox",
        "contact email",
        "email",
        "email address",
        "mail",
    ],
    is_list: false,
};
const CC: Column = Column {
    name: "cc",
    other_headings: &["copy", "copy to", "also notify"],
    is_list: false,
};
const FROM: Column = Column {
    name: "from",
    other_headings: &["valid from", "assigned from"],
    is_list: false,
};
const UNTIL: Column = Column {
    name: "until",
    other_headings: &["valid until", "valid to", "assigned until"],
    is_list: false,
};
const FORMAT: Column = Column {
    name: "format",
    other_headings: &["as"],
    is_list: false,
};
const TYPES: Column = Column {
    name: "types",
    other_headings: &["feedback type", "report type"],
    is_list: true,
};

/// Times that name no zone are local.
pub fn customers(path: &Path) -> Result<Vec<Customer>, Error> {
    let columns = [
        NAME, ID, NETWORKS, DOMAINS, CONTACT, CC, NETMASK, LAST_IP, FROM, UNTIL,
    ];
    let rows = sheet::rows(path, columns)?;
    let date_cells = rows.iter().flat_map(|row| {
        let [.., from, until] = &row.cells;
        [from, until]
    });
    let dates = Dates::of_table(date_cells, &TimeZone::system());
    let mut dated_rows = Vec::with_capacity(rows.len());
    for row in &rows {
        let dated = customer_row(row, &dates);
        dated_rows.push(dated.map_err(|message| sheet::invalid(path, row.line, message))?);
    }
    if let Some(overlap) = tenures::first_overlap(&dated_rows) {
        return Err(sheet::invalid(path, overlap.line, overlap.message));
    }
    let mut customers: Vec<_> = dated_rows.into_iter().map(|row| row.customer).collect();
    tell_namesakes_apart(&mut customers);
    Ok(customers)
}

/// A customer is known by their name. So of two with one name, whose ids and contacts both differ, the later gets
/// their id added to it.
fn tell_namesakes_apart(customers: &mut [Customer]) {
    let mut first_rows = HashMap::new();
    let mut namesakes = HashSet::new();
    for row in customers.iter() {
        if let (Some(id), Some(contact)) = (&row.id, &row.contact) {
            let name = row.name.to_ascii_lowercase();
            let (first_id, first_contact) = *first_rows.entry(name).or_insert((id, contact));
            if first_id != id && !first_contact.eq_ignore_ascii_case(contact) {
                namesakes.insert(id.clone());
            }
        }
    }
    for row in customers {
        if let Some(id) = row.id.as_ref().filter(|id| namesakes.contains(*id)) {
            row.name += &format!(" ({id})");
        }
    }
}

fn customer_row(row: &Row<10>, dates: &Dates) -> Result<DatedRow, String> {
    let [
        name,
        id,
        networks,
        domains,
        contact,
        copies,
        netmask,
        last_ip,
        from,
        until,
    ] = &row.cells;
    if name.is_empty() {
        return Err("this customer has no name".into());
    }
    let customer = Customer {
        name: name.clone(),
        id: Some(id.clone()).filter(|id| !id.is_empty()),
        networks: networks_of_row(networks, netmask, last_ip)?,
        domains: list(domains, domain)?,
        contact: addresses(contact)?,
        // In some tables, "cc" is a country code.
        copies: addresses(if copies.contains('@') { copies } else { "" })?,
        ..Customer::default()
    };
    DatedRow::new(row.line, customer, from, until, dates)
}

pub fn contacts(path: &Path) -> Result<Vec<Contact>, Error> {
    let columns = [CONTACT, NETWORKS, DOMAINS, TYPES, FORMAT, NETMASK, LAST_IP];
    sheet::read(path, columns, |cells| {
        let [contact, networks, domains, types, format, netmask, last_ip] = cells;
        Ok(Contact {
            address: values::mailbox(contact)?.address,
            networks: networks_of_row(networks, netmask, last_ip)?,
            domains: list(domains, domain)?,
            types: list(types, feedback_type)?,
            wants_xarf: format.eq_ignore_ascii_case("xarf"),
        })
    })
}

/// A row may give an address's netmask, or the end of its range, in a column of its own.
fn networks_of_row(cell: &str, netmask: &str, last_ip: &str) -> Result<Vec<IpNet>, String> {
    let listed = networks::parse(cell)?;
    let is_host = |network: &IpNet| network.prefix_len() == network.max_prefix_len();
    let is_complete = cell.contains('/') || !listed.iter().all(is_host);
    if is_complete || listed.is_empty() || (netmask.is_empty() && last_ip.is_empty()) {
        return Ok(listed);
    }
    if listed.len() > 1 {
        return Err("a netmask or a last IP belongs to one address, but this row has more".into());
    }
    if last_ip.is_empty() {
        networks::parse(&format!("{cell}/{}", netmask.trim_start_matches('/')))
    } else {
        networks::parse(&format!("{cell}-{last_ip}"))
    }
}

/// The bare addresses in a cell, as a header would list them.
fn addresses(cell: &str) -> Result<Option<String>, String> {
    if cell.is_empty() {
        return Ok(None);
    }
    let mailboxes = values::mailboxes(&cell.replace(';', ","))?;
    let addresses: Vec<String> = mailboxes.into_iter().map(|one| one.address).collect();
    Ok(Some(addresses.join(", ")))
}

fn feedback_type(name: &str) -> Result<String, String> {
    match fields::feedback_type(name) {
        Some(known) => Ok(known.name.to_owned()),
        None => Err(format!("`{name}` is not a feedback type")),
    }
}
