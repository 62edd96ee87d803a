//! The details in a prose report that a customer needs to act, such as the service, the malware or the work.

use super::{
    labels::{LABELLED_LINES, LABELS, Label, label_and_value},
    offenders::Offender,
};
use crate::{
    report::{
        address,
        category::Category,
        details::{Detail, DetailName},
        infer::letter::Letter,
    },
    text,
};

const MOST_VULNERABILITIES: usize = 5;
/// A longer value is a sentence, which may be about the writer.
const MOST_WORDS: usize = 12;
/// Advice further down names other services too.
const OPENING_BYTES: usize = 800;
/// The services that are most often left open or used for amplification, with their usual ports.
#[rustfmt::skip]
const SERVICES: [(&str, &str); 16] = [
    ("memcached", "11211"), ("NTP", "123"), ("DNS", "53"), ("SSDP", "1900"), ("SNMP", "161"), ("chargen", "19"),
    ("CLDAP", "389"), ("portmapper", "111"), ("mDNS", "5353"), ("NetBIOS", "137"), ("Redis", "6379"),
    ("MongoDB", "27017"), ("Elasticsearch", "9200"), ("RDP", "3389"), ("Telnet", "23"), ("SMB", "445"),
];

pub fn find(letter: &Letter, category: Category, offender: Option<&Offender>) -> Vec<Detail> {
    let mut details: Vec<Detail> = Vec::new();
    let top = letter.lines.iter().take(LABELLED_LINES).skip(1);
    for line in top.filter(|line| !line.is_log) {
        let Some((label, value)) = label_and_value(letter, line) else {
            continue;
        };
        let start = line.place.start + label.len() + 1;
        let value = letter.plain[start..start + value.len()].trim();
        let is_short = (1..=MOST_WORDS).contains(&value.split_whitespace().count());
        if is_short
            && let Some(name) = name_of(label, category)
            && details.iter().all(|known| known.name != name)
        {
            details.push(Detail::new(name, value));
        }
    }
    if details
        .iter()
        .all(|known| known.name != DetailName::HostName)
    {
        details.extend(offender.and_then(|offender| name_beside(letter, offender)));
    }
    if matches!(category, Category::Vulnerable | Category::Ddos) {
        for detail in open_service(letter) {
            if details.iter().all(|known| known.name != detail.name) {
                details.push(detail);
            }
        }
    }
    details.extend(vulnerabilities(letter));
    details
}

/// What one report says holds for all its offenders, but for the first one's name.
pub fn for_further_offender(of_first: &[Detail]) -> Vec<Detail> {
    let shared = of_first
        .iter()
        .filter(|detail| detail.name != DetailName::HostName);
    shared.cloned().collect()
}

/// The phrase must be the whole label, since "job title" and "customer service" label something else.
fn name_of(label: &str, category: Category) -> Option<DetailName> {
    let label = label.trim_matches(|c: char| !c.is_alphanumeric());
    let is_claim = matches!(category, Category::Copyright | Category::Trademark);
    let mut whole = LABELS
        .at_start(label)
        .filter(|hit| hit.place.end == label.len());
    whole.find_map(|hit| match hit.meaning {
        Label::Service => Some(DetailName::Service),
        Label::Port | Label::AttackedPort => Some(DetailName::Port),
        Label::HostName => Some(DetailName::HostName),
        Label::Malware => Some(DetailName::Malware),
        Label::Title if is_claim => Some(DetailName::Title),
        Label::File => Some(DetailName::File),
        Label::Listing if category == Category::Blocklist => Some(DetailName::Listing),
        _ => None,
    })
}

/// The name in `web4.host.example (192.0.2.7)` or `192.0.2.7 (web4.host.example)`.
fn name_beside(letter: &Letter, offender: &Offender) -> Option<Detail> {
    const LONGEST_NAME: usize = 260;
    offender.places.iter().take(2).find_map(|place| {
        let after = text::clip(&letter.plain[place.end..], LONGEST_NAME).strip_prefix(" (");
        let after = after.and_then(|rest| Some(rest.split_once(')')?.0));
        let before = letter.plain[..place.start].strip_suffix(" (");
        let before = before.and_then(|rest| rest.rsplit(char::is_whitespace).next());
        let is_name = |name: &&str| {
            name.contains('.') && name.ends_with(char::is_alphabetic) && address::is_domain(name)
        };
        let name = after.into_iter().chain(before).find(is_name)?;
        Some(Detail::new(DetailName::HostName, name))
    })
}

/// The service that a sentence names, and its port if the letter gives the usual one. Any other may be the victim's.
fn open_service(letter: &Letter) -> Vec<Detail> {
    let top = text::clip(&letter.folded, letter.own_words.end.min(OPENING_BYTES));
    let words = || top.split(|c: char| !c.is_ascii_alphanumeric());
    let service_named = |word: &str| {
        SERVICES
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(word))
    };
    let mut named = words().filter_map(service_named);
    let Some(first) = named
        .next()
        .filter(|&first| named.all(|other| other == first))
    else {
        return Vec::new();
    };
    let (name, port) = first;
    let mut details = vec![Detail::new(DetailName::Service, name)];
    if words()
        .zip(words().skip(1))
        .any(|pair| pair == ("port", port))
    {
        details.push(Detail::new(DetailName::Port, port));
    }
    details
}

fn vulnerabilities(letter: &Letter) -> Vec<Detail> {
    const PREFIX: &str = "cve-";
    let mut found = Vec::new();
    for start in text::places_of(&letter.folded, PREFIX) {
        let rest = text::clip(&letter.folded[start + PREFIX.len()..], "2026-1234567".len());
        let number = rest
            .split(|c: char| !c.is_ascii_digit() && c != '-')
            .next()
            .unwrap_or_default();
        let detail = Detail::new(
            DetailName::Cve,
            &format!("CVE-{}", number.trim_end_matches('-')),
        );
        if number.len() >= "2026-1234".len() && !found.contains(&detail) {
            found.push(detail);
        }
        if found.len() == MOST_VULNERABILITIES {
            break;
        }
    }
    found
}
