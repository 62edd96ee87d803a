//! Who to stop mailing, going by complaints and opt-outs (RFC 6449 §4.3.1).

use std::collections::{BTreeMap, HashSet};

use super::{columns::Column, ids::EventId, table::Table};
use crate::{
    address_hash::AddressHash,
    report::{Category, address, fields, parties},
};

/// How much of a sender's mail a person no longer wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Reach {
    All,
    List,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Suppression {
    /// It is empty if only the sender's id for the subscriber is known.
    pub address: String,
    pub reach: Reach,
    /// How many messages ask for it.
    pub reports: usize,
    /// The latest event that does. It gives the reason and the sender's domain.
    pub latest: EventId,
    last_counted: EventId,
}

pub struct Suppressions {
    pub list: Vec<Suppression>,
    /// How many distinct addresses were too redacted to use.
    pub redacted: usize,
    /// How many distinct addresses were those of abuse desks.
    pub desks: usize,
}

/// The suppressions that `events`, which are newest first, call for.
pub fn collect(table: &Table, events: &[EventId]) -> Suppressions {
    let mut found: BTreeMap<_, Suppression> = BTreeMap::new();
    let mut redacted = HashSet::new();
    let mut desks = HashSet::new();
    let mut retracted = HashSet::new();
    for &event in events {
        if !may_be_about_mail(table, event) {
            continue;
        }
        let feedback_type = table.text(event, Column::Type);
        let original = table.event(event).original;
        for recipient in people_concerned(table, event) {
            let person = match recipient {
                "" => subscriber_id(table, event).to_owned(),
                address => address.to_lowercase(),
            };
            let reach = match feedback_type {
                // A later not-spam from the same person takes back a complaint, but never an opt-out.
                "not-spam" if original != 0 => {
                    retracted.insert((original, person));
                    continue;
                }
                "abuse" | "fraud" | "xarf" if !retracted.contains(&(original, person.clone())) => {
                    Reach::All
                }
                "opt-out" => Reach::All,
                "opt-out-list" => Reach::List,
                _ => continue,
            };
            if !recipient.is_empty() && !is_hash(recipient) && address::is_redacted(recipient) {
                redacted.insert(recipient);
                continue;
            }
            // A desk gets notices and passes them on. Only its own opt-out asks for no more mail.
            if parties::is_desk(recipient) && !fields::is_opt_out(feedback_type) {
                desks.insert(person);
                continue;
            }
            let sender = table.text(event, Column::Domain);
            // Customers who share a domain each number their own subscribers.
            let issuer_of_id = recipient
                .is_empty()
                .then(|| table.text(event, Column::Customer));
            let suppression = found
                .entry((person, sender, reach, issuer_of_id))
                .or_insert_with(|| Suppression {
                    address: recipient.into(),
                    reach,
                    reports: 1,
                    latest: event,
                    last_counted: event,
                });
            if table.message_of(suppression.last_counted) != table.message_of(event) {
                suppression.reports += 1;
                suppression.last_counted = event;
            }
        }
    }
    Suppressions {
        list: found.into_values().collect(),
        redacted: redacted.len(),
        desks: desks.len(),
    }
}

fn is_hash(recipient: &str) -> bool {
    AddressHash::in_place_of_address(recipient).is_some()
}

/// No mail can commit these, so whoever such an event names has not complained about one.
const NOT_BY_MAIL: [Category; 7] = [
    Category::Scan,
    Category::LoginAttack,
    Category::WebAttack,
    Category::Ddos,
    Category::Vulnerable,
    Category::Copyright,
    Category::Blocklist,
];

fn may_be_about_mail(table: &Table, event: EventId) -> bool {
    let category = table.text(event, Column::Category);
    !NOT_BY_MAIL.iter().any(|other| other.name() == category)
}

/// What the config's pattern has found, unless that is an address.
pub fn subscriber_id(table: &Table, event: EventId) -> &str {
    Some(table.text(event, Column::Subscriber))
        .filter(|found| !found.contains('@'))
        .unwrap_or_default()
}

/// An opt-out may name whom to remove. Otherwise it is those who got the mail. If they are all masked, it is the
/// address that the sender's own header gives, or an empty one where that gives an id.
pub(super) fn people_concerned(table: &Table, event: EventId) -> Vec<&str> {
    let removals = table.text(event, Column::RemovalRecipient);
    let is_named = fields::is_opt_out(table.text(event, Column::Type)) && !removals.is_empty();
    let people = if is_named {
        removals
    } else {
        table.text(event, Column::Recipient)
    };
    match table.text(event, Column::Subscriber) {
        subscriber if subscriber.is_empty() || !people.lines().all(address::is_redacted) => {
            people.lines().collect()
        }
        subscriber if subscriber.contains('@') => vec![subscriber],
        _ => vec![""],
    }
}
