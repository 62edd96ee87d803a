//! Works out from a message's header where it came from and whom it reached.

use std::net::IpAddr;

use jiff::Timestamp;

use super::{
    Options, Report, address, auth_results, content,
    headers::Headers,
    received::{self, Hop},
};
use crate::text;

/// A value, and where it was found.
pub type Found<T> = Option<(T, &'static str)>;

const MOST_HOPS: usize = 200;

pub struct Origin {
    pub source_ip: Found<IpAddr>,
    pub arrival_date: Option<Timestamp>,
    /// The index in [`hops`] of the hop where the message entered the receiving site.
    pub border: Option<usize>,
    /// Every address that the header names as a peer.
    pub peers: Vec<IpAddr>,
    envelope_recipient: Option<String>,
    envelope_from: Option<String>,
}

/// The Received lines, the latest first.
pub fn hops(headers: &Headers) -> Vec<Hop<'_>> {
    headers
        .all("Received")
        .take(MOST_HOPS)
        .map(received::parse)
        .collect()
}

/// Whether an address belongs to one of the desk's own mail servers.
pub fn is_relay(ip: IpAddr, options: &Options) -> bool {
    options.relays.iter().any(|network| network.contains(&ip))
}

impl Origin {
    /// `stated` is the source by a report; a hop with that peer is the border.
    pub fn of(headers: &Headers, stated: Option<IpAddr>, options: &Options) -> Self {
        let hops = hops(headers);
        let is_outside = |ip: IpAddr| !address::is_private(ip) && !is_relay(ip, options);
        let checked =
            checked_ip(headers).filter(|(ip, _)| !ip.is_loopback() && !is_relay(*ip, options));
        let with_peer =
            |ip: Option<IpAddr>| hops.iter().position(|hop| ip.is_some() && hop.peer == ip);
        let checked_at = with_peer(checked.map(|(ip, _)| ip));
        let outside = || {
            (0..hops.len())
                .filter(|&at| hops[at].peer.is_some_and(is_outside) && !is_pickup(&hops[at]))
        };
        // The hop whose peer the receiver checked is never passed over, whatever the peer calls itself.
        let is_border = |&at: &usize| {
            Some(at) == checked_at
                || !is_within_site(&hops[at], hops.get(at + 1), checked_at > Some(at))
        };
        let first_outside = outside().find(is_border).or_else(|| outside().next_back());
        let border = with_peer(stated)
            .or(first_outside.into_iter().chain(checked_at).min())
            .map(|at| (at, &hops[at]));
        let checked = checked.filter(|(ip, _)| is_outside(*ip));
        let hop = border.map(|(_, hop)| hop);
        let stamped = || {
            let names = ["X-Originating-IP", "X-Sender-IP", "X-AOL-IP"];
            names.into_iter().find_map(|name| {
                Some((
                    address::ip(headers.get(name)?).filter(|ip| is_outside(*ip))?,
                    name,
                ))
            })
        };
        let first = |value: Option<&str>| address::list(value?).into_iter().next();
        Self {
            source_ip: hop
                .and_then(|hop| Some((hop.peer?, "Received")))
                .or(checked)
                .or_else(stamped),
            arrival_date: hop
                .and_then(|hop| hop.date)
                .or_else(|| hops.iter().find_map(|hop| hop.date)),
            border: border.map(|(index, _)| index),
            peers: hops
                .iter()
                .filter_map(|hop| hop.peer)
                .chain(checked.map(|(ip, _)| ip))
                .collect(),
            envelope_recipient: first(hop.or(hops.first()).and_then(|hop| hop.recipient)),
            envelope_from: first(hop.and_then(|hop| hop.envelope_from)),
        }
    }

    pub fn mail_from(&self, headers: &Headers) -> Found<String> {
        if let Some(path) = headers.get("Return-Path") {
            return address::list(path)
                .into_iter()
                .next()
                .map(|sender| (sender, "Return-Path"));
        }
        let first = |value: &str| address::list(value).into_iter().next();
        let spf = || {
            first(
                text::after_word(headers.get("Received-SPF")?, "envelope-from=")?
                    .split([';', ' '])
                    .next()?,
            )
        };
        let results = || {
            let results = auth_results::parse(headers.get("Authentication-Results")?);
            results
                .verdicts
                .iter()
                .find_map(|verdict| first(verdict.property("smtp.mailfrom")?))
        };
        (self
            .envelope_from
            .clone()
            .map(|sender| (sender, "Received")))
        .or_else(|| spf().map(|sender| (sender, "Received-SPF")))
        .or_else(|| results().map(|sender| (sender, "Authentication-Results")))
    }

    pub fn recipients(&self, headers: &Headers) -> Found<Vec<String>> {
        let named = |name: &'static str| {
            headers
                .address(name)
                .map(|recipient| (vec![recipient], name))
        };
        let addressed =
            || Some((address::list(headers.get("To")?), "To")).filter(|(list, _)| !list.is_empty());
        named("X-HmXmrOriginalRecipient")
            .or_else(|| {
                self.envelope_recipient
                    .clone()
                    .map(|recipient| (vec![recipient], "Received"))
            })
            .or_else(|| DELIVERY_FIELDS.into_iter().find_map(named))
            .or_else(addressed)
    }
}

