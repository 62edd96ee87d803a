//! The table of how much mail was sent.

use std::{net::IpAddr, path::Path};

use jiff::tz::TimeZone;

use super::dates::Dates;
use crate::{
    config::{
        error::Error,
        file::domain,
        sheet::{self, Cells, Column},
    },
    index::volumes::{Volume, Volumes},
};

const fn column(name: &'static str, other_headings: &'static [&'static str]) -> Column {
    Column {
        name,
        other_headings,
        is_list: false,
    }
}

const COLUMNS: [Column; 7] = [
    column("day", &["date"]),
    column("sent", &["delivered", "volume", "messages", "count"]),
    column("customer", &["customer name", "client", "account", "name"]),
    column("domain", &["sending domain", "sender domain"]),
    column("ip", &["IP address", "source IP", "sending IP"]),
    column("provider", &["mailbox provider", "recipient domain", "ISP"]),
    column("campaign", &["campaign id", "mailing"]),
];

pub fn read(path: &Path, zone: &TimeZone) -> Result<Volumes, Error> {
    let rows = sheet::rows(path, COLUMNS)?;
    let dates = Dates::of_table(rows.iter().map(|row| &row.cells[0]), zone);
    let mut volumes = Vec::with_capacity(rows.len());
    for row in &rows {
        let volume = volume(&row.cells, &dates);
        volumes.push(volume.map_err(|message| sheet::invalid(path, row.line, message))?);
    }
    Ok(Volumes::new(volumes, zone.clone()))
}

fn volume(cells: &Cells<7>, dates: &Dates) -> Result<Volume, String> {
    let [day, sent, customer, sender_domain, ip, provider, campaign] = cells;
    if customer.is_empty() && sender_domain.is_empty() && ip.is_empty() {
        return Err("this row has no customer, domain or ip".into());
    }
    Ok(Volume {
        day: dates.read(day)?.ok_or("this row has no day")?.date,
        sent: count(sent)?,
        customer: filled(customer).map(str::to_owned),
        domain: filled(sender_domain).map(domain).transpose()?,
        ip: filled(ip).map(address).transpose()?,
        campaign: filled(campaign).map(str::to_lowercase),
        provider: filled(provider).map(str::to_lowercase),
    })
}

fn filled(cell: &str) -> Option<&str> {
    (!cell.is_empty()).then_some(cell)
}

fn address(cell: &str) -> Result<IpAddr, String> {
    match cell.parse::<IpAddr>() {
        Ok(ip) => Ok(ip.to_canonical()),
        Err(_) => Err(format!("`{cell}` is not an address such as 192.0.2.17")),
    }
}

/// A whole number, perhaps with its thousands set apart as some country does.
fn count(cell: &str) -> Result<u64, String> {
    let groups: Vec<_> = cell
        .split([',', '.', ' ', '\'', '\u{a0}', '\u{202f}'])
        .collect();
    let is_grouped_in_threes = groups[1..].iter().all(|group| group.len() == 3);
    match groups.concat().parse() {
        Ok(count) if is_grouped_in_threes => Ok(count),
        _ => Err(format!("`{cell}` is not a number of mails sent")),
    }
}
