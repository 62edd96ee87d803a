//! Finds whom a notice names besides the customer that it is forwarded to.

use std::{collections::HashSet, net::IpAddr};

use crate::{
    index::owners::Owners,
    report::{Event, Report, address, content::Content, refang},
};

const MOST_EVIDENCE_LINES: usize = 50;
/// Stands for what would name somebody else.
pub const WITHHELD: &str = "[withheld]";

/// The customer that is to get some of a notice's events.
pub struct Addressee<'a> {
    owners: &'a Owners,
    customer: Option<&'a str>,
    own_sources: HashSet<IpAddr>,
    /// The sources of the events that it does not get.
    other_sources: HashSet<IpAddr>,
}

impl<'a> Addressee<'a> {
    pub fn new(
        customer: Option<&'a str>,
        events: &[&Event],
        report: &Report,
        owners: &'a Owners,
    ) -> Self {
        let own_sources: HashSet<_> = events.iter().filter_map(|event| event.source_ip).collect();
        let all_sources = report.events.iter().filter_map(|event| event.source_ip);
        Self {
            owners,
            customer,
            other_sources: all_sources.filter(|ip| !own_sources.contains(ip)).collect(),
            own_sources,
        }
    }

    /// Whether the mail names another customer anywhere, as a victim or in a line that made no event.
    pub fn would_learn_of_others_from(&self, report: &Report) -> bool {
        let content = Content::of(&report.message);
        let subject = report.message.headers.text("Subject").unwrap_or_default();
        let mut files = content.attachments.iter();
        self.is_about_others(&subject)
            || self.is_about_others(&content.text)
            || files.any(|file| self.is_about_others(&String::from_utf8_lossy(&file.data)))
    }

    /// Whether `text` has the source of another's event, or an address or a domain of another customer.
    pub fn is_about_others(&self, text: &str) -> bool {
        let is_another = |name: Option<String>| name.is_some() && name.as_deref() != self.customer;
        let is_anothers_address = |ip: IpAddr| {
            !self.own_sources.contains(&ip)
                && (self.other_sources.contains(&ip) || is_another(self.owners.customer_at(ip)))
        };
        let text = refang(text).to_lowercase();
        addresses_in(&text).into_iter().any(is_anothers_address)
            || hosts_in(&text).any(|host| is_another(self.owners.customer_with_domain(host)))
    }

    /// The log lines that show its own addresses at work, and name no other customer.
    pub fn evidence_in<'r>(&self, report: &'r Report) -> Vec<&'r str> {
        // A line of a table or a feed says no more than its event, and may be one line for many events.
        if !report.facts.inferred {
            return Vec::new();
        }
        let exhibits = report.explanation.exhibits.iter();
        self.own_lines(exhibits.flat_map(|exhibit| exhibit.text.lines()))
    }

    pub fn own_lines<'t>(&self, lines: impl Iterator<Item = &'t str>) -> Vec<&'t str> {
        let is_theirs = |line: &&str| {
            let addresses = addresses_in(&refang(line));
            addresses.iter().any(|ip| self.own_sources.contains(ip)) && !self.is_about_others(line)
        };
        lines.filter(is_theirs).take(MOST_EVIDENCE_LINES).collect()
    }

    /// A log line without the IP addresses that are not its own, such as the victim's.
    pub fn without_other_addresses(&self, line: &str) -> String {
        let is_in_address = |c: char| c.is_ascii_hexdigit() || c == '.' || c == ':';
        withhold_runs(&refang(line), is_in_address, |run| {
            let addresses = addresses_in(run);
            !addresses.is_empty() && !addresses.iter().any(|ip| self.own_sources.contains(ip))
        })
    }
}

/// The text without the host names of the organisation that has `domain`.
pub fn without_hosts_of(domain: &str, text: &str) -> String {
    let organisation = address::organisation(domain);
    let is_in_host = |c: char| c.is_ascii_alphanumeric() || c == '.' || c == '-';
    withhold_runs(text, is_in_host, |run| {
        let host = run.trim_matches('.').to_lowercase();
        host.contains('.') && address::organisation(&host) == organisation
    })
}

fn withhold_runs(
    text: &str,
    is_in_run: impl Fn(char) -> bool,
    is_secret: impl Fn(&str) -> bool,
) -> String {
    let mut kept = String::new();
    for piece in text.split_inclusive(|c| !is_in_run(c)) {
        let run = piece.trim_end_matches(|c| !is_in_run(c));
        kept += if is_secret(run) { WITHHELD } else { run };
        kept += &piece[run.len()..];
    }
    kept
}

/// Whatever could be an address, with or without a port after it. To find too many gives nothing away.
fn addresses_in(text: &str) -> Vec<IpAddr> {
    let mut found = Vec::new();
    for run in text.split(|c: char| !c.is_ascii_digit() && c != '.') {
        let numbers: Vec<&str> = run.trim_start_matches('.').splitn(5, '.').take(4).collect();
        if numbers.len() == 4 {
            found.extend(numbers.join(".").parse::<IpAddr>());
        }
    }
    for run in text.split(|c: char| !c.is_ascii_hexdigit() && c != ':') {
        // A label such as `src:` or `IPv6:` may run into the address, and so may a port.
        let after_label = run.split_once(':').map_or(run, |(_, rest)| rest);
        let before_port = run.rsplit_once(':').map_or(run, |(start, _)| start);
        for candidate in [run, after_label, before_port] {
            found.extend(candidate.parse::<IpAddr>());
        }
    }
    found
}

fn hosts_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '.' && c != '-')
        .map(|word| word.trim_matches('.'))
        .filter(|word| word.contains('.'))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::owners::Customer;

    #[test]
    fn another_customers_domain_counts_even_when_defanged() {
        let customer = |name: &str| Customer {
            name: name.into(),
            domains: vec![format!("{name}.example")],
            ..Customer::default()
        };
        let customers = vec![customer("acme"), customer("bolt")];
        let owners = Owners::new(&Customer::default(), customers, None);
        let acme = Addressee::new(Some("acme"), &[], &Report::default(), &owners);
        assert!(acme.is_about_others("See hxxp://WWW.bolt[.]example/login."));
        assert!(!acme.is_about_others("See www.acme.example and thunderbolt.example."));
    }

    #[test]
    fn addresses_are_found_in_the_notations_of_logs() {
        let line =
            "SRC=192.0.2.1 192.0.2.2.443 > out:192.0.2.3/80 [2001:db8::4]:22 src:2001:db8::5.";
        let found: Vec<_> = addresses_in(line).iter().map(IpAddr::to_string).collect();
        for expected in [
            "192.0.2.1",
            "192.0.2.2",
            "192.0.2.3",
            "2001:db8::4",
            "2001:db8::5",
        ] {
            assert!(found.iter().any(|ip| ip == expected), "{expected}");
        }
    }
}
