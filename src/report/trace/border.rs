//! Finds the hop at which a message entered the receiving site.

use std::net::IpAddr;

use crate::{
    report::{address, options::Options, received::Hop},
    text,
};

/// Whether an address belongs to one of the desk's own mail servers.
pub fn is_relay(ip: IpAddr, options: &Options) -> bool {
    options.relays.iter().any(|network| network.contains(&ip))
}

/// Whether an address is one that a report could blame: public, and not one of our relays.
pub fn is_outside(ip: IpAddr, options: &Options) -> bool {
    !address::is_private(ip) && !is_relay(ip, options)
}

/// The receiver's own SPF or iprev check.
#[derive(Clone, Copy)]
pub struct Check {
    pub client: IpAddr,
    /// How many Received lines stand above the field that records it.
    pub hops_above: usize,
}

/// The index of the border in `hops`.
///
/// `stated` is the source that a report names.
pub fn find(
    hops: &[Hop],
    stated: Option<IpAddr>,
    checked: Option<Check>,
    options: &Options,
) -> Option<usize> {
    let hop_from = |ip| hops.iter().position(|hop| hop.peer == Some(ip));
    if let Some(index) = stated.and_then(hop_from) {
        return Some(index);
    }
    let checked_hop = checked.and_then(|check| hop_from(check.client));
    let outside_hop = first_from_outside(hops, checked_hop, options);
    // A sender cannot write above the line of the hop that it made. A check that stands there is the
    // receiver's, which has looked past a gateway of its own.
    if let (Some(check), Some(outside_hop)) = (checked, outside_hop)
        && check.hops_above <= outside_hop
        && is_outside(check.client, options)
    {
        return checked_hop.or(Some(outside_hop));
    }
    // The receiver checks a client at its border, so the border is no further down than that.
    outside_hop.into_iter().chain(checked_hop).min()
}

/// The latest hop that comes from another site. If every public peer seems to belong to the
/// receiving site, it is the earliest of them.
fn first_from_outside(
    hops: &[Hop],
    checked_hop: Option<usize>,
    options: &Options,
) -> Option<usize> {
    let mut earliest_public = None;
    for (index, hop) in hops.iter().enumerate() {
        let has_outside_peer = hop.peer.is_some_and(|peer| is_outside(peer, options));
        if !has_outside_peer || is_pickup(hop) {
            continue;
        }
        // The hop that the receiver checked is never passed over, whatever its peer calls itself.
        if checked_hop == Some(index) {
            return Some(index);
        }
        let is_above_check = checked_hop.is_some_and(|checked| checked > index);
        let earlier = hops.get(index + 1);
        if !is_within_site(hop, earlier, is_above_check) && !is_from_own_gateway(hop, earlier) {
            return Some(index);
        }
        earliest_public = Some(index);
    }
    earliest_public
}

/// Whether a hop is a mailbox being read or a filter on the same host. Neither is a transfer
/// between sites.
fn is_pickup(hop: &Hop) -> bool {
    let starts_with = |word: Option<&str>, prefix| {
        word.is_some_and(|word| text::strip_word(word, prefix).is_some())
    };
    let reaches_mailbox = ["imap", "pop", "lmtp"]
        .into_iter()
        .any(|protocol| starts_with(hop.protocol, protocol));
    reaches_mailbox || starts_with(hop.by, "localhost")
}

/// Whether a hop is between two public servers of the receiving organisation. For that, its peer
/// must have a name in that organisation, and the earlier line must have been written there too.
///
/// `is_above_check` says that the receiver checked the client of an earlier hop. That is good
/// evidence that this hop is internal, so less is asked of it: a bare address passes for a name.
fn is_within_site(hop: &Hop, earlier: Option<&Hop>, is_above_check: bool) -> bool {
    let Some(receiver) = hop.by else {
        return false;
    };
    let Some(earlier_receiver) = earlier.and_then(|earlier| earlier.by) else {
        return false;
    };
    let receiving_site = site_of(receiver);
    let is_of_site = |host: &str| {
        site_of(host) == receiving_site || (is_above_check && address::ip(host).is_some())
    };
    // A name without a dot says nothing about its site, so it does not count against the hop.
    let earlier_is_of_site = is_of_site(earlier_receiver) || !earlier_receiver.contains('.');
    earlier_is_of_site && credible_peer_name(hop, is_above_check).is_some_and(is_of_site)
}

/// Whether a hop's peer is a server in the recipient's own domain that took the message in itself.
/// Only a name that the receiver looked up counts, since spammers like to greet with that domain.
fn is_from_own_gateway(hop: &Hop, earlier: Option<&Hop>) -> bool {
    let earlier_receiver = earlier.and_then(|earlier| earlier.by);
    let (Some(peer), Some(recipient), Some(earlier_receiver)) =
        (hop.verified_name, hop.recipient, earlier_receiver)
    else {
        return false;
    };
    let recipient_site = site_of(recipient.trim_matches(['<', '>']));
    site_of(peer) == recipient_site && site_of(earlier_receiver) == recipient_site
}

/// The name of a hop's peer, as far as it can be believed.
///
/// A client chooses its own HELO name, so a spammer can claim to be one of the receiver's servers.
/// The name that the receiver looked up therefore comes first. If the receiver looked and found
/// none, the HELO name is believed only above the receiver's own check.
fn credible_peer_name<'a>(hop: &Hop<'a>, is_above_check: bool) -> Option<&'a str> {
    if hop.verified_name.is_some() {
        hop.verified_name
    } else if is_above_check {
        hop.helo.or(hop.from)
    } else if hop.is_nameless {
        None
    } else {
        hop.from
    }
}

/// The registered domain of a host. Providers that pass mail between several domains of their own
/// count as one site.
fn site_of(host: &str) -> String {
    match address::organisation(&address::domain_of(host)) {
        "office365.com" | "exchangelabs.com" => "outlook.com".to_owned(),
        "yandex.net" => "yandex.ru".to_owned(),
        other => other.to_owned(),
    }
}
