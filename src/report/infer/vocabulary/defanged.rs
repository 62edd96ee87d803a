//! Undoes the ways in which reporters make a URL or an address unclickable.

use std::{borrow::Cow, sync::LazyLock};

use regex::{Captures, Regex};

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
    let has_bracket = memchr::memchr3(b'[', b'(', b'{', text.as_bytes()).is_some();
    if !has_bracket && !text.contains("//") {
        return Cow::Borrowed(text);
    }
    let mut plain = String::new();
    let mut copied = 0;
    for disguise in disguises.find_iter(text) {
        plain.extend([
            &text[copied..disguise.start()],
            plain_form(disguise.as_str()),
        ]);
        copied = disguise.end();
    }
    if copied == 0 {
        return Cow::Borrowed(text);
    }
    Cow::Owned(plain + &text[copied..])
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
    use super::*;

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
