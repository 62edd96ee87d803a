//! Links in a message, and how to show them so that no terminal makes them clickable.

use super::address;
use crate::text;

const LONGEST_WORD: usize = 4096;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub target: String,
    /// The text of an HTML link.
    pub shown: Option<String>,
    pub is_image: bool,
}

impl Link {
    fn plain(target: &str) -> Self {
        Self {
            target: target.to_owned(),
            shown: None,
            is_image: false,
        }
    }

    pub(super) fn image(target: String) -> Self {
        Self {
            target,
            shown: None,
            is_image: true,
        }
    }

    /// Whether the text names one site and the target is another.
    pub fn misleads(&self) -> bool {
        let site = |host: &str| address::organisation(&address::ascii_domain(host)).to_owned();
        let shown = self
            .shown
            .as_deref()
            .filter(|shown| !shown.contains([' ', '@']))
            .unwrap_or_default();
        let named = host(shown)
            .or_else(|| shown.split('/').next())
            .filter(|name| name.trim_matches('.').contains('.'));
        named
            .zip(host(&self.target))
            .is_some_and(|(named, real)| site(named) != site(real))
    }

    pub fn has_international_host(&self) -> bool {
        host(&self.target).is_some_and(|host| address::ascii_domain(host).contains("xn--"))
    }
}

/// The links in plain text.
pub(super) fn in_text(text: &str) -> impl Iterator<Item = Link> {
    let mut finder = linkify::LinkFinder::new();
    finder.kinds(&[linkify::LinkKind::Url]);
    // One word at a time, and none endless, keeps the search linear.
    let words = text.split_whitespace().filter(|word| word.contains("://"));
    words.flat_map(move |word| {
        let found = finder.links(text::clip(word, LONGEST_WORD));
        Vec::from_iter(found.map(|link| Link::plain(link.as_str())))
    })
}

/// Where the host stands in a URL. What precedes an `@` is a user name, however much it looks like a host.
fn host_range(url: &str) -> Option<std::ops::Range<usize>> {
    let start = url
        .as_bytes()
        .array_windows()
        .position(|pair| pair == b"//")?
        + 2;
    let authority = url[start..].split(['/', '\\', '?', '#']).next()?;
    let start = start + authority.rfind('@').map_or(0, |at| at + 1);
    let host = authority.rsplit('@').next()?;
    let length = if host.starts_with('[') {
        host.len()
    } else {
        host.find(':').unwrap_or(host.len())
    };
    Some(start..start + length)
}

pub fn host(url: &str) -> Option<&str> {
    host_range(url).map(|range| &url[range])
}

/// The URL with its host in punycode.
pub fn with_ascii_host(url: &str) -> String {
    let mut url = url.to_owned();
    if let Some(range) = host_range(&url) {
        url.replace_range(range.clone(), &address::ascii_domain(&url[range]));
    }
    url
}

/// `hxxps://xn--bnk-6cd[.]example/path`
pub fn defang(url: &str) -> String {
    let mut defanged = String::with_capacity(url.len() + 16);
    match host_range(url) {
        Some(range) => {
            let host = address::ascii_domain(&url[range.clone()]);
            defanged.push_str(&url[..range.start]);
            if host.starts_with('[') {
                defanged.push_str(&host);
            } else {
                push_with_bracketed_dots(&mut defanged, &text::replaced(&host, "[.]", "."));
            }
            defanged.push_str(&url[range.end..]);
        }
        None => defanged.push_str(url),
    }
    if text::strip_word(&defanged, "http").is_some() {
        defanged.replace_range(.."http".len(), "hxxp");
    } else if !defanged.starts_with("hxxp") {
        return defanged.replacen(':', "[:]", 1);
    }
    defanged
}

fn push_with_bracketed_dots(text: &mut String, host: &str) {
    for c in host.chars() {
        match c {
            '.' => text.push_str("[.]"),
            _ => text.push(c),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn look_alike_hosts_and_user_names_do_not_deceive() {
        assert_eq!(
            defang("https://b\u{430}nk.example/a.b"),
            "hxxps://xn--bnk-6cd[.]example/a.b"
        );
        assert_eq!(
            host("http://bank.example@evil.example:81/"),
            Some("evil.example")
        );
        assert_eq!(defang("javascript:go()"), "javascript[:]go()");
    }
}
