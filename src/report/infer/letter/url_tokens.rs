//! Finds URLs and bare domain names in running text.

use std::ops::Range;

use super::rewritten_links;
use crate::{
    report::{
        address, links,
        suffixes::{self, Issuer},
    },
    text,
};

const LONGEST_URL: usize = 2048;

/// Top-level domains that in a report are far more often the ends of file names.
const FILE_ENDINGS: [&str; 9] = ["zip", "sh", "py", "so", "md", "mov", "java", "rs", "target"];

#[derive(Clone)]
pub struct UrlToken {
    pub place: Range<usize>,
    /// Where the scheme and the host end.
    pub host_end: usize,
    /// In lower case, and as A-labels.
    pub host: String,
    /// `None` for a bare name with no path.
    pub url: Option<String>,
    pub has_scheme: bool,
}

pub fn find(text: &str) -> Vec<UrlToken> {
    let mut tokens = Vec::new();
    let mut searched = 0;
    while let Some(offset) = memchr::memchr(b'.', &text.as_bytes()[searched..]) {
        let dot = searched + offset;
        let start = searched + text[searched..dot].trim_end_matches(|c| !ends_url(c)).len();
        let end = text[dot..].find(ends_url).map_or(text.len(), |at| dot + at);
        let word = &text[start..end];
        if word.len() <= LONGEST_URL {
            tokens.extend(with_scheme(word, start).or_else(|| bare_name(word, start)));
        }
        searched = end;
    }
    for token in &mut tokens {
        if let Some(url) = &mut token.url
            && let Some(rest) = wrapped_rest(url, &text[token.place.end..])
        {
            url.push_str(without_punctuation(rest));
        }
        join_host_after_dot(token, text);
    }
    tokens
        .into_iter()
        .filter_map(UrlToken::without_gateway)
        .collect()
}

impl UrlToken {
    /// The target of a link whose text stands at `place`.
    pub fn of_link(target: &str, place: Range<usize>) -> Option<Self> {
        let token = with_scheme(text::clip(target, LONGEST_URL), 0)?;
        Self {
            host_end: place.end,
            place,
            ..token
        }
        .without_gateway()
    }

    fn without_gateway(mut self) -> Option<Self> {
        if let Some(url) = &mut self.url {
            *url = rewritten_links::unwrapped(url)?;
            self.host = address::ascii_domain(links::host(url)?);
        }
        Some(self)
    }
}

/// The next line, if the URL fills its own and that one looks like the rest of a path.
fn wrapped_rest<'a>(url: &str, after: &'a str) -> Option<&'a str> {
    const NARROWEST_WRAP: usize = 70;
    if url.len() < NARROWEST_WRAP {
        return None;
    }
    let next = text::clip(after.strip_prefix('\n')?, LONGEST_URL)
        .lines()
        .next()?;
    let is_path = next.contains(['/', '=', '&', '%'])
        && next.contains(char::is_alphanumeric)
        && !next.contains(ends_url);
    let is_own_url = next.contains("://") || bare_name(next, 0).is_some();
    (is_path && !is_own_url).then_some(next)
}

/// Mends `https://www.shop.` with `example/login` on the next line.
fn join_host_after_dot(token: &mut UrlToken, text: &str) {
    let ends_with_host = token.has_scheme && token.host_end == token.place.end;
    let Some(next) = text[token.place.end..]
        .strip_prefix(".\n")
        .filter(|_| ends_with_host)
    else {
        return;
    };
    let rest = text::clip(next, LONGEST_URL)
        .split(ends_url)
        .next()
        .unwrap_or_default();
    let joined = format!("{}.{rest}", &text[token.place.clone()]);
    let goes_on =
        rest.starts_with(char::is_lowercase) && rest.contains('/') && !rest.contains("://");
    if goes_on && let Some(whole) = with_scheme(&joined, 0) {
        token.url = whole.url;
        token.host = whole.host;
    }
}

/// Chinese, Japanese and Korean words and brackets follow a URL with no blank between.
fn ends_url(c: char) -> bool {
    match c {
        '<' | '>' | '"' | '|' | '«' | '»' | '“' | '”' | '\u{2e80}'.. => true,
        '!'..='~' => false,
        _ => c.is_whitespace(),
    }
}

fn with_scheme(word: &str, word_start: usize) -> Option<UrlToken> {
    let before = &word
        [..memchr::memchr_iter(b':', word.as_bytes()).find(|&at| word[at..].starts_with("://"))?];
    let lower = before.to_ascii_lowercase();
    let scheme = ["https", "http", "ftp"]
        .into_iter()
        .find(|scheme| lower.ends_with(scheme))?;
    let start = before.len() - scheme.len();
    // Markdown has the target behind the text.
    let url = without_punctuation(word[start..].split("](").next()?);
    let host = links::host(url).filter(|host| host.contains('.'))?;
    let host_end = url.find(host)? + host.len();
    let start = word_start + start;
    Some(UrlToken {
        place: start..start + url.len(),
        host_end: start + host_end,
        host: address::ascii_domain(host),
        url: Some(url.to_owned()),
        has_scheme: true,
    })
}

fn bare_name(word: &str, word_start: usize) -> Option<UrlToken> {
    let unwrapped = word.trim_start_matches(['(', '[', '\'', '*']);
    let start = word_start + word.len() - unwrapped.len();
    let written = without_punctuation(unwrapped);
    let name = written.split('/').next()?;
    let (_, ending) = name.rsplit_once('.')?;
    // A capital after the dot is a sentence that lacks its blank.
    let is_sentence =
        ending.starts_with(char::is_uppercase) && ending.ends_with(char::is_lowercase);
    if is_sentence || FILE_ENDINGS.contains(&ending) || !address::is_domain(name) {
        return None;
    }
    let host = name.to_ascii_lowercase();
    let is_reserved = host.ends_with(".example") || host.ends_with(".test");
    let suffix = suffixes::of(&host);
    let is_registrable = suffix.registered_domain.is_some() && suffix.issuer != Issuer::Unlisted;
    (is_reserved || is_registrable).then(|| UrlToken {
        place: start..start + written.len(),
        host_end: start + name.len(),
        url: (written.len() > name.len()).then(|| format!("http://{written}")),
        host,
        has_scheme: false,
    })
}

/// Drops the sentence's punctuation from the end, and brackets that the URL did not open.
fn without_punctuation(word: &str) -> &str {
    if word.ends_with(|c: char| c.is_ascii_alphanumeric() || c == '/') {
        return word;
    }
    let mut signs = vec!['.', ',', ';', ':', '!', '?', '\'', '*'];
    for [opening, closing] in [['(', ')'], ['[', ']']] {
        if word.matches(closing).count() > word.matches(opening).count() {
            signs.push(closing);
        }
    }
    word.trim_end_matches(signs.as_slice())
}
