//! Which hop of an original's Received chain a report blames, and moving the blame to another.

use std::net::IpAddr;

use jiff::Timestamp;

use crate::{
    compose::{Item, values},
    config::{Config, relays::RememberedRelays},
    disk,
    report::{
        self, Report, address, date, fields,
        headers::Headers,
        trace::{self, Origin},
    },
};

/// The Received lines of one original that name a peer, the latest first.
#[derive(Clone, Debug, Default)]
pub struct Chain {
    peers: Vec<PeerHop>,
    /// How many Received lines there are, with a peer or without.
    pub length: usize,
}

#[derive(Clone, Debug)]
pub struct PeerHop {
    pub peer: IpAddr,
    /// Counted from the earliest hop, as on the page of hops.
    pub number: usize,
    pub peer_name: Option<String>,
    pub receiver: Option<String>,
    /// Whether the line lies below the one that the receiving site wrote, where the sender can
    /// write anything.
    pub may_be_forged: bool,
    /// A private address or one of our relays, which no report should blame.
    is_internal: bool,
}

impl Chain {
    pub fn of(headers: &Headers, options: &report::Options) -> Self {
        let hops = trace::hops(headers);
        let border = Origin::of(headers, None, options).border;
        let mut peers: Vec<PeerHop> = Vec::new();
        for (index, hop) in hops.iter().enumerate() {
            let Some(peer) = hop.peer else { continue };
            // A hop is known by its peer, so of two with the same peer the later stands for both.
            if peers.iter().any(|hop| hop.peer == peer) {
                continue;
            }
            let name = hop.verified_name.or(hop.from);
            peers.push(PeerHop {
                peer,
                number: hops.len() - index,
                peer_name: name.map(|name| name.trim_end_matches('.').to_owned()),
                receiver: hop.by.map(str::to_owned),
                may_be_forged: border.is_some_and(|border| index > border),
                is_internal: address::is_private(peer) || trace::is_relay(peer, options),
            });
        }
        Self {
            peers,
            length: hops.len(),
        }
    }

    /// The hop that the item's Source-IP names, if any does.
    pub fn blamed_in(&self, item: &Item) -> Option<&PeerHop> {
        let source = source_ip(item)?;
        self.peers.iter().find(|hop| hop.peer == source)
    }

    /// The next hop towards the sender that could be blamed. After the earliest comes the latest.
    pub fn next_for(&self, item: &Item) -> Option<&PeerHop> {
        let present = self.blamed_in(item).map(|hop| hop.number);
        let mut others = self.blamable().filter(|hop| Some(hop.number) != present);
        let earlier = present.and_then(|number| self.earlier_than(number));
        earlier.or_else(|| others.next())
    }

    fn earlier_than(&self, number: usize) -> Option<&PeerHop> {
        self.blamable().find(|hop| hop.number < number)
    }

    fn blamable(&self) -> impl Iterator<Item = &PeerHop> {
        self.peers.iter().filter(|hop| !hop.is_internal)
    }
}

/// The config with the relays that have been remembered since it was loaded.
pub fn with_remembered_relays(config: &Config) -> disk::Result<Config> {
    let mut config = config.clone();
    let remembered = RememberedRelays::in_directory(&config.dirs.data).list()?;
    config.index.reader.relays.extend(remembered);
    Ok(config)
}

pub fn chain(item: &Item, options: &report::Options) -> Chain {
    Chain::of(&read(item, options).message.headers, options)
}

/// Makes `peer` the item's source, with the fields that depend on it.
pub fn blame(item: &mut Item, peer: IpAddr, options: &report::Options) {
    let original = read(item, options).message;
    set_source(item, Some(peer), &original.headers, options);
}

/// If the item blames `relay`, which `options` now counts as ours, blames what came before it.
/// Says whether the item changed.
pub fn pass_over(item: &mut Item, relay: IpAddr, options: &report::Options) -> bool {
    if source_ip(item) != Some(relay) {
        return false;
    }
    let original = read(item, options).message;
    let chain = Chain::of(&original.headers, options);
    let relay_number = chain.blamed_in(item).map(|hop| hop.number);
    let fresh = Origin::of(&original.headers, None, options);
    let mut source = fresh.source_ip.map(|(ip, _)| ip);

    // A new form would start at `source`. If the analyst has stepped past that, the way is onward.
    let fresh_hop = chain.peers.iter().find(|hop| Some(hop.peer) == source);
    if let Some(relay_number) = relay_number
        && fresh_hop.is_some_and(|hop| hop.number > relay_number)
    {
        source = chain.earlier_than(relay_number).map(|hop| hop.peer);
    }
    set_source(item, source, &original.headers, options);
    true
}

fn read(item: &Item, options: &report::Options) -> Report {
    Report::read(item.original.clone(), options, Timestamp::now())
}

fn source_ip(item: &Item) -> Option<IpAddr> {
    address::ip(item.field("Source-IP"))
}

