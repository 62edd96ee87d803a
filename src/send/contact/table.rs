//! Suggestions from the desk's own contacts table.

use std::cmp::Reverse;

use super::{
    findings::{Collector, Source},
    options::Contact,
    question::Question,
};
use crate::{report::address, sorting::Sorting};

/// How closely a row fits. A later variant is closer, and so is a longer prefix.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// The row names neither a network nor a domain.
    Anyone,
    Domain,
    Network {
        prefix_length: u8,
    },
}

struct Match<'a> {
    contact: &'a Contact,
    fit: Fit,
    /// What the row is the contact for, in words.
    covers: String,
}

/// Suggests the rows that fit, the closest first. Of two that fit equally, one that names the
/// feedback type comes before one for all types.
pub fn suggest(question: &Question, table: &[Contact], collector: &mut Collector) {
    let senders = sender_domains(question);
    let mut matches: Vec<_> = table
        .iter()
        .filter_map(|contact| match_row(contact, question, &senders))
        .collect();
    matches.order_by(|found| (Reverse(found.fit), found.contact.types.is_empty()));
    for found in matches {
        let reason = format!("your contact for {}", found.covers);
        collector.suggest(&found.contact.address, Source::Table, reason);
    }
}

fn sender_domains(question: &Question) -> Vec<String> {
    let Some(original) = question.original else {
        return question.hosts.to_vec();
    };
    ["From", "Return-Path"]
        .iter()
        .filter_map(|name| original.headers.address(name))
        .map(|sender| address::domain_of(&sender))
        .collect()
}

fn match_row<'a>(
    contact: &'a Contact,
    question: &Question,
    senders: &[String],
) -> Option<Match<'a>> {
    let names_type = contact
        .types
        .iter()
        .any(|kind| kind == question.feedback_type);
    if !names_type && !contact.types.is_empty() {
        return None;
    }
    let found = |fit, covers| {
        Some(Match {
            contact,
            fit,
            covers,
        })
    };

    let narrowest = contact
        .networks
        .iter()
        .filter(|network| question.source_ip.is_some_and(|ip| network.contains(&ip)))
        .max_by_key(|network| network.prefix_len());
    if let Some(network) = narrowest {
        let prefix_length = network.prefix_len();
        return found(Fit::Network { prefix_length }, network.to_string());
    }
    for domain in &contact.domains {
        if senders
            .iter()
            .any(|sender| address::is_within(sender, domain))
        {
            return found(Fit::Domain, domain.clone());
        }
    }
    if contact.networks.is_empty() && contact.domains.is_empty() {
        return found(Fit::Anyone, format!("{} reports", question.feedback_type));
    }
    None
}
