//! Hides where a mail was received. A small domain names its one user, and that of a spamtrap is worthless once known.

use std::{
    collections::{BTreeSet, HashSet},
    net::IpAddr,
    sync::LazyLock,
};

use regex::Regex;

use super::{WITHHELD, concealer::Audience, pattern};
use crate::{
    compose::redaction::{Layers, People, is_role},
    report::{Format, Report, address, headers::Headers, part_text, trace},
};

/// Stands for a hidden domain. It keeps an address or a host name well formed (RFC 2606 §2).
pub const HIDDEN_DOMAIN: &str = "withheld.invalid";

/// An address at one of these says nothing about its owner. A name that ends in a dot stands for any suffix.
#[rustfmt::skip]
const PUBLIC_PROVIDERS: &[&str] = &[
    "gmail.com", "googlemail.com", "google.com", "outlook.", "hotmail.", "live.com", "live.co.uk", "live.fr", "live.nl",
    "msn.com", "office365.com", "yahoo.", "yahoodns.net", "ymail.com", "aol.com", "icloud.com", "me.com", "mac.com",
    "gmx.", "web.de", "t-online.de", "freenet.de", "mail.com", "proton.me", "protonmail.", "tutanota.com", "fastmail.",
    "messagingengine.com", "zoho.com", "orange.fr", "free.fr", "laposte.net", "sfr.fr", "libero.it", "virgilio.it",
    "seznam.cz", "wp.pl", "onet.pl", "interia.pl", "o2.pl", "mail.ru", "yandex.", "rambler.ru", "ukr.net", "qq.com",
    "163.com", "126.com", "sina.com", "naver.com", "daum.net", "hanmail.net", "docomo.ne.jp", "uol.com.br",
    "comcast.net", "att.net", "verizon.net", "btinternet.com",
];

static TRAP_WORDS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)spam.?trap|\btraps?\b|honey.?pot|spam.?falle|piège|trampa|armadilha|trappola|pułapk|ловушк|пастк|トラップ|蜜罐",
    )
});

/// The registered domains of a complaint's recipients, of their servers, and of whoever wrote it.
pub struct HiddenDomains {
    /// The domain of the provider whose feedback loop has sent the report. It is not hidden.
    provider: Option<String>,
    is_about_a_trap: bool,
    pub organisations: BTreeSet<String>,
    /// Matches a hidden domain with the labels before it.
    hosts: Vec<Regex>,
}

impl HiddenDomains {
    pub fn of(report: &Report, people: &People, layers: &Layers, audience: &Audience) -> Self {
        let reporter = report.facts.reporter.as_deref();
        Self::with_reporter(reporter, report, people, layers, audience)
    }

    /// `reporter` is none for a spam as it was caught: whoever wrote that is the accused.
    pub fn with_reporter(
        reporter: Option<&str>,
        report: &Report,
        people: &People,
        layers: &Layers,
        audience: &Audience,
    ) -> Self {
        let is_about_a_trap = is_about_a_trap(report);
        let is_feedback_loop = matches!(
            report.format,
            Format::Arf | Format::Jmrp | Format::Xarf | Format::Spamcop
        );
        let provider =
            reporter.filter(|reporter| is_feedback_loop && is_role(reporter) && !is_about_a_trap);
        let mut domains = Self {
            provider: provider.map(|provider| organisation_of(&address::domain_of(provider))),
            is_about_a_trap,
            organisations: BTreeSet::new(),
            hosts: Vec::new(),
        };

        let addresses = people.hidden.iter().map(|person| person.address.as_str());
        let mut hosts = Vec::from_iter(addresses.chain(reporter).map(address::domain_of));
        for original in &layers.originals {
            let hops = trace::hops(&original.headers);
            let receiving = hops
                .iter()
                .take(receiving_hops(&original.headers, audience.own_sources));
            hosts.extend(receiving.filter_map(|hop| Some(hop.by?.to_owned())));
        }
        hosts.retain(|host| address::is_domain(&address::ascii_domain(host)) && host.contains('.'));
        hosts.retain(|host| !(audience.has_host)(host) && !domains.is_provider(host));
        let organisations = BTreeSet::from_iter(hosts.iter().map(|host| organisation_of(host)));
        for organisation in organisations.iter().cloned() {
            let (in_unicode, _) = idna::domain_to_unicode(&organisation);
            for spelling in BTreeSet::from([organisation, in_unicode]) {
                domains.hosts.extend(hosts_under(&spelling));
            }
        }
        domains.organisations = organisations;
        domains
    }

