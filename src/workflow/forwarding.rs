//! Divides a mail with several events among the customers it concerns, so that none gets another's events.

use std::{collections::BTreeMap, sync::Arc};

use bytes::Bytes;

use super::third_parties::Addressee;
use crate::{
    compose::{self, Draft, Item, Purpose, values},
    index::owners::Owners,
    present::panes::is_notice,
    report::{Event, Report, address, warning::Code},
};

/// What one recipient is to get of a mail.
pub struct Share {
    pub contact: Option<String>,
    /// The mail itself if all of it is theirs, and otherwise a new one with only their events.
    pub mail: Bytes,
}

/// One share for each customer among the `chosen` events, which are counted from 0. The events of no known customer
/// make one share together.
pub fn shares(file: Bytes, report: &Report, chosen: &[usize], owners: &Owners) -> Vec<Share> {
    let mut by_customer: BTreeMap<Option<String>, Vec<&Event>> = BTreeMap::new();
    for event in chosen.iter().filter_map(|&index| report.events.get(index)) {
        let customer = owners.of_event(event).and_then(|owner| owner.customer);
        by_customer.entry(customer).or_default().push(event);
    }
    if by_customer.is_empty() {
        return vec![Share {
            contact: None,
            mail: file,
        }];
    }
    let mut shares = Vec::new();
    for (customer, events) in by_customer {
        let contact = owners.of_event(events[0]).and_then(|owner| owner.contact);
        let addressee = Addressee::new(customer.as_deref(), &events, report, owners);
        // A mail that was read only in part may have anybody's events in the rest.
        let has_unread_events = events.len() > 1 && report.warnings.has(Code::LimitExceeded);
        let is_all_theirs = events.len() == report.events.len()
            && !has_unread_events
            && !(is_notice(report) && addressee.would_learn_of_others_from(report));
        let mail = if is_all_theirs {
            file.clone()
        } else {
            extract(report, &events, &addressee)
        };
        shares.push(Share { contact, mail });
    }
    shares
}

fn extract(report: &Report, events: &[&Event], addressee: &Addressee) -> Bytes {
    // Evidence that an event of somebody else has too, such as a whole table, would give that event away.
    let mut uses = BTreeMap::new();
    for original in report
        .events
        .iter()
        .filter_map(|event| event.original.as_ref())
    {
        *uses.entry(Arc::as_ptr(original)).or_insert(0) += 1;
    }
    let mut originals = Vec::new();
    for original in events.iter().filter_map(|event| event.original.as_ref()) {
        if let Some(remaining) = uses.get_mut(&Arc::as_ptr(original)) {
            *remaining -= 1;
            if *remaining == 0 {
                originals.push(original.as_ref());
            }
        }
    }
    let mut events: Vec<Event> = events.iter().map(|&event| event.clone()).collect();
    if is_notice(report) {
        // Prose does not always say which URL goes with which address.
        for event in events.iter_mut().filter(|event| event.source_ip.is_some()) {
            event
                .reported_uris
                .retain(|uri| !addressee.is_about_others(uri));
            event
                .sender_domains
                .retain(|domain| !addressee.is_about_others(domain));
        }
    }
    let events: Vec<&Event> = events.iter().collect();
    let log_lines = addressee.evidence_in(report);
    compose::extract::of_events(report, &events, &originals, &log_lines).into()
}

/// Why a draft must not go out, if its one To address would send a customer the share of another.
pub fn misdirection(draft: &Draft) -> Option<String> {
    if draft.purpose != Purpose::Forward {
        return None;
    }
    let typed = values::mailboxes(&draft.to).ok()?;
    let is_typed = |contact: &str| {
        typed
            .iter()
            .any(|mailbox| address::is_same(&mailbox.address, contact))
    };
    // Every typed address gets every item, so naming all the contacts is no way out.
    for theirs in draft.items.iter().filter(|item| is_typed(&item.to)) {
        if draft.items.iter().any(|item| is_foreign(item, theirs)) {
            return Some(format!(
                "{} would get other customers' events too. Leave To empty to send each their own",
                theirs.to
            ));
        }
    }
    None
}

/// Whether `item` is known to be about somebody else than `theirs`. Without a contact, it is so only when both were
/// divided out of one mail.
fn is_foreign(item: &Item, theirs: &Item) -> bool {
    if item.to.is_empty() {
        item.source == theirs.source
    } else {
        !address::is_same(&item.to, &theirs.to)
    }
}
