//! Chooses the addresses that a prose report accuses. A wrong address is worse than none.

use std::{net::IpAddr, ops::Range};

use hashbrown::{HashMap, HashSet};
use ipnet::IpNet;

use super::roles::{Mention, Role};
use crate::{
    report::{address, infer::letter::Letter, options::Options},
    sorting::Sorting,
};

/// One address, with all that the letter says of it.
#[derive(Clone)]
pub struct Offender {
    pub ip: IpAddr,
    /// The range that `ip` starts, if that is what the letter names.
    pub network: Option<IpNet>,
    /// Where it is mentioned, in order. There is always at least one place.
    pub places: Vec<Range<usize>>,
    /// The most suspect role that it has anywhere.
    pub role: Role,
    pub is_in_subject: bool,
    pub is_in_own_network: bool,
    is_called_victim: bool,
    is_called_controller: bool,
    is_logged: bool,
    pub is_only_in_logs: bool,
    pub is_only_in_urls: bool,
    /// The lists that it stands in, each known by the offset where it starts.
    lists: Vec<usize>,
}

impl Offender {
    pub fn has_cue(&self) -> bool {
        self.role != Role::Unexplained || self.is_in_subject || self.is_in_own_network
    }

    /// Where it was found, to finish "worked out from".
    pub fn found_in(&self) -> &'static str {
        if self.is_in_subject {
            "the subject"
        } else if self.is_only_in_logs {
            "the log lines"
        } else {
            "the text"
        }
    }

    /// A log of both directions has the offender on either side of its arrows.
    fn is_cleared(&self) -> bool {
        self.is_called_victim && self.role < Role::From
    }
}

#[derive(Default)]
pub struct Chosen {
    /// The likeliest first.
    pub offenders: Vec<Offender>,
    /// How many more are accused, and left out for being in none of the desk's networks.
    pub foreign: usize,
}

/// The desk's networks choose among the suspects. They never make one of a victim or a bystander.
pub fn choose(letter: &Letter, mentions: &[Mention], options: &Options) -> Chosen {
    let mut suspects = suspects(letter, mentions, options);
    suspects.retain(|suspect| {
        !suspect.is_cleared() && (suspect.is_in_own_network || !address::is_private(suspect.ip))
    });
    keep_ranges_or_addresses(&mut suspects);
    let accused = accused_by_words(suspects.clone());
    let first = accused.first();
    let accused_addresses: HashSet<_> = accused.iter().map(|one| one.ip).collect();
    let is_offender = |suspect: &Offender| {
        let is_accused = accused_addresses.contains(&suspect.ip);
        // A log that is pasted for one address has lines about others too.
        let is_bystander = suspect.is_only_in_logs
            && first.is_some_and(|first| !first.is_only_in_logs && first.is_logged);
        // Where the words accuse one address, another needs more than a mention.
        let is_settled =
            first.is_some_and(|first| first.is_in_own_network || first.role >= Role::From);
        let stands_aside = is_settled && suspect.role < Role::From && !suspect.is_in_subject;
        suspect.is_in_own_network && (is_accused || !(is_bystander || stands_aside))
    };
    suspects.retain(is_offender);
    if suspects.is_empty() {
        return Chosen {
            offenders: accused,
            foreign: 0,
        };
    }
    suspects.order_by(|suspect| !suspect.is_in_subject);
    Chosen {
        offenders: suspects,
        foreign: accused.iter().filter(|one| !one.is_in_own_network).count(),
    }
}

/// A range is mostly where an address lies. It is the offender if it heads the report, if no address is named, or
/// if it is accused beside addresses that lie elsewhere.
fn keep_ranges_or_addresses(suspects: &mut Vec<Offender>) {
    const MOST_COMPARED: usize = 1000;
    let is_range = |suspect: &Offender| suspect.network.is_some();
    let heads = |range: bool| {
        suspects
            .iter()
            .any(|one| one.is_in_subject && is_range(one) == range)
    };
    if suspects.iter().all(is_range) || (heads(true) && !heads(false)) {
        suspects.retain(|suspect| is_range(suspect) && suspect.has_cue());
    } else {
        let addresses = Vec::from_iter(
            suspects
                .iter()
                .filter(|one| !is_range(one))
                .map(|one| one.ip)
                .take(MOST_COMPARED),
        );
        let is_accused_apart = |range: IpNet, role| {
            role >= Role::Source && !addresses.iter().any(|ip| range.contains(ip))
        };
        suspects.retain(|suspect| {
            suspect
                .network
                .is_none_or(|range| is_accused_apart(range, suspect.role))
        });
    }
}

