//! Undoes the ways in which reporters make a URL or an address unclickable.

use std::{borrow::Cow, sync::LazyLock};

use regex::{Captures, Regex};

/// Each group is one kind of disguise. Blanks around a bracketed sign belong to the disguise.
const DISGUISE: &str = r"(?x)
    (?P<scheme>(?i-u:h(?:xx|xt|tx|\*\*|__|tt|txt|\[tt\]|\[xx\])(?:p|x)(?P<secure>s|\[s\]|\(s\))?))
        \x20?(?:\[://\]|\[:\]\x20?//|\(:\)//|:\[//\]|:\[/\]/|\[:/\]/|:\x20?//)\x20?
    | (?P<dot>\x20?(?:[\[({]\x20?(?:\.|(?i-u:dot))\x20?[\])}])\x20?)
    | (?P<colon>\[:\])
    | (?P<slash>\[/\])";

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
    let plain = disguises.replace_all(text, plain_form);
    if !plain.contains(" .") {
        return plain;
    }
    let joined = broken_hosts.replace_all(&plain, |host: &Captures| host[0].replace(' ', ""));
    Cow::Owned(joined.into_owned())
}

fn plain_form(disguise: &Captures) -> &'static str {
    let has = |group: &str| disguise.name(group).is_some();
    if has("secure") {
        "https://"
    } else if has("scheme") {
        "http://"
    } else if has("dot") {
        "."
    } else if has("colon") {
        ":"
    } else {
        "/"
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