    /// Whether a host is the reporting provider's or a public one's.
    pub fn is_provider(&self, host: &str) -> bool {
        let organisation = organisation_of(host);
        let is_public = PUBLIC_PROVIDERS.iter().any(|provider| {
            organisation == *provider
                || (provider.ends_with('.') && organisation.starts_with(provider))
        });
        !self.is_about_a_trap && (is_public || self.provider.as_ref() == Some(&organisation))
    }

    pub fn withheld_from(&self, text: &str) -> String {
        let mut text = text.to_owned();
        for hosts in &self.hosts {
            text = without_hosts(&text, hosts);
        }
        text
    }
}

/// One character may both end a host and come before the next, so each search starts where the last host ended.
fn without_hosts(text: &str, hosts: &Regex) -> String {
    let mut shown = String::with_capacity(text.len());
    let mut copied = 0;
    while let Some(host) = hosts
        .captures_at(text, copied)
        .and_then(|found| found.name("host"))
    {
        shown += &text[copied..host.start()];
        shown += HIDDEN_DOMAIN;
        copied = host.end();
    }
    shown + &text[copied..]
}

/// A bounce address or a link may spell the dots in another way. No real domain is too long for a pattern.
fn hosts_under(domain: &str) -> Option<Regex> {
    let labels: Vec<_> = domain.split('.').map(regex::escape).collect();
    let domain = labels.join(r"(?:[._=-]|\[\.\]|%2e|&#0*46;|&#x0*2e;|&period;)");
    let source = format!(
        r"(?i)(?:^|%[0-9a-f]{{2}}|[^a-z0-9])(?<host>(?:[a-z0-9-]+(?:\.|\[\.\]))*{domain})(?:$|[^a-z0-9])"
    );
    Regex::new(&source).ok()
}

fn organisation_of(host: &str) -> String {
    address::organisation(&address::ascii_domain(host.trim_matches('.'))).to_owned()
}

fn is_about_a_trap(report: &Report) -> bool {
    let is_own_original = report.is_own_original();
    let cover = (!is_own_original).then(|| part_text::opening(&report.carrier));
    let sender = report
        .carrier
        .headers
        .get("From")
        .filter(|_| !is_own_original);
    let fields = report.fields.iter().flat_map(|(name, value)| [name, value]);
    let mut texts = fields
        .chain(cover.as_deref())
        .chain(sender)
        .chain(report.facts.subject.as_deref());
    texts.any(|text| TRAP_WORDS.is_match(text))
}

/// How many Received lines, from the top, the recipient's side wrote: all down to the one that names the source.
pub fn receiving_hops(headers: &Headers, sources: &HashSet<IpAddr>) -> usize {
    let names_source = |line: &str| addresses_in(line).iter().any(|ip| sources.contains(ip));
    let handover = headers.all("Received").position(names_source);
    handover.map_or(usize::MAX, |index| index + 1)
}

/// The text without any IP address but those of `kept`.
pub fn without_other_addresses(text: &str, kept: &HashSet<IpAddr>) -> String {
    without_runs(text, |run| {
        let addresses = addresses_in(run);
        // Colons may join two IPv4 addresses in one run. An IPv6 address has several readings, of which one is right.
        let has_other_ipv4 = addresses
            .iter()
            .any(|ip| ip.is_ipv4() && !kept.contains(ip));
        has_other_ipv4 || (!addresses.is_empty() && !addresses.iter().any(|ip| kept.contains(ip)))
    })
}

/// Of the runs of characters that could spell an IP address, withholds each that `is_secret`.
pub fn without_runs(text: &str, is_secret: impl Fn(&str) -> bool) -> String {
    let is_in_address = |c: char| c.is_ascii_hexdigit() || c == '.' || c == ':';
    let mut shown = String::new();
    for piece in text.split_inclusive(|c| !is_in_address(c)) {
        let run = piece.trim_end_matches(|c| !is_in_address(c));
        shown += if is_secret(run) { WITHHELD } else { run };
        shown += &piece[run.len()..];
    }
    shown
}

/// Whatever could be an address, with or without a port after it. To find too many gives nothing away.
pub fn addresses_in(text: &str) -> Vec<IpAddr> {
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