fn accused_by_words(mut suspects: Vec<Offender>) -> Vec<Offender> {
    let rank = |suspect: &Offender| {
        let is_mere_controller = suspect.is_called_controller && suspect.role < Role::Source;
        Rank {
            is_in_subject: suspect.is_in_subject,
            is_accused: suspect.role >= Role::Source,
            is_undisputed: !suspect.is_called_victim && !is_mere_controller,
            // A bare noun says so little that the earlier address is the better guess.
            role: if suspect.role == Role::Unexplained {
                Role::Named
            } else {
                suspect.role
            },
        }
    };
    // Of equals, the last is the maximum, so the search runs backwards.
    let Some(first) = suspects.iter().rev().max_by_key(|one| rank(one)).cloned() else {
        return Vec::new();
    };
    let lists: HashSet<usize> = first.lists.iter().copied().collect();
    suspects.retain(|other| {
        let shares_list = other.lists.iter().any(|list| lists.contains(list));
        other.ip != first.ip
            && !other.is_called_victim
            && (shares_list || is_accused_too(other, &first))
    });
    suspects.insert(0, first);
    suspects
}

/// The fields are compared in order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_in_subject: bool,
    is_accused: bool,
    is_undisputed: bool,
    role: Role,
}

fn is_accused_too(other: &Offender, first: &Offender) -> bool {
    if other.is_in_subject || other.role == Role::Yours {
        return true;
    }
    // A pasted log often has lines about other networks' addresses than the one that is named.
    if other.is_only_in_logs && !first.is_only_in_logs {
        return false;
    }
    // Where the log bears the subject out, an "affected server" below it is the writer's.
    if first.is_in_subject && first.is_logged && !other.is_logged {
        return false;
    }
    let is_alike = other.role == first.role && other.role != Role::Unexplained;
    other.role == Role::Source || (is_alike && !first.is_in_subject)
}

fn suspects(letter: &Letter, mentions: &[Mention], options: &Options) -> Vec<Offender> {
    let mut suspects: Vec<Offender> = Vec::new();
    let mut positions = HashMap::new();
    let mut list = 0;
    for mention in mentions
        .iter()
        .filter(|mention| mention.role != Role::Noise)
    {
        let start = mention.place.start;
        if !mention.is_listed {
            list = start;
        }
        let position = *positions
            .entry((mention.ip, mention.network))
            .or_insert(suspects.len());
        if position == suspects.len() {
            let mut networks = options.own_networks.iter();
            suspects.push(Offender {
                ip: mention.ip,
                network: mention.network,
                places: Vec::new(),
                role: mention.role,
                is_in_subject: false,
                is_in_own_network: networks.any(|network| network.contains(&mention.ip)),
                is_called_victim: false,
                is_called_controller: false,
                is_logged: false,
                is_only_in_logs: true,
                is_only_in_urls: true,
                lists: Vec::new(),
            });
        }
        let suspect = &mut suspects[position];
        suspect.places.push(mention.place.clone());
        suspect.role = suspect.role.max(mention.role);
        suspect.is_in_subject |= letter.subject.contains(&start) && mention.role != Role::Victim;
        suspect.is_called_victim |= mention.role == Role::Victim;
        suspect.is_called_controller |= mention.role == Role::Controller;
        let is_logged = letter.line_at(start).is_log;
        suspect.is_only_in_logs &= is_logged;
        suspect.is_only_in_urls &= letter.plain[..start].ends_with("//");
        suspect.is_logged |= is_logged;
        suspect.lists.push(list);
    }
    suspects
}
