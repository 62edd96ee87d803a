//! Undoes the ways in which reporters make a URL or an address unclickable.

use std::{borrow::Cow, ops::Range, sync::LazyLock};

use regex::{Captures, Regex};

use crate::text;

/// The disguises of a scheme, a dot, a colon and a slash. Blanks around a bracketed sign belong to the disguise.
const DISGUISE: &str = r"(?x)
    (?:(?i-u:h(?:xx|xt|tx|\*\*|__|tt|txt|\[tt\]|\[xx\])(?:p|x)(?:s|\[s\]|\(s\))?))
        \x20?(?:\[://\]|\[:\]\x20?//|\(:\)//|:\[//\]|:\[/\]/|\[:/\]/|:\x20?//)\x20?
    | (?:\x20?(?:[\[({]\x20?(?:\.|(?i-u:dot))\x20?[\])}])\x20?)
    | \[:\]
    | \[/\]";

/// A URL whose host has blanks beside its dots, as in `http://shop .example/`.
const BROKEN_HOST: &str =
    r"https?://[a-zA-Z0-9.-]*[a-zA-Z0-9](?:\x20\.\x20?[a-z0-9][a-zA-Z0-9.-]*)+";

static DISGUISES: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(DISGUISE).ok());
static BROKEN_HOSTS: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(BROKEN_HOST).ok());

/// `text` with `hxxps[://]shop[.]example` written as `https://shop.example`, and likewise for
/// addresses. Lines stay as they are.
pub fn refang(text: &str) -> Cow<'_, str> {
    let (Some(disguises), Some(broken_hosts)) = (&*DISGUISES, &*BROKEN_HOSTS) else {
        return Cow::Borrowed(text);
    };
    let plain = without_disguises(text, disguises);
    if !plain.contains(" .") {
        return plain;
    }
    let joined = broken_hosts.replace_all(&plain, |host: &Captures| host[0].replace(' ', ""));
    Cow::Owned(joined.into_owned())
}

/// Groups would say which disguise it is, but asking for them takes ten times as long as the search.
fn without_disguises<'a>(text: &'a str, disguises: &Regex) -> Cow<'a, str> {
    let mut plain = String::new();
    let mut copied = 0;
    let mut searched = 0;
    while let Some(line) = next_suspect_line(text, searched) {
        for disguise in disguises.find_iter(&text[line.clone()]) {
            let start = line.start + disguise.start();
            plain.extend([&text[copied..start], plain_form(disguise.as_str())]);
            copied = start + disguise.len();
        }
        searched = line.end;
    }
    if copied == 0 {
        return Cow::Borrowed(text);
    }
    Cow::Owned(plain + &text[copied..])
}

/// The part of a line, from `from` on, that may have a disguise. The expression has no fixed word to look for, so it is
/// slow, and this spares it most of the text.
fn next_suspect_line(text: &str, from: usize) -> Option<Range<usize>> {
    /// No disguise has more bytes than this before the sign that betrays it.
    const LONGEST_LEAD: usize = 16;
    let bytes = text.as_bytes();
    let is_suspect = |at: &usize| match bytes[*at..] {
        [b'/', b'/', ..] => !is_plain_scheme(&bytes[..*at], &bytes[at + 2..]),
        [b'/', ..] => false,
        [b'[', b':' | b'/', ..] => true,
        [_, b' ', next, ..] | [_, next, ..] => matches!(next, b'.' | b'd' | b'D'),
        _ => false,
    };
    let is_sign = |byte: u8| (byte == b'/') | (byte == b'[') | (byte == b'(') | (byte == b'{');
    let sign = text::places_where(&bytes[from..], is_sign)
        .map(|at| from + at)
        .find(is_suspect)?;
    let start = text
        .floor_char_boundary(sign.saturating_sub(LONGEST_LEAD))
        .max(from);
    let end = memchr::memchr(b'\n', &bytes[sign..]).map_or(text.len(), |at| sign + at);
    Some(start..end)
}

/// Whether the text around two slashes is that of a URL as it should be written.
fn is_plain_scheme(before: &[u8], after: &[u8]) -> bool {
    (before.ends_with(b"http:") || before.ends_with(b"https:")) && !after.starts_with(b" ")
}

fn plain_form(disguise: &str) -> &'static str {
    let is_scheme = disguise.starts_with(['h', 'H']);
    match disguise {
        _ if is_scheme && disguise.contains(['s', 'S']) => "https://",
        _ if is_scheme => "http://",
        "[:]" => ":",
        "[/]" => "/",
        _ => ".",
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::report::samples::seeded;

    #[rustfmt::skip]
    const PIECES: &[&str] = &[
        "http", "hxxp", "H[tt]p[s]", "s", ":", "//", "://", "/", " ", "\n", "[", "]", "(", ")", "{", "}", ".", "dot", "DOT",
        "[://]", "[:]", "(:)", "[/]", "[:/]", "[//]", "[.]", "é", "a long word without signs",
    ];

    proptest! {
        #![proptest_config(seeded(5000))]

        #[test]
        fn no_disguise_is_passed_over(pieces in prop::collection::vec(prop::sample::select(PIECES), 0..14)) {
            let text = pieces.concat();
            let disguises = DISGUISES.as_ref().unwrap();
            let expected = disguises.replace_all(&text, |found: &Captures| plain_form(&found[0]));
            prop_assert_eq!(without_disguises(&text, disguises), expected);
        }
    }

    #[test]
    fn every_disguise_is_undone() {
        for written in [
            "hxxps://shop[.]example/a",
            "hXXps[://]shop(.)example/a",
            "htXtps[:]//shop [dot] example/a",
            "hxxps :// shop (.) example[/]a",
            "https://shop .example/a",
        ] {
            assert_eq!(refang(written), "https://shop.example/a", "{written}");
        }
        assert_eq!(refang("192.0.2[.]7"), "192.0.2.7");
        assert_eq!(refang("2001[:]db8::1"), "2001:db8::1");
    }

    #[test]
    fn ordinary_text_stays() {
        let text = "See http://shop.example . Then (maybe) [1] stop ...";
        assert_eq!(refang(text), text);
    }
}
