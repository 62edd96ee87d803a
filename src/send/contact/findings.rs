//! What a search for contacts has found, and the order in which it is offered.

use super::registries;
use crate::{compose::values::strict_address, sorting::Sorting};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suggestion {
    pub address: String,
    /// The name of its `Source`, as `arfdesk contact` prints it.
    pub source: &'static str,
    pub reason: String,
    /// Whether a report may go there with no person looking. The sender's own domain may be the offender.
    pub is_trusted: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Findings {
    /// The best first.
    pub suggestions: Vec<Suggestion>,
    /// Look-ups that got no answer. They do not mean that there is no contact.
    pub failures: Vec<String>,
    /// What was not asked, or not believed, and why.
    pub remarks: Vec<String>,
}

/// Where a suggestion comes from, the best source first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum Source {
    Table,
    Cfbl,
    Dns,
    Rdap,
    LinkHost,
    Registrar,
    Domain,
}

struct Candidate {
    address: String,
    source: Source,
    reasons: Vec<String>,
}

/// Gathers suggestions in any order, and ranks them at the end.
#[derive(Default)]
pub struct Collector {
    candidates: Vec<Candidate>,
    invalid: Vec<String>,
    failures: Vec<String>,
    remarks: Vec<String>,
}

impl Collector {
    /// Adds an address, or a further reason for one. What cannot be written to is dropped.
    pub fn suggest(&mut self, address: &str, source: Source, reason: String) {
        let Some(address) = strict_address(address.trim()) else {
            return;
        };
        let mut candidates = self.candidates.iter_mut();
        match candidates.find(|known| known.address.eq_ignore_ascii_case(&address)) {
            // Further rows of the table, or further passes of one domain, add nothing.
            Some(known)
                if known.source == source && matches!(source, Source::Table | Source::Domain) => {}
            Some(known) if known.reasons.contains(&reason) => {}
            Some(known) => {
                known.source = known.source.min(source);
                known.reasons.push(reason);
            }
            None => self.candidates.push(Candidate {
                address,
                source,
                reasons: vec![reason],
            }),
        }
    }

    /// Notes that a registry could not validate an address, whichever source suggests it.
    pub fn mark_invalid(&mut self, address: &str) {
        self.invalid.push(address.trim().to_lowercase());
    }

    pub fn failure(&mut self, failure: String) {
        if !self.failures.contains(&failure) {
            self.failures.push(failure);
        }
    }

    pub fn remark(&mut self, remark: String) {
        if !self.remarks.contains(&remark) {
            self.remarks.push(remark);
        }
    }

    pub fn finish(self) -> Findings {
        let mut ranked = Vec::new();
        for candidate in self.candidates {
            let registry = registries::owner_of(&candidate.address);
            let is_invalid = self.invalid.contains(&candidate.address.to_lowercase());

            // The warnings come first, because a narrow screen cuts the reason off.
            let mut reasons = Vec::new();
            if let Some(name) = registry {
                reasons.push(format!("the registry {name}, not the network's operator"));
            }
            if is_invalid {
                reasons.push("marked invalid by the registry".to_owned());
            }
            reasons.extend(candidate.reasons);

            // The desk's own table is its own decision, and keeps its place.
            let may_demote = candidate.source != Source::Table;
            let rank = Rank {
                is_registry: may_demote && registry.is_some(),
                is_invalid: may_demote && is_invalid,
                source: candidate.source,
            };
            let suggestion = Suggestion {
                address: candidate.address,
                source: candidate.source.into(),
                reason: reasons.join("; "),
                is_trusted: !rank.is_registry
                    && !rank.is_invalid
                    && candidate.source != Source::Domain,
            };
            ranked.push((rank, suggestion));
        }
        ranked.order_by(|(rank, _)| *rank);
        Findings {
            suggestions: ranked.into_iter().map(|(_, found)| found).collect(),
            failures: self.failures,
            remarks: self.remarks,
        }
    }
}

/// The least is the best, and an earlier field counts for more than a later.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_registry: bool,
    is_invalid: bool,
    source: Source,
}
