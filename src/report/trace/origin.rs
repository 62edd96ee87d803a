//! The source, the time of arrival and the envelope of a message, as its header shows them.

use std::net::IpAddr;

use jiff::Timestamp;

use super::{
    border,
    receiver_notes::{self, Found},
};
use crate::report::{
    address,
    headers::Headers,
    options::Options,
    received::{self, Hop},
};

const MOST_HOPS: usize = 200;

/// Microsoft names the recipient in this field when it reports a message.
const MICROSOFT_RECIPIENT: &str = "X-HmXmrOriginalRecipient";

/// The fields in which delivery agents note the recipient.
const DELIVERY_FIELDS: [&str; 5] = [
    MICROSOFT_RECIPIENT,
    "X-Original-To",
    "Envelope-To",
    "X-Apparently-To",
    "Delivered-To",
];

/// The Received lines, the latest first.
pub fn hops(headers: &Headers) -> Vec<Hop<'_>> {
    headers
        .all("Received")
        .take(MOST_HOPS)
        .map(received::parse)
        .collect()
}

/// How many Received lines stand above the first field of this name.
fn hops_above(field: &str, headers: &Headers) -> usize {
    let names = headers.iter().map(|(name, _)| name);
    let above = names.take_while(|name| !name.eq_ignore_ascii_case(field));
    above
        .filter(|name| name.eq_ignore_ascii_case("Received"))
        .count()
}

pub struct Origin {
    pub source_ip: Found<IpAddr>,
    pub arrival_date: Option<Timestamp>,
    /// The index in [`hops`] of the hop where the message entered the receiving site.
    pub border: Option<usize>,
    /// Every address that the header names as a peer.
    pub peers: Vec<IpAddr>,
    /// The recipient that the border's Received line names, or without a border, the latest line.
    envelope_recipient: Option<String>,
    /// The sender that the border's Received line names.
    envelope_from: Option<String>,
}

impl Origin {
    /// `stated` is the source that a report names. A hop with that peer is taken as the border.
    pub fn of(headers: &Headers, stated: Option<IpAddr>, options: &Options) -> Self {
        let hops = hops(headers);
        let is_outside = |ip| border::is_outside(ip, options);

        // A check of a local filter or of our own relay says nothing about where the border is.
        let checked = receiver_notes::checked_client(headers)
            .filter(|&(ip, _)| !ip.is_loopback() && !border::is_relay(ip, options));
        let check = checked.map(|(client, field)| border::Check {
            client,
            hops_above: hops_above(field, headers),
        });
        let border = border::find(&hops, stated, check, options);
        let border_hop = border.map(|index| &hops[index]);

        // A private client can mark the border, but without a hop of its own it is no source.
        let checked_outside = checked.filter(|&(ip, _)| is_outside(ip));
        let source_ip = match border_hop.and_then(|hop| hop.peer) {
            Some(peer) => Some((peer, "Received")),
            None => checked_outside.or_else(|| receiver_notes::stamped_client(headers, is_outside)),
        };

        let mut peers: Vec<_> = hops.iter().filter_map(|hop| hop.peer).collect();
        peers.extend(checked_outside.map(|(ip, _)| ip));

        let latest_date = hops.iter().find_map(|hop| hop.date);
        let recipient = border_hop.or(hops.first()).and_then(|hop| hop.recipient);
        let sender = border_hop.and_then(|hop| hop.envelope_from);
        Self {
            source_ip,
            arrival_date: border_hop.and_then(|hop| hop.date).or(latest_date),
            border,
            peers,
            envelope_recipient: recipient.and_then(address::first),
            envelope_from: sender.and_then(address::first),
        }
    }

    /// The envelope sender.
    pub fn mail_from(&self, headers: &Headers) -> Found<String> {
        // A Return-Path has the last word even when it is empty, as it is in a bounce.
        if let Some(path) = headers.get("Return-Path") {
            return Some((address::first(path)?, "Return-Path"));
        }
        if let Some(sender) = &self.envelope_from {
            return Some((sender.clone(), "Received"));
        }
        receiver_notes::checked_sender(headers)
    }

    /// The envelope recipient, or if the header does not show one, those in To.
    pub fn recipients(&self, headers: &Headers) -> Found<Vec<String>> {
        if let Some(recipient) = headers.address(MICROSOFT_RECIPIENT) {
            return Some((vec![recipient], MICROSOFT_RECIPIENT));
        }
        if let Some(recipient) = &self.envelope_recipient {
            return Some((vec![recipient.clone()], "Received"));
        }
        for field in DELIVERY_FIELDS {
            if let Some(recipient) = headers.address(field) {
                return Some((vec![recipient], field));
            }
        }
        let addressed = address::list(headers.get("To")?);
        (!addressed.is_empty()).then_some((addressed, "To"))
    }
}
