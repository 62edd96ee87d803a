//! Chooses the addresses that a notice accuses. A wrong address is worse than none.

use std::{
    collections::{HashMap, HashSet},
    net::IpAddr,
    ops::Range,
};

use super::roles::{Mention, Role};
use crate::report::{address, infer::letter::Letter, options::Options};

/// One address, with all that the letter says of it.
#[derive(Clone)]
pub struct Offender {
    pub ip: IpAddr,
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

/// The accused addresses, the likeliest first.
pub fn choose(letter: &Letter, mentions: &[Mention], options: &Options) -> Vec<Offender> {
    let mut suspects = suspects(letter, mentions, options);
    if suspects.iter().any(|suspect| suspect.is_in_own_network) {
        suspects.retain(|suspect| suspect.is_in_own_network);
        // One customer may attack another.
        if suspects.iter().any(|suspect| !suspect.is_cleared()) {
            suspects.retain(|suspect| !suspect.is_cleared());
        }
        suspects.sort_by_key(|suspect| !suspect.is_in_subject);
        return suspects;
    }
    suspects.retain(|suspect| !suspect.is_cleared() && !address::is_private(suspect.ip));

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
        let position = *positions.entry(mention.ip).or_insert(suspects.len());
        if position == suspects.len() {
            let mut networks = options.own_networks.iter();
            suspects.push(Offender {
                ip: mention.ip,
                places: Vec::new(),
                role: mention.role,
                is_in_subject: false,
                is_in_own_network: networks.any(|network| network.contains(&mention.ip)),
                is_called_victim: false,
                is_called_controller: false,
                is_logged: false,
                is_only_in_logs: true,
                lists: Vec::new(),
            });
        }
        let suspect = &mut suspects[position];
        suspect.places.push(mention.place.clone());
        suspect.role = suspect.role.max(mention.role);
        suspect.is_in_subject |= letter.subject.contains(&start) && mention.role != Role::Victim;
        suspect.is_called_victim |= mention.role == Role::Victim;
        suspect.is_called_controller |= mention.role == Role::Controller;
        suspect.is_only_in_logs &= letter.line_at(start).is_log;
        suspect.is_logged |= letter.line_at(start).is_log;
        suspect.lists.push(list);
    }
    suspects
}
