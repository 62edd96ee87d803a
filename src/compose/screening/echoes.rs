//! Words that are known from one place to be about the recipient, and that a reported mail may have in another.

use std::sync::LazyLock;

use regex::Regex;

use super::{WITHHELD, concealer::Audience, hosts::HiddenDomains, pattern, personal};
use crate::{
    compose::redaction::{Layers, is_role},
    report::Report,
};

const MOST_ECHOES: usize = 100;
const SHORTEST_ID: usize = 4;
const LONGEST_ECHO: usize = 80;
/// A domain with a shorter name, such as `home` or `work`, is an ordinary word too.
const SHORTEST_DOMAIN_NAME: usize = 8;

static RECIPIENT_FIELD: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        "(?i)subscriber|recipient|rcpt|contact|member|user-?id|lead|-uid$|-name$|phone|mailbox|account|tenant|sieve\
         |envelope-to|trap",
    )
});
static PROPER_NAME: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\p{Lu}\p{Ll}+(?: \p{Lu}\p{Ll}+)+"));

/// Whether a header field's value is the recipient, in the sender's or the receiver's own notation.
pub fn is_recipient_field(name: &str) -> bool {
    RECIPIENT_FIELD.is_match(name)
}

pub struct Echoes(Option<Regex>);

impl Echoes {
    pub fn of(
        report: &Report,
        layers: &Layers,
        domains: &HiddenDomains,
        audience: &Audience,
    ) -> Self {
        let mut echoes = Vec::new();
        // A firm is called what its domain is.
        for organisation in &domains.organisations {
            let name = organisation.split('.').next().unwrap_or_default();
            if name.len() >= SHORTEST_DOMAIN_NAME {
                echoes.push(regex::escape(name).replace(r"\-", "[ -]?"));
            }
        }
        let fields = layers
            .originals
            .iter()
            .flat_map(|original| original.headers.iter());
        for (name, value) in fields.filter(|_| !audience.keeps_opaque_ids) {
            let is_id = value.contains(|c: char| c.is_ascii_digit())
                && value.bytes().all(|byte| byte.is_ascii_alphanumeric());
            if is_id && value.len() >= SHORTEST_ID && is_recipient_field(name) {
                echoes.push(value.to_owned());
            }
        }
        // A sender that knows no name greets the mailbox. One with a digit is no ordinary word, however short.
        for recipient in report.facts.recipients.iter().take(MOST_ECHOES) {
            let mailbox = recipient.split('@').next().unwrap_or_default();
            if mailbox.contains(|c: char| c.is_ascii_digit())
                && mailbox.contains(char::is_alphabetic)
            {
                echoes.push(regex::escape(mailbox));
            }
        }
        echoes.extend(names_in_signature(report, layers));
        echoes.retain(|echo| echo.len() <= LONGEST_ECHO);
        echoes.truncate(MOST_ECHOES);
        if echoes.is_empty() {
            return Self(None);
        }
        Self(Regex::new(&format!(r"(?i)\b(?:{})\b", echoes.join("|"))).ok())
    }

    pub fn withheld_from(&self, text: &str) -> String {
        match &self.0 {
            Some(echoes) => echoes.replace_all(text, WITHHELD).into_owned(),
            None => text.to_owned(),
        }
    }
}

/// The firm, the street and the town below a person's complaint, unless the reported mail is from one of them.
fn names_in_signature(report: &Report, layers: &Layers) -> Vec<String> {
    if report.facts.reporter.as_deref().is_none_or(is_role) {
        return Vec::new();
    }
    let words = report.own_words();
    let last_paragraph = words.rfind("\n\n").unwrap_or(words.len());
    let start = personal::start_of_closing(&words).unwrap_or(last_paragraph);
    let senders = layers
        .originals
        .iter()
        .filter_map(|original| original.headers.text("From"));
    let senders: String = senders.collect();
    let names = PROPER_NAME
        .find_iter(&words[start..])
        .map(|name| name.as_str());
    names
        .filter(|name| !senders.contains(name))
        .map(str::to_owned)
        .collect()
}
