//! One unwanted mail that reached one person, and the messages that can be written about it.

use base64::{Engine, engine::general_purpose::STANDARD};
use jiff::Timestamp;

use super::{
    choice::{pick, roll},
    senders::Sender,
    template::Values,
};
use crate::report::{address, date};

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
const SECONDS_PER_DAY: usize = 86_400;
/// An incident is at least this many seconds old, so that no report of it lies in the future.
const LEAST_AGE: usize = 4000;

/// A message for the demo's Maildir.
pub struct Mail {
    /// When it was delivered, in seconds since 1970.
    pub delivered: i64,
    pub text: String,
}

pub struct Incident {
    number: usize,
    arrived: i64,
    values: Values,
}

impl Incident {
    /// `sender` sent the mail from `ip` to somebody at `site`.
    pub fn new(
        number: usize,
        sender: &Sender,
        ip: &str,
        site: &str,
        now: i64,
    ) -> anyhow::Result<Self> {
        // The lesser of two rolls makes recent days the busier ones.
        let roll_age = |what| roll(number, what, sender.days * SECONDS_PER_DAY - LEAST_AGE);
        let age = LEAST_AGE + roll_age("age").min(roll_age("other age"));
        let arrived = now - age as i64;
        let arrival = Timestamp::from_second(arrived)?;

        let mut values = Values::default();
        values.set(
            "serial",
            format!("{:06}", roll(number, "serial", 1_000_000)),
        );
        values.set("arrived", date::format(arrival));
        values.set("arrived_iso", arrival.to_string());
        values.set(
            "subject",
            encoded(pick(number, "subject", &sender.subjects)),
        );
        set_source(&mut values, sender, ip);
        set_recipient(&mut values, number, site);

        let body = values.fill(&format!("body-{}", sender.body))?;
        values.set("body", body);
        let original = values.fill("original")?;
        values.set("original_base64", STANDARD.encode(&original));
        values.set("original", original);
        Ok(Self {
            number,
            arrived,
            values,
        })
    }

    /// When the mail arrived, in seconds since 1970.
    pub fn arrived(&self) -> i64 {
        self.arrived
    }

    /// From now on its reports name this source, whatever the mail's Received lines show.
    pub fn misstate_source(&mut self, ip: &str) {
        set_ip(&mut self.values, ip);
    }

    /// The unwanted mail itself.
    pub fn original(&self) -> anyhow::Result<Mail> {
        Ok(Mail {
            delivered: self.arrived,
            text: self.values.fill("original")?,
        })
    }

    /// A report in one of the sender's forms, sent `delay` seconds after the mail arrived.
    pub fn report(&self, form: &str, delay: i64) -> anyhow::Result<Mail> {
        let (template, feedback_type) = form.split_once(' ').unwrap_or_default();
        let sent = self.arrived + delay;
        let mut values = self.values.clone();
        values.set("type", feedback_type);
        values.set("sent", date::format(Timestamp::from_second(sent)?));
        values.set("number", format!("{}{delay}", self.number));
        Ok(Mail {
            delivered: sent,
            text: values.fill(template)?,
        })
    }
}

fn set_ip(values: &mut Values, ip: &str) {
    let address_tag = if ip.contains(':') { "IPv6:" } else { "" };
    values.set("ip", ip);
    values.set("tagged_ip", format!("{address_tag}{ip}"));
}

fn set_source(values: &mut Values, sender: &Sender, ip: &str) {
    let verdict = if sender.body == "phish" {
        "fail"
    } else {
        "pass"
    };
    set_ip(values, ip);
    values.set("from", &sender.from);
    values.set(
        "domain",
        address::domain_of(sender.from.trim_end_matches('>')),
    );
    values.set("verdict", verdict);
}

fn set_recipient(values: &mut Values, number: usize, site: &str) {
    let given = pick(number, "given", &GIVEN_NAMES);
    let family = pick(number, "family", &FAMILY_NAMES);
    let address = format!("{given}.{family}@{site}").to_lowercase();
    values.set("site", site);
    values.set("name", format!("{given} {family}"));
    values.set("escaped_rcpt", address.replace('@', "%40"));
    values.set("rcpt", address);
}

/// A subject as a header field carries it (RFC 2047).
fn encoded(subject: &str) -> String {
    if subject.is_ascii() {
        subject.to_owned()
    } else {
        format!("=?utf-8?B?{}?=", STANDARD.encode(subject))
    }
}
