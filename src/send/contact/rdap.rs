//! The abuse contacts of an IP address or a domain, by RDAP (RFC 9082, 9083 and 9224).

use std::net::IpAddr;

use ipnet::IpNet;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{cache, http, options::Options, route::Route};
use crate::{report::address, sorting::Sorting};

const BOOTSTRAP: &str = "https://data.iana.org/rdap";
const MOST_CONTACTS: usize = 16;

#[derive(Debug, Serialize, Deserialize)]
pub struct AbuseContact {
    pub address: String,
    /// Whether the registry says that the mailbox failed its validation.
    pub is_invalid: bool,
}

/// The contacts of the network that holds `ip`, the best first.
pub fn network_contacts(
    ip: IpAddr,
    route: &Route,
    options: &Options,
) -> Result<Vec<AbuseContact>, String> {
    let list = if ip.is_ipv4() { "ipv4" } else { "ipv6" };
    match server(list, |entry| prefix_fit(entry, ip), route, options)? {
        Some(base) => contacts_at(&base, &format!("ip/{ip}"), route, options),
        None => Ok(Vec::new()),
    }
}

/// The contacts of the registrar of a registered domain, the best first.
pub fn registrar_contacts(
    domain: &str,
    route: &Route,
    options: &Options,
) -> Result<Vec<AbuseContact>, String> {
    match server("dns", |entry| suffix_fit(entry, domain), route, options)? {
        Some(base) => contacts_at(&base, &format!("domain/{domain}"), route, options),
        None => Ok(Vec::new()),
    }
}

fn contacts_at(
    base: &str,
    path: &str,
    route: &Route,
    options: &Options,
) -> Result<Vec<AbuseContact>, String> {
    let url = format!("{}/{path}", base.trim_end_matches('/'));
    cache::recall_or_ask(options, &url, || {
        Ok(abuse_contacts(&http::get_json(&url, route, options)?))
    })
}

/// The base URL of the configured server, or else of the one that fits best in IANA's `list`.
fn server(
    list: &str,
    fit: impl Fn(&str) -> Option<usize>,
    route: &Route,
    options: &Options,
) -> Result<Option<String>, String> {
    if let Some(base) = &options.rdap_base {
        return Ok(Some(base.clone()));
    }
    let url = format!("{BOOTSTRAP}/{list}.json");
    let bootstrap = cache::recall_or_ask(options, &url, || http::get_json(&url, route, options))?;
    Ok(best_server(&bootstrap, fit))
}

/// The length of the prefix `entry`, if it holds `ip`.
fn prefix_fit(entry: &str, ip: IpAddr) -> Option<usize> {
    let prefix: IpNet = entry.parse().ok()?;
    prefix.contains(&ip).then_some(prefix.prefix_len().into())
}

/// The length of the suffix `entry`, if `domain` lies under it.
fn suffix_fit(entry: &str, domain: &str) -> Option<usize> {
    address::is_within(domain, entry).then_some(entry.len())
}

/// Each service is a list of entries and a list of URLs. The longest entry that fits decides, and
/// HTTPS is preferred (RFC 9224 §3 to §5).
fn best_server(bootstrap: &Value, fit: impl Fn(&str) -> Option<usize>) -> Option<String> {
    let mut fitting = Vec::new();
    for service in items(&bootstrap["services"]) {
        if let Some(length) = strings(&service[0]).filter_map(&fit).max() {
            fitting.push((length, &service[1]));
        }
    }
    let (_, urls) = fitting.into_iter().max_by_key(|(length, _)| *length)?;
    let secure = strings(urls).find(|url| url.starts_with("https:"));
    secure.or(strings(urls).next()).map(str::to_owned)
}

/// An email property of a jCard (RFC 7095).
struct Email<'a> {
    address: &'a str,
    /// RIPE lists an entity's other addresses too, and marks this one `type: abuse`.
    is_for_abuse: bool,
    /// APNIC marks the abuse mailbox `pref: 1`. Less is better (RFC 6350 §5.3).
    preference: u64,
}

fn abuse_contacts(answer: &Value) -> Vec<AbuseContact> {
    let mut entities = Vec::new();
    collect_entities(answer, &mut entities);

    let mut emails = Vec::new();
    let mut remarks = Vec::new();
    for entity in entities {
        if strings(&entity["roles"]).any(|role| role == "abuse") {
            emails.extend(items(&entity["vcardArray"][1]).filter_map(email));
        }
        for remark in items(&entity["remarks"]) {
            remarks.extend(strings(&remark["description"]).flat_map(str::lines));
        }
    }
    emails.order_by(|email| (!email.is_for_abuse, email.preference));
    emails.truncate(MOST_CONTACTS);

    // APNIC adds the remark "ADDRESS is invalid" when nobody confirms a mailbox.
    let invalid: Vec<_> = remarks
        .iter()
        .filter_map(|remark| remark.trim().strip_suffix(" is invalid"))
        .collect();
    let contact = |email: &Email| AbuseContact {
        address: email.address.to_owned(),
        is_invalid: invalid
            .iter()
            .any(|named| named.eq_ignore_ascii_case(email.address)),
    };
    emails.iter().map(contact).collect()
}

/// Entities nest: the abuse contact may be inside the registrant or the registrar.
fn collect_entities<'a>(object: &'a Value, found: &mut Vec<&'a Value>) {
    for entity in items(&object["entities"]) {
        found.push(entity);
        collect_entities(entity, found);
    }
}

/// A property is its name, its parameters, the type of its value, and the value.
fn email(property: &Value) -> Option<Email<'_>> {
    if property[0] != "email" {
        return None;
    }
    let parameters = &property[1];
    // A parameter is a string or a list of them, and servers write numbers either way.
    let kind = &parameters["type"];
    let mut kinds = strings(kind).chain(kind.as_str());
    let pref = &parameters["pref"];
    let preference = pref.as_u64().or_else(|| pref.as_str()?.parse().ok());
    Some(Email {
        address: property[3].as_str()?,
        is_for_abuse: kinds.any(|kind| kind.eq_ignore_ascii_case("abuse")),
        preference: preference.unwrap_or(u64::MAX),
    })
}

/// The items of an array. Anything else has none.
fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn strings(value: &Value) -> impl Iterator<Item = &str> {
    items(value).filter_map(Value::as_str)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_prefix_picks_the_registry() {
        let bootstrap = serde_json::json!({"services": [
            [["192.0.0.0/8"], ["https://wide.example/"]],
            [["192.0.2.0/24"], ["http://narrow.example/", "https://narrow.example/"]],
        ]});
        let registry = |ip: [u8; 4]| best_server(&bootstrap, |entry| prefix_fit(entry, ip.into()));
        assert_eq!(
            registry([192, 0, 2, 1]).as_deref(),
            Some("https://narrow.example/")
        );
        assert_eq!(registry([203, 0, 113, 1]), None);
    }

    #[test]
    fn whole_labels_pick_a_domains_registry() {
        let bootstrap = serde_json::json!({"services": [
            [["ample"], ["https://other.example/"]],
            [["test", "example"], ["https://registry.example/"]],
        ]});
        let registry = |domain| best_server(&bootstrap, |entry| suffix_fit(entry, domain));
        assert_eq!(
            registry("shop.example").as_deref(),
            Some("https://registry.example/")
        );
        assert_eq!(registry("shop.sample"), None);
    }
}
