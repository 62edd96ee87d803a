//! What a receiver notes about a delivery in fields other than Received.

use std::net::IpAddr;

use crate::{
    report::{address, auth_results, headers::Headers},
    text,
};

/// A value with the name of the place where it was found, or `None` if it was not.
pub type Found<T> = Option<(T, &'static str)>;

/// The fields that record a check, each with the words that the client's address follows.
const CHECK_FIELDS: [(&str, &[&str]); 2] = [
    ("Received-SPF", &["client-ip=", "designates ", "designate "]),
    (
        "Authentication-Results",
        &[
            "smtp.remote-ip=",
            "policy.iprev=",
            "sender ip is ",
            "designates ",
        ],
    ),
];

/// The fields in which providers stamp the client's address.
const STAMP_FIELDS: [&str; 3] = ["X-Originating-IP", "X-Sender-IP", "X-AOL-IP"];

/// The client address that the receiver's SPF or iprev check names.
pub fn checked_client(headers: &Headers) -> Found<IpAddr> {
    for (field, markers) in CHECK_FIELDS {
        let Some(value) = headers.get(field) else {
            continue;
        };
        if let Some(ip) = markers.iter().find_map(|marker| ip_after(marker, value)) {
            return Some((ip, field));
        }
    }
    None
}

fn ip_after(marker: &str, value: &str) -> Option<IpAddr> {
    let rest = text::after_word(value, marker)?;
    address::ip(rest.split([' ', ';', ')']).next()?)
}

/// The first stamped client address that `is_wanted` accepts.
pub fn stamped_client(headers: &Headers, is_wanted: impl Fn(IpAddr) -> bool) -> Found<IpAddr> {
    for field in STAMP_FIELDS {
        if let Some(ip) = headers.get(field).and_then(address::ip)
            && is_wanted(ip)
        {
            return Some((ip, field));
        }
    }
    None
}

/// The envelope sender that the receiver's SPF check names.
pub fn checked_sender(headers: &Headers) -> Found<String> {
    if let Some(sender) = sender_in_received_spf(headers) {
        return Some((sender, "Received-SPF"));
    }
    let results = auth_results::parse(headers.get("Authentication-Results")?);
    let sender = results
        .verdicts
        .iter()
        .find_map(|verdict| address::first(verdict.property("smtp.mailfrom")?))?;
    Some((sender, "Authentication-Results"))
}

fn sender_in_received_spf(headers: &Headers) -> Option<String> {
    let rest = text::after_word(headers.get("Received-SPF")?, "envelope-from=")?;
    address::first(rest.split([';', ' ']).next()?)
}