fn set_source(
    item: &mut Item,
    source: Option<IpAddr>,
    headers: &Headers,
    options: &report::Options,
) {
    let old = Origin::of(headers, source_ip(item), options);
    let new = Origin::of(headers, source, options);

    // These describe one connection, so what they said of the old hop is false of the new one.
    set_field(item, "Source-IP", source.map(|ip| ip.to_string()));
    set_field(item, "Source-Port", None);
    set_field(item, "Arrival-Date", new.arrival_date.map(date::format));

    // The envelope follows only where it came from the old hop. What the analyst typed, or a
    // report stated, stays.
    let sender = |origin: &Origin| origin.mail_from(headers).map(|(sender, _)| sender);
    let recipients = |origin: &Origin| origin.recipients(headers).map(|(list, _)| list.join(" "));
    follow(item, "Original-Mail-From", sender(&old), sender(&new));
    for name in ["Original-Rcpt-To", "Removal-Recipient"] {
        follow(item, name, recipients(&old), recipients(&new));
    }
}

fn follow(item: &mut Item, name: &str, old: Option<String>, new: Option<String>) {
    if old != new && item.field(name) == old.unwrap_or_default() {
        set_field(item, name, new);
    }
}

/// Sets a field, or empties it when there is no value that it can carry.
fn set_field(item: &mut Item, name: &str, value: Option<String>) {
    let is_valid = |value: &String| {
        fields::find(name).is_some_and(|field| values::field(field, value).is_ok())
    };
    match value.filter(is_valid) {
        Some(value) => item.fields.insert(name.to_owned(), value),
        None => item.fields.remove(name),
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    const FORWARDED: &str = "\
Received: from fwd.alumni.example (fwd.alumni.example [198.51.100.25]) by mx.mail.example
 for <alice@mail.example>; Tue, 03 Mar 2026 08:53:00 +0000
Received: from filter (filter [10.0.0.2]) by fwd.alumni.example; Tue, 03 Mar 2026 08:52:00 +0000
Received: from out.shop.example (out.shop.example [192.0.2.17]) by in.alumni.example
 for <alice@alumni.example>; Tue, 03 Mar 2026 08:51:00 +0000
Received: from pc (unknown [203.0.113.9]) by smtp.isp.example; Tue, 03 Mar 2026 08:50:00 +0000
From: news@shop.example

Buy
";

    fn item(options: &report::Options) -> Item {
        let original = report::samples::read(FORWARDED).message;
        Item::prefilled(FORWARDED.into(), &original, options)
    }

    fn step(item: &mut Item) -> PeerHop {
        let options = report::Options::default();
        let next = chain(item, &options).next_for(item).unwrap().clone();
        blame(item, next.peer, &options);
        next
    }

    fn with_relay(ip: IpAddr) -> report::Options {
        report::Options {
            relays: vec![ip.into()],
            ..Default::default()
        }
    }

    #[test]
    fn stepping_skips_private_hops_moves_what_depends_on_the_hop_and_comes_round() {
        let start = item(&Default::default());
        let mut item = start.clone();
        item.fields.insert("Source-Port".into(), "4321".into());

        let hop = step(&mut item);
        assert!(hop.number == 2 && hop.may_be_forged);
        assert_eq!(item.field("Source-IP"), "192.0.2.17");
        assert_eq!(item.field("Source-Port"), "");
        assert_eq!(item.field("Original-Rcpt-To"), "alice@alumni.example");
        assert!(item.field("Arrival-Date").contains("08:51:00"));

        assert_eq!(step(&mut item).number, 1);
        assert!(!step(&mut item).may_be_forged);
        assert_eq!(item, start);
    }

    #[test]
    fn a_typed_recipient_stays() {
        let mut item = item(&Default::default());
        item.fields
            .insert("Original-Rcpt-To".into(), "bob@mail.example".into());
        step(&mut item);
        assert_eq!(item.field("Original-Rcpt-To"), "bob@mail.example");
    }

    #[test]
    fn passing_over_a_relay_gives_what_a_new_form_would() {
        let relay = [198, 51, 100, 25].into();
        let options = with_relay(relay);
        let mut open = item(&Default::default());
        assert!(pass_over(&mut open, relay, &options));
        assert_eq!(open.field("Source-IP"), "192.0.2.17");
        assert_eq!(open, item(&options));
        assert!(!pass_over(&mut open, relay, &options));
    }

    #[test]
    fn passing_over_a_deeper_relay_never_goes_back() {
        let mut item = item(&Default::default());
        let relay = step(&mut item).peer;
        pass_over(&mut item, relay, &with_relay(relay));
        assert_eq!(item.field("Source-IP"), "203.0.113.9");

        let last = [203, 0, 113, 9].into();
        pass_over(&mut item, last, &with_relay(last));
        assert_eq!(item.field("Source-IP"), "");
    }
}
