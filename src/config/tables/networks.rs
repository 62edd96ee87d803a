//! Networks as address plans write them: with a prefix length or a netmask, or as a range.

use std::net::{IpAddr, Ipv4Addr};

use ipnet::{IpNet, Ipv4Net, Ipv4Subnets, Ipv6Subnets};

use crate::config::file::network;

/// The networks in a cell. A range becomes the fewest networks that cover exactly it.
pub fn parse(cell: &str) -> Result<Vec<IpNet>, String> {
    let mut networks = Vec::new();
    for item in cell.split([',', ';', '|', '\n']) {
        for value in values(item) {
            match value.split_once('-') {
                Some((first, last)) => networks.extend(range(first, last, &value)?),
                None => networks.push(one_network(&value)?),
            }
        }
    }
    Ok(networks)
}

/// Splits at blanks, except those inside one value: `a - b` gives `a-b`, and `a MASK` gives `a/MASK`.
fn values(item: &str) -> Vec<String> {
    let spaced = item
        .replace(['-', '–', '—', '−'], " - ")
        .replace('/', " / ");
    let mut values: Vec<String> = Vec::new();
    for word in spaced.split_whitespace() {
        let word = match word.to_ascii_lowercase().as_str() {
            "to" => "-",
            "mask" | "netmask" => "/",
            _ => word,
        };
        match values.last_mut() {
            Some(value) if value.ends_with(['-', '/']) || matches!(word, "-" | "/") => {
                value.push_str(word);
            }
            Some(value) if looks_like_mask(word) && value.parse::<Ipv4Addr>().is_ok() => {
                value.push('/');
                value.push_str(word);
            }
            _ => values.push(word.to_owned()),
        }
    }
    values
}

/// No host has an address that starts with 0 or with 240 and above (RFC 6890 §2.2.2).
fn looks_like_mask(word: &str) -> bool {
    word.parse::<Ipv4Addr>()
        .is_ok_and(|address| matches!(address.octets()[0], 0 | 240..))
}

fn one_network(value: &str) -> Result<IpNet, String> {
    if looks_like_mask(value) {
        return Err(format!(
            "`{value}` is a netmask; put it after its address, as in 192.0.2.0/255.255.255.0"
        ));
    }
    let Some((address, mask)) = value.split_once('/') else {
        return network(value);
    };
    let (Ok(address), Ok(mask)) = (address.parse::<Ipv4Addr>(), mask.parse::<Ipv4Addr>()) else {
        return network(value);
    };
    // Routers write the mask inverted, as 0.0.0.255. All zeros is one host to them and the whole
    // Internet to others, so it is refused.
    let netmask = if mask.octets()[0] == 0 { !mask } else { mask };
    match Ipv4Net::with_netmask(address, netmask) {
        Ok(network) if !mask.is_unspecified() => Ok(network.into()),
        _ => Err(format!("`{mask}` is not a netmask such as 255.255.255.0")),
    }
}

fn range(first: &str, last: &str, value: &str) -> Result<Vec<IpNet>, String> {
    let not_a_range =
        || format!("`{value}` is not a network, or a range such as 192.0.2.10 - 192.0.2.20");
    let first: IpAddr = first.parse().map_err(|_| not_a_range())?;
    let last = match (first, last.parse::<u8>()) {
        // `192.0.2.10-20` gives only the last number of its end.
        (IpAddr::V4(first), Ok(last_octet)) => {
            let mut octets = first.octets();
            octets[3] = last_octet;
            IpAddr::from(octets)
        }
        _ => last.parse().map_err(|_| not_a_range())?,
    };
    match (first, last) {
        _ if first.is_ipv4() == last.is_ipv4() && first > last => {
            Err(format!("the range `{value}` ends before it starts"))
        }
        (IpAddr::V4(first), IpAddr::V4(last)) => {
            Ok(Ipv4Subnets::new(first, last, 0).map(IpNet::V4).collect())
        }
        (IpAddr::V6(first), IpAddr::V6(last)) => {
            Ok(Ipv6Subnets::new(first, last, 0).map(IpNet::V6).collect())
        }
        _ => Err(not_a_range()),
    }
}