/// The fields in which delivery agents note the recipient.
pub const DELIVERY_FIELDS: [&str; 5] = [
    "X-HmXmrOriginalRecipient",
    "X-Original-To",
    "Envelope-To",
    "X-Apparently-To",
    "Delivered-To",
];

/// Whether a hop is a mailbox being read or a filter on the same host, and no transfer between sites.
fn is_pickup(hop: &Hop) -> bool {
    let is_protocol = |name| {
        hop.protocol
            .is_some_and(|word| text::strip_word(word, name).is_some())
    };
    ["imap", "pop", "lmtp"].into_iter().any(is_protocol)
        || hop
            .by
            .is_some_and(|by| text::strip_word(by, "localhost").is_some())
}

/// Whether a hop is between two public servers of the receiving organisation: its peer has a name there, and the
/// line before it was written there too.
///
/// A client chooses its HELO name, so that counts only where the receiver records no other, or where the receiver's
/// own SPF check names an earlier hop.
fn is_within_site(hop: &Hop, earlier: Option<&Hop>, is_check_earlier: bool) -> bool {
    let Some((by, earlier_by)) = hop.by.zip(earlier.and_then(|earlier| earlier.by)) else {
        return false;
    };
    let site = |host: &str| match address::organisation(&address::domain_of(host)) {
        "office365.com" | "exchangelabs.com" => "outlook.com".to_owned(),
        "yandex.net" => "yandex.ru".to_owned(),
        other => other.to_owned(),
    };
    let name = hop.verified_name.or(if is_check_earlier {
        hop.helo.or(hop.from)
    } else {
        hop.from.filter(|_| !hop.is_nameless)
    });
    let is_ours =
        |host: &str| site(host) == site(by) || (is_check_earlier && address::ip(host).is_some());
    (is_ours(earlier_by) || !earlier_by.contains('.')) && name.is_some_and(is_ours)
}

/// The client address that the receiver's SPF or iprev check names.
fn checked_ip(headers: &Headers) -> Found<IpAddr> {
    let after = |name: &'static str, markers: &[&str]| {
        let value = headers.get(name)?;
        let ip = markers.iter().find_map(|marker| {
            address::ip(
                text::after_word(value, marker)?
                    .split([' ', ';', ')'])
                    .next()?,
            )
        });
        Some((ip?, name))
    };
    after("Received-SPF", &["client-ip=", "designates ", "designate "]).or_else(|| {
        after(
            "Authentication-Results",
            &[
                "smtp.remote-ip=",
                "policy.iprev=",
                "sender ip is ",
                "designates ",
            ],
        )
    })
}

/// Fills in what a complaint left out from its original, and says what the original's header shows.
pub(super) fn complete(report: &mut Report, options: &Options) -> Option<Origin> {
    fn fill<T>(
        found: Found<T>,
        key: &'static str,
        derived: &mut Vec<(&'static str, &'static str)>,
    ) -> Option<T> {
        let (value, source) = found?;
        derived.push((key, source));
        Some(value)
    }
    let facts = &mut report.facts;
    let headers = report.original.as_ref().map(|original| &original.headers);
    let origin = headers.map(|headers| Origin::of(headers, facts.source_ip, options));
    if let (Some(headers), Some(origin)) = (headers, &origin) {
        let derived = &mut facts.derived;
        facts.source_ip = facts
            .source_ip
            .or_else(|| fill(origin.source_ip, "source_ip", derived));
        facts.arrival_date = facts.arrival_date.or_else(|| {
            fill(
                origin.arrival_date.map(|at| (at, "Received")),
                "arrival_date",
                derived,
            )
        });
        if facts.mail_from.is_none() && report.fields.get("Original-Mail-From") != Some("<>") {
            facts.mail_from = fill(origin.mail_from(headers), "mail_from", derived);
        }
        if facts.recipients.is_empty() {
            facts.recipients =
                fill(origin.recipients(headers), "recipients", derived).unwrap_or_default();
        }
    }
    if facts.source_ip.is_none() {
        let prose = report
            .description
            .as_ref()
            .map(content::opening)
            .unwrap_or_default();
        let named = ["from ip", "received from "]
            .iter()
            .find_map(|words| address::first_ip(text::clip(text::after_word(&prose, words)?, 56)));
        facts.source_ip = fill(
            named.map(|ip| (ip, "the description")),
            "source_ip",
            &mut facts.derived,
        );
    }
    // Some loops put the recipient's domain in Reported-Domain.
    let receiving: Vec<_> = facts
        .recipients
        .iter()
        .take(16)
        .map(|recipient| address::domain_of(recipient))
        .collect();
    let reported = facts
        .reported_domains
        .iter()
        .filter(|domain| !receiving.contains(domain))
        .take(16);
    let author = headers.and_then(|headers| headers.address("From"));
    for sender in author.iter().chain(&facts.mail_from).chain(reported) {
        let domain = address::ascii_domain(&address::domain_of(sender));
        if !facts.sender_domains.contains(&domain) {
            facts.sender_domains.push(domain);
        }
    }
    origin
}
