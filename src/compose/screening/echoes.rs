//! Words that are known from one place to be about the recipient, and that a reported mail may have in another.

use std::{iter, sync::LazyLock};

use regex::Regex;

use super::{
    WITHHELD,
    concealer::{Audience, is_from_a_person},
    hosts::HiddenDomains,
    pattern,
    personal::{self, Kind},
};
use crate::{
    compose::redaction::Layers,
    report::{Report, content::Content},
};

const MOST_ECHOES: usize = 100;
const SHORTEST_ID: usize = 4;
const LONGEST_ECHO: usize = 80;
/// So many digits at the end of a phone number are the same with and without its country's code.
const TELLING_DIGITS: usize = 7;
/// A shorter word could be part of a domain by chance.
const SHORTEST_FIRM_NAME: usize = 5;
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

/// A town follows a postal code, or a street with its number.
static TOWN: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?:\b\d{4,5}|\d[^\n,|]*,) (?<town>\p{Lu}\p{Ll}{3,})\b"));

/// Whether a header field's value is the recipient, in the sender's or the receiver's own notation.
pub fn is_recipient_field(name: &str) -> bool {
    RECIPIENT_FIELD.is_match(name)
}

pub struct Echoes(Option<Regex>);

impl Echoes {
    pub fn of(
        report: &Report,
        own_words: &str,
        layers: &Layers,
        domains: &HiddenDomains,
        hidden_names: &[String],
        audience: &Audience,
    ) -> Self {
        let mut echoes = Vec::new();
        // A firm is called what its domain is, or a part of it.
        for organisation in &domains.organisations {
            let name = organisation.split('.').next().unwrap_or_default();
            let parts = name.split('-').filter(|&part| part != name);
            for name in iter::once(name).chain(parts) {
                if name.len() >= SHORTEST_DOMAIN_NAME {
                    echoes.push(regex::escape(name).replace(r"\-", "[ -]?"));
                }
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
        echoes.extend(phone_numbers_in(own_words));
        if is_from_a_person(report) {
            let signature = signature_in(own_words, report, hidden_names);
            echoes.extend(names_in_signature(&signature, layers, domains));
        }
        echoes.retain(|echo| echo.len() <= LONGEST_ECHO);
        echoes.truncate(MOST_ECHOES);
        if echoes.is_empty() {
            return Self(None);
        }
        // In the names of machines and files, an underscore parts words too.
        let source = format!(r"(?i)(?:\b|_)(?:{})(?:\b|_)", echoes.join("|"));
        Self(Regex::new(&source).ok())
    }

    pub fn withheld_from(&self, text: &str) -> String {
        match &self.0 {
            Some(echoes) => echoes.replace_all(text, WITHHELD).into_owned(),
            None => text.to_owned(),
        }
    }
}

/// A pattern for each number, however it is spaced. The link in a text message often has its recipient's.
fn phone_numbers_in(words: &str) -> Vec<String> {
    let pattern_of = |number: String| {
        let digits = Vec::from_iter(number.matches(|c: char| c.is_ascii_digit()));
        let ending = &digits[digits.len().saturating_sub(TELLING_DIGITS)..];
        format!(r"\d{{0,8}}{}", ending.join("[ .-]?"))
    };
    let numbers = personal::texts_of(Kind::Phone, words);
    numbers.into_iter().map(pattern_of).collect()
}

/// All from the closing words on, or else the last paragraph. A paragraph also counts if one of its lines starts with
/// the writer's name, since a signature may stand above a disclaimer, or below a pasted mail.
fn signature_in(own_words: &str, report: &Report, hidden_names: &[String]) -> String {
    if own_words.is_empty() {
        return String::new();
    }
    let last_paragraph = own_words.rfind("\n\n").unwrap_or(own_words.len());
    let start = personal::start_of_closing(own_words).unwrap_or(last_paragraph);
    let (letter, ending) = own_words.split_at(start);
    let all_words = Content::of(&report.carrier).text.replace('\r', "");
    let very_last_paragraph = all_words.trim_end().rsplit("\n\n").next();
    let starts_with_name = |line: &str| {
        let first_word = line.split_whitespace().next();
        let mut name_parts = hidden_names.iter().flat_map(|name| name.split([' ', ',']));
        name_parts.any(|part| Some(part) == first_word)
    };
    let paragraphs = letter.split("\n\n").chain(very_last_paragraph);
    let signed = paragraphs.filter(|paragraph| paragraph.lines().any(starts_with_name));
    Vec::from_iter(signed.chain([ending])).join("\n\n")
}

/// The firm, the street and the town below a person's complaint, unless the reported mail is from one of them.
fn names_in_signature(signature: &str, layers: &Layers, domains: &HiddenDomains) -> Vec<String> {
    let mut names = Vec::from_iter(PROPER_NAME.find_iter(signature).map(|name| name.as_str()));
    // A firm is often called by its first word alone, with which its domain starts too.
    let starts_domain = |word: &&str| {
        let mut organisations = domains.organisations.iter();
        word.len() >= SHORTEST_FIRM_NAME
            && organisations.any(|domain| domain.starts_with(&word.to_lowercase()))
    };
    let first_words = names.iter().filter_map(|name| name.split(' ').next());
    let short_names = Vec::from_iter(first_words.filter(starts_domain));
    names.extend(short_names);
    let towns = TOWN
        .captures_iter(signature)
        .filter_map(|found| found.name("town"));
    names.extend(towns.map(|town| town.as_str()));

    let senders = layers
        .originals
        .iter()
        .filter_map(|original| original.headers.text("From"));
    let senders: String = senders.collect();
    names
        .into_iter()
        .filter(|name| !senders.contains(name))
        .map(str::to_owned)
        .collect()
}
