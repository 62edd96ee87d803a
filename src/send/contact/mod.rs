//! Whom to report to: suggestions with their reasons, from the desk's own table, the original, DNS and RDAP.

mod cache;
mod cfbl;
mod dns;
mod rdap;

use std::{
    net::{IpAddr, SocketAddr},
    path::PathBuf,
    time::Duration,
};

use ipnet::IpNet;

use crate::{
    compose::values::strict_address,
    report::{self, address, auth_results, mime::Entity},
};

/// A row of the desk's contacts table.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Contact {
    pub address: String,
    pub networks: Vec<IpNet>,
    pub domains: Vec<String>,
    /// The feedback types that it takes; empty for all.
    pub types: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub table: Vec<Contact>,
    /// Whether the form looks contacts up without being asked.
    pub automatic: bool,
    /// Set in the demo, where nothing may leave the machine.
    pub forbidden: bool,
    /// `None` for the system's.
    pub resolver: Option<SocketAddr>,
    /// Empty to skip that look-up.
    pub abusix_zone: String,
    /// `None` to find the registry through IANA; empty to skip RDAP.
    pub rdap_base: Option<String>,
    pub timeout: Duration,
    pub cache_dir: Option<PathBuf>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suggestion {
    pub address: String,
    /// `table`, `cfbl`, `dns`, `rdap` or `domain`.
    pub source: &'static str,
    pub reason: String,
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

pub struct Question<'a> {
    pub source_ip: Option<IpAddr>,
    pub original: Option<&'a Entity>,
    pub feedback_type: &'a str,
    pub may_use_network: bool,
}

impl Findings {
    fn suggest(&mut self, address: &str, source: &'static str, reason: String) {
        let Some(address) = strict_address(address.trim()) else {
            return;
        };
        match self
            .suggestions
            .iter_mut()
            .find(|known| known.address.eq_ignore_ascii_case(&address))
        {
            Some(known) if known.source != source => {
                known.reason = format!("{}; {reason}", known.reason)
            }
            Some(_) => {}
            None => self.suggestions.push(Suggestion {
                address,
                source,
                reason,
            }),
        }
    }
}

pub fn find(question: &Question, options: &Options, reader: &report::Options) -> Findings {
    let mut findings = Findings::default();
    let headers = question.original.map(|original| &original.headers);
    let senders: Vec<_> = ["From", "Return-Path"]
        .iter()
        .filter_map(|name| headers?.address(name))
        .map(|sender| address::domain_of(&sender))
        .collect();
    from_table(question, &senders, &options.table, &mut findings);

    let results = headers
        .into_iter()
        .flat_map(|headers| headers.all("Authentication-Results"))
        .take(16)
        .map(auth_results::parse);
    let verdicts = results
        .filter(|results| {
            results
                .server
                .as_ref()
                .is_some_and(|server| reader.trusts(server))
        })
        .flat_map(|results| results.verdicts);
    let passed = verdicts.filter(|verdict| {
        verdict.result == "pass" && ["dkim", "spf", "dmarc"].contains(&verdict.method.as_str())
    });
    let mut authenticated: Vec<_> = passed
        .filter_map(|verdict| Some((verdict.domain()?, verdict.method.to_uppercase())))
        .collect();
    if question.may_use_network && options.forbidden {
        findings
            .remarks
            .push("The demo makes no network look-ups".into());
    } else if question.may_use_network {
        authenticated.extend(
            from_network(question, options, &mut findings)
                .into_iter()
                .map(|domain| (domain, "DKIM".into())),
        );
    }
    for (domain, method) in authenticated {
        let reason = format!("{domain} passed {method}; it may be the offender");
        findings.suggest(
            &format!("abuse@{}", address::organisation(&domain)),
            "domain",
            reason,
        );
    }
    findings
}

/// The narrowest network first, then domains, then the rows that name neither.
fn from_table(question: &Question, senders: &[String], table: &[Contact], findings: &mut Findings) {
    let mut matches = Vec::new();
    for contact in table {
        let is_for_type = contact.types.is_empty()
            || contact
                .types
                .iter()
                .any(|kind| kind == question.feedback_type);
        let network = contact
            .networks
            .iter()
            .filter(|network| question.source_ip.is_some_and(|ip| network.contains(&ip)))
            .max_by_key(|network| network.prefix_len());
        let domain = contact.domains.iter().find(|domain| {
            senders
                .iter()
                .any(|sender| address::is_within(sender, domain))
        });
        let (rank, about) = match (network, domain) {
            _ if !is_for_type => continue,
            (Some(network), _) => (2 + usize::from(network.prefix_len()), network.to_string()),
            (None, Some(domain)) => (1, domain.clone()),
            _ if contact.networks.is_empty() && contact.domains.is_empty() => {
                (0, format!("{} reports", question.feedback_type))
            }
            _ => continue,
        };
        matches.push((
            std::cmp::Reverse((rank, !contact.types.is_empty())),
            contact,
            about,
        ));
    }
    matches.sort_by_key(|(rank, ..)| *rank);
    matches.into_iter().for_each(|(_, contact, about)| {
        findings.suggest(
            &contact.address,
            "table",
            format!("your contact for {about}"),
        )
    });
}

/// Runs the look-ups side by side, and gives the domains whose DKIM signatures verify.
fn from_network(question: &Question, options: &Options, findings: &mut Findings) -> Vec<String> {
    let ip = question.source_ip.filter(|&ip| !address::is_private(ip));
    if let Some(private) = question.source_ip.filter(|_| ip.is_none()) {
        findings.remarks.push(format!(
            "{private} is a private address and is not looked up"
        ));
    }
    let (signatures, by_dns, by_rdap) = std::thread::scope(|scope| {
        let by_dns = scope.spawn(|| {
            ip.filter(|_| !options.abusix_zone.is_empty())
                .map(|ip| dns::abuse_contacts(ip, options))
        });
        let by_rdap = scope.spawn(|| {
            ip.filter(|_| options.rdap_base.as_deref() != Some(""))
                .map(|ip| rdap::abuse_contacts(ip, options))
        });
        let signatures = question
            .original
            .map(|original| dns::verify_dkim(original, options, &mut findings.failures));
        (
            signatures.unwrap_or_default(),
            by_dns.join().ok().flatten(),
            by_rdap.join().ok().flatten(),
        )
    });
    for (contact, verdict) in question
        .original
        .map(|original| cfbl::addresses(&original.headers, &signatures))
        .unwrap_or_default()
    {
        match verdict {
            Ok(()) => findings.suggest(
                &contact,
                "cfbl",
                "the sender's CFBL-Address, covered by DKIM".into(),
            ),
            Err(why) => findings.remarks.push(format!(
                "CFBL-Address {contact} is not used: {why} (RFC 9477 §3.1)"
            )),
        }
    }
    for (source, name, answer) in [("dns", "Abusix DNS", by_dns), ("rdap", "RDAP", by_rdap)] {
        match ip.zip(answer) {
            Some((ip, Ok(contacts))) => contacts.iter().for_each(|contact| {
                findings.suggest(contact, source, format!("abuse contact of {ip} by {name}"))
            }),
            Some((ip, Err(cause))) => findings
                .failures
                .push(format!("The {name} look-up of {ip} got no answer: {cause}")),
            None => {}
        }
    }
    signatures
        .into_iter()
        .map(|signature| signature.domain)
        .collect()
}
