//! The demo's messages, made from the templates in assets/demo. The same time gives the same messages.

use anyhow::Context;
use base64::{Engine, engine::general_purpose::STANDARD};
use jiff::Timestamp;
use serde::Deserialize;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::report::{address, date};

macro_rules! templates {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../assets/demo/", $name, ".eml")))),*] };
}

const TEMPLATES: &[(&str, &str)] = templates!(
    "original",
    "body-offer",
    "body-phish",
    "body-invoice",
    "body-newsletter",
    "arf",
    "arf-draft",
    "arf-opt-out",
    "arf-dmarc",
    "arf-broken",
    "xarf",
    "jmrp",
    "spamcop",
    "person",
    "bounce",
    "auto-reply"
);
const SITES: [&str; 5] = [
    "mail.example",
    "postbox.example",
    "isp.example",
    "webmail.example",
    "campus.example",
];
const GIVEN_NAMES: [&str; 8] = [
    "Ada", "Bruno", "Chiara", "Dmitri", "Esra", "Femi", "Greta", "Hiro",
];
const FAMILY_NAMES: [&str; 7] = [
    "Novak",
    "Okafor",
    "Lindqvist",
    "Tanaka",
    "Moreau",
    "Silva",
    "Reyes",
];

#[derive(Deserialize)]
struct Senders {
    sender: Vec<Sender>,
}

#[derive(Deserialize)]
struct Sender {
    weight: usize,
    days: usize,
    ips: Vec<String>,
    from: String,
    body: String,
    subjects: Vec<String>,
    forms: Vec<String>,
}

/// A message's date and text.
pub type Dated = (i64, String);

/// One original with the values to write about it.
struct Incident {
    number: usize,
    arrived: i64,
    values: Vec<(&'static str, String)>,
}

/// A choice that depends only on the message's number and on what is being chosen.
fn roll(number: usize, what: &str, limit: usize) -> usize {
    (xxh3_64_with_seed(what.as_bytes(), number as u64) % limit.max(1) as u64) as usize
}

fn pick<'a>(number: usize, what: &str, choices: &'a [impl AsRef<str>]) -> &'a str {
    choices
        .get(roll(number, what, choices.len()))
        .map_or("", AsRef::as_ref)
}

fn senders() -> anyhow::Result<Vec<Sender>> {
    Ok(toml::from_str::<Senders>(include_str!("../../assets/demo/senders.toml"))?.sender)
}

impl Incident {
    fn new(number: usize, sender: &Sender, ip: &str, site: &str, now: i64) -> anyhow::Result<Self> {
        // The lesser of two rolls makes recent days the busier ones.
        let age = |what| roll(number, what, sender.days * 86_400 - 4000) as i64;
        let arrived = now - 4000 - age("age").min(age("other age"));
        let name = format!(
            "{} {}",
            pick(number, "given", &GIVEN_NAMES),
            pick(number, "family", &FAMILY_NAMES)
        );
        let rcpt = format!("{}@{site}", name.to_lowercase().replace(' ', "."));
        let subject = pick(number, "subject", &sender.subjects);
        let values = vec![
            (
                "serial",
                format!("{:06}", roll(number, "serial", 1_000_000)),
            ),
            ("site", site.to_owned()),
            ("ip", ip.to_owned()),
            (
                "tagged_ip",
                if ip.contains(':') {
                    format!("IPv6:{ip}")
                } else {
                    ip.to_owned()
                },
            ),
            ("from", sender.from.clone()),
            (
                "domain",
                address::domain_of(sender.from.trim_end_matches('>')),
            ),
            (
                "subject",
                if subject.is_ascii() {
                    subject.to_owned()
                } else {
                    format!("=?utf-8?B?{}?=", STANDARD.encode(subject))
                },
            ),
            (
                "verdict",
                if sender.body == "phish" {
                    "fail"
                } else {
                    "pass"
                }
                .to_owned(),
            ),
            ("arrived", date::format(Timestamp::from_second(arrived)?)),
            ("arrived_iso", Timestamp::from_second(arrived)?.to_string()),
            ("escaped_rcpt", rcpt.replace('@', "%40")),
            ("rcpt", rcpt),
            ("name", name),
        ];
        let mut incident = Self {
            number,
            arrived,
            values,
        };
        incident.values.push((
            "body",
            incident.fill(&format!("body-{}", sender.body), &[])?,
        ));
        let original = incident.fill("original", &[])?;
        incident.values.extend([
            ("original_base64", STANDARD.encode(&original)),
            ("original", original),
        ]);
        Ok(incident)
    }

    fn fill(&self, name: &str, more: &[(&str, String)]) -> anyhow::Result<String> {
        let (_, template) = TEMPLATES
            .iter()
            .find(|(known, _)| *known == name)
            .with_context(|| format!("the demo has no template {name}"))?;
        Ok(more
            .iter()
            .chain(&self.values)
            .fold((*template).to_owned(), |text, (key, value)| {
                text.replace(&format!("{{{key}}}"), value)
            }))
    }

    /// `form` is a template's name and a feedback type.
    fn report(&self, form: &str, delay: i64) -> anyhow::Result<Dated> {
        let ((template, kind), sent) = (
            form.split_once(' ').unwrap_or_default(),
            self.arrived + delay,
        );
        let more = [
            ("type", kind.to_owned()),
            ("sent", date::format(Timestamp::from_second(sent)?)),
            ("number", format!("{}{delay}", self.number)),
        ];
        Ok((sent, self.fill(template, &more)?))
    }
}

pub fn reports(count: usize, now: i64) -> anyhow::Result<Vec<Dated>> {
    let senders = senders()?;
    let weighted: Vec<_> = senders
        .iter()
        .flat_map(|sender| std::iter::repeat_n(sender, sender.weight))
        .collect();
    let mut messages = Vec::new();
    for number in 0..count {
        let sender = weighted[roll(number, "sender", weighted.len())];
        let incident = Incident::new(
            number,
            sender,
            pick(number, "ip", &sender.ips),
            pick(number, "site", &SITES),
            now,
        )?;
        let form = pick(number, "form", &sender.forms);
        // Some people change their mind, and some loops send twice.
        if form == "arf not-spam" || (form == "arf abuse" && number % 23 == 0) {
            messages.push(incident.report("arf abuse", 60)?);
        }
        messages.push(incident.report(form, 600 + roll(number, "delay", 3000) as i64)?);
    }
    Ok(messages)
}

/// Spam that reached the desk's own users, from other networks.
pub fn junk(count: usize, now: i64) -> anyhow::Result<Vec<Dated>> {
    let senders = senders()?;
    let message = |number: usize| {
        let ip = format!(
            "{}.{}",
            pick(number, "network", &["203.0.113", "198.51.100"]),
            2 + roll(number, "host", 250)
        );
        let incident = Incident::new(
            10_000 + number,
            &senders[[5, 1, 2][number % 3]],
            &ip,
            "desk.example",
            now,
        )?;
        Ok((incident.arrived, incident.fill("original", &[])?))
    };
    (0..count).map(message).collect()
}
