//! Takes out of links whatever could tell a sender which recipient complained. What stays is listed, and the rest goes.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::{WITHHELD, pattern};
use crate::compose::redaction::decodes_to_text;

/// Stands for a value in a link, where brackets would break it.
const REMOVED: &str = "removed";
const LONGEST_WORD: usize = 20;
/// A longer number is an id, and not a year or a page.
const LONGEST_NUMBER: usize = 4;
/// The lengths of MD5, SHA-1, SHA-256 and SHA-512 in hex. The hash of an address is as good as the address.
const HASH_LENGTHS: [usize; 4] = [32, 40, 64, 128];

/// A link may be defanged, and may lack its scheme.
static LINK: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"(?xi)
        (?<start>
            [a-z]{3,5}(?::|\[:\])//[^\s/?\#<>"]+
            | mailto(?::|\[:\])[^\s?<>"]+
            | \b(?:[a-z0-9-]+(?:\.|\[\.\]))+[a-z]{2,}
        )
        (?<path>/[^\s?\#<>"]*)?
        (?:\?(?<query>[^\s\#<>"]*))?
        (?:\#(?<fragment>[^\s<>"]*))?"#,
    )
});
static PERSONAL_KEY: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)name|nom|mail|^e$|^to$|^fn$|^ln$|first|last|phone|tel|mobile|addr|street|city|zip|post|birth|dob|rcpt|login",
    )
});
static NAME_PARAMETER: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)[?&](?:(?:first|last|full|given|family|sur|f|l)[_-]?)?name=(?<name>[\p{L}+.'-]+(?:%20[\p{L}.'-]+)*)",
    )
});
static BLOB: LazyLock<Regex> = LazyLock::new(|| pattern(r"[A-Za-z0-9+_-]{16,}={0,2}"));

/// What becomes of a value that says nothing by itself, such as `8f3a91`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ids {
    Removed,
    /// The sender may look it up, to take the recipient off their list.
    Kept,
    /// The link says where something lies, so all of its path is needed.
    KeptInPath,
}

pub fn without_values(text: &str, ids: Ids) -> String {
    let rewrite = |link: &Captures| {
        let mut shown = link["start"].to_owned();
        if let Some(path) = link.name("path") {
            let steps = path.as_str().split('/').map(|step| shown_step(step, ids));
            shown += &Vec::from_iter(steps).join("/");
        }
        for (sign, name) in [('?', "query"), ('#', "fragment")] {
            if let Some(part) = link.name(name) {
                let pairs = part.as_str().split('&').map(|pair| shown_pair(pair, ids));
                shown.push(sign);
                shown += &Vec::from_iter(pairs).join("&");
            }
        }
        shown
    };
    LINK.replace_all(text, rewrite).into_owned()
}

fn shown_step(step: &str, ids: Ids) -> &str {
    let stays = match ids {
        Ids::Removed => is_plain(step),
        Ids::Kept => is_plain(step) || is_opaque(step),
        Ids::KeptInPath => !decodes_to_text(step),
    };
    if stays { step } else { REMOVED }
}

fn shown_pair(pair: &str, ids: Ids) -> String {
    let (key, value) = match pair.split_once('=') {
        Some((key, value)) if is_plain(key) && !value.trim_matches('=').is_empty() => (key, value),
        _ if pair.is_empty() || (ids != Ids::Removed && is_opaque(pair)) => return pair.to_owned(),
        _ => return REMOVED.to_owned(),
    };
    let names_campaign = key.starts_with("utm_") && is_plain(value);
    let is_wanted_id = ids != Ids::Removed && !PERSONAL_KEY.is_match(key) && is_opaque(value);
    let value = if names_campaign || is_wanted_id {
        value
    } else {
        REMOVED
    };
    format!("{key}={value}")
}

/// Whether it is made of words and small numbers, as `winter-sale-2026.html` is.
fn is_plain(text: &str) -> bool {
    let is_word = |piece: &str| {
        let rest = piece.trim_end_matches(|c: char| c.is_ascii_digit());
        let is_lower_case = rest.chars().skip(1).all(char::is_lowercase);
        let most_digits = if rest.is_empty() { LONGEST_NUMBER } else { 1 };
        rest.chars().all(char::is_alphabetic)
            && is_lower_case
            && rest.len() <= LONGEST_WORD
            && piece.len() - rest.len() <= most_digits
    };
    // A link at the end of a sentence takes its punctuation along.
    text.split(['-', '_', '.', ',', ')', ']', '\''])
        .all(is_word)
}

fn is_opaque(text: &str) -> bool {
    let is_hash = |piece: &str| {
        HASH_LENGTHS.contains(&piece.len()) && piece.bytes().all(|byte| byte.is_ascii_hexdigit())
    };
    text.bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
        && !text.split(['-', '_', '.']).any(is_hash)
        && !decodes_to_text(text)
}

/// The text without hashes and base64 that stand outside links.
pub fn without_blobs(text: &str) -> String {
    /// No word and no id is this long.
    const SHORTEST_FILE: usize = 60;
    let rewrite = |blob: &Captures| {
        let blob = &blob[0];
        let is_hash =
            HASH_LENGTHS.contains(&blob.len()) && blob.bytes().all(|byte| byte.is_ascii_hexdigit());
        let is_rule = !blob.contains(char::is_alphanumeric);
        let is_secret =
            !is_rule && (is_hash || blob.len() >= SHORTEST_FILE || decodes_to_text(blob));
        if is_secret { WITHHELD } else { blob }.to_owned()
    };
    BLOB.replace_all(text, rewrite).into_owned()
}

/// The same for a header field, in which long runs are signatures and ids.
pub fn without_encoded_text(value: &str) -> String {
    let rewrite = |blob: &Captures| {
        if decodes_to_text(&blob[0]) {
            REMOVED
        } else {
            &blob[0]
        }
        .to_owned()
    };
    BLOB.replace_all(value, rewrite).into_owned()
}

/// The values of parameters such as `first_name`.
pub fn names_in(text: &str) -> Vec<String> {
    let found = NAME_PARAMETER.captures_iter(text);
    found
        .map(|found| found["name"].replace("%20", " ").replace('+', " "))
        .collect()
}

/// A phishing link often has its victim's address after the host. The rest must stay, for the page to be found.
pub fn url_without_addresses(url: &str) -> String {
    static ADDRESS: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"(?i)[\w.+-]+(?:@|%40)(?:[\w-]+\.)+[a-z]{2,}\b"));
    let host_start = url.find("://").map_or(0, |scheme_end| scheme_end + 3);
    let host_end = url[host_start..]
        .find(['/', '?', '#'])
        .map_or(url.len(), |length| host_start + length);
    let (origin, rest) = url.split_at(host_end);
    format!(
        "{origin}{}",
        ADDRESS.replace_all(rest, format!("user@{}", super::HIDDEN_DOMAIN))
    )
}
