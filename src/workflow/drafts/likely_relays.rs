//! Finds the peers that get the blame for many unrelated senders, as a forwarder of our own does
//! until it is named as a relay.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet},
    net::IpAddr,
    path::Path,
};

use ipnet::IpNet;
use jiff::Timestamp;

use crate::{
    disk,
    mailbox::{Kind, Mailbox, folders::Tree},
    report::{
        self, Report, address,
        headers::Headers,
        trace::{self, Origin},
    },
    sorting::Sorting,
};

/// A forwarder shows in any fair sample, so a large folder is not read whole.
const MOST_MESSAGES_A_FOLDER: usize = 2000;

/// A spammer's server can invent sender domains, and a provider's serves many networks for one
/// domain. A peer is named only if it has at least this many of both.
const MANY: usize = 5;

pub struct Survey {
    pub messages_read: usize,
    /// The one with the most messages first.
    pub peers: Vec<LikelyRelay>,
}

pub struct LikelyRelay {
    pub ip: IpAddr,
    pub name: Option<String>,
    pub messages: usize,
    /// How many registered domains the From fields of its messages have.
    pub senders: usize,
}

/// What one peer has passed on.
#[derive(Default)]
struct Traffic {
    name: Option<String>,
    messages: usize,
    sender_domains: BTreeSet<String>,
    /// The networks that the peer says it had the messages from.
    earlier_networks: BTreeSet<IpNet>,
}

/// Reads a sample of the mailbox at `path`, and of its folders for spam.
pub fn survey(path: &Path, options: &report::Options) -> disk::Result<Survey> {
    let mut traffic = BTreeMap::new();
    let mut messages_read = 0;
    for mailbox in with_junk_folders(Mailbox::open(path)?) {
        let names = mailbox.list()?;
        let stride = names.len().div_ceil(MOST_MESSAGES_A_FOLDER).max(1);
        for name in names.iter().step_by(stride) {
            let Ok(file) = mailbox.read(name) else {
                continue;
            };
            messages_read += 1;
            let report = Report::read(file, options, Timestamp::now());
            count(blamed_header(&report), options, &mut traffic);
        }
    }

    let mut peers = Vec::new();
    for (ip, seen) in traffic {
        if seen.sender_domains.len() >= MANY && seen.earlier_networks.len() >= MANY {
            peers.push(LikelyRelay {
                ip,
                name: seen.name,
                messages: seen.messages,
                senders: seen.sender_domains.len(),
            });
        }
    }
    peers.order_by(|peer| Reverse(peer.messages));
    Ok(Survey {
        messages_read,
        peers,
    })
}

fn with_junk_folders(mailbox: Mailbox) -> Vec<Mailbox> {
    let mut junk = Vec::new();
    if mailbox.kind == Kind::Maildir {
        for folder in Tree::around(&mailbox.path).folders() {
            let name = folder.name.to_lowercase();
            let is_junk = name.contains("junk") || name.contains("spam");
            if is_junk && folder.path != mailbox.path {
                junk.extend(Mailbox::open(&folder.path).ok());
            }
        }
    }
    std::iter::once(mailbox).chain(junk).collect()
}

/// The header that decides a source: the original's where a complaint leaves the source to be
/// worked out from it, and otherwise the message's own.
fn blamed_header(report: &Report) -> &Headers {
    let is_worked_out = report.facts.derived.contains(&("source_ip", "Received"));
    match &report.original {
        Some(original) if is_worked_out => &original.headers,
        _ => &report.message.headers,
    }
}

fn count(headers: &Headers, options: &report::Options, traffic: &mut BTreeMap<IpAddr, Traffic>) {
    let Some(border) = Origin::of(headers, None, options).border else {
        return;
    };
    let hops = trace::hops(headers);
    let Some(peer) = hops[border].peer else {
        return;
    };
    let seen = traffic.entry(peer).or_default();
    seen.messages += 1;
    if seen.name.is_none() {
        seen.name = hops[border].verified_name.map(str::to_owned);
    }
    if let Some(from) = headers.address("From") {
        let domain = address::domain_of(&from);
        seen.sender_domains
            .insert(address::organisation(&domain).to_owned());
    }
    let earlier = hops[border + 1..]
        .iter()
        .filter_map(|hop| hop.peer)
        .find(|&ip| ip != peer && !address::is_private(ip));
    seen.earlier_networks
        .extend(earlier.map(address::site_network));
}
