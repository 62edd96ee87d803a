//! Takes a link out of the wrapper that a mail gateway has put around it. The gateway is never the offender.

use percent_encoding::percent_decode_str;

use crate::report::{address, links};

/// One gateway may wrap another's link.
const MOST_WRAPPERS: usize = 3;

#[derive(Clone, Copy)]
enum Wrapper {
    /// The link is the value of this query parameter.
    Parameter(&'static str),
    /// The link is the last segment of the path.
    Path,
    Proofpoint,
    /// Only the gateway knows where it leads.
    Opaque,
}

const GATEWAYS: [(&str, Wrapper); 11] = [
    (
        "safelinks.protection.outlook.com",
        Wrapper::Parameter("url"),
    ),
    (
        "safelinks.protection.office365.us",
        Wrapper::Parameter("url"),
    ),
    ("linkprotect.cudasvc.com", Wrapper::Parameter("a")),
    ("check.trendmicro.com", Wrapper::Parameter("url")),
    ("clicktime.symantec.com", Wrapper::Parameter("u")),
    ("secure-web.cisco.com", Wrapper::Path),
    ("urldefense.com", Wrapper::Proofpoint),
    ("urldefense.proofpoint.com", Wrapper::Proofpoint),
    ("mimecast.com", Wrapper::Opaque),
    ("mimecastprotect.com", Wrapper::Opaque),
    ("protection.sophos.com", Wrapper::Opaque),
];

/// The link that the writer meant. It is `None` if a gateway hides it.
pub fn unwrapped(url: &str) -> Option<String> {
    let mut url = url.to_owned();
    for _ in 0..MOST_WRAPPERS {
        let host = links::host(&url).unwrap_or_default().to_ascii_lowercase();
        let mut gateways = GATEWAYS.iter();
        let Some((_, wrapper)) = gateways.find(|(domain, _)| address::is_within(&host, domain))
        else {
            return Some(url);
        };
        url = inside(&url, *wrapper)
            .filter(|inner| inner.starts_with("http") && !inner.contains(char::is_whitespace))?;
    }
    None
}

fn inside(url: &str, wrapper: Wrapper) -> Option<String> {
    match wrapper {
        Wrapper::Parameter(name) => Some(decoded(parameter(url, name)?)),
        Wrapper::Path => Some(decoded(url.rsplit('/').next()?)),
        Wrapper::Proofpoint => match url.split_once("/v3/__") {
            Some((_, rest)) => Some(rest.split("__;").next()?.to_owned()),
            // The second version writes `%` as `-` and `/` as `_`.
            None => Some(decoded(
                &parameter(url, "u")?.replace('-', "%").replace('_', "/"),
            )),
        },
        Wrapper::Opaque => None,
    }
}

fn parameter<'a>(url: &'a str, name: &str) -> Option<&'a str> {
    let (_, query) = url.split_once('?')?;
    let mut pairs = query.split('&').filter_map(|pair| pair.split_once('='));
    pairs.find(|(key, _)| *key == name).map(|(_, value)| value)
}

fn decoded(value: &str) -> String {
    percent_decode_str(value).decode_utf8_lossy().into_owned()
}

#[cfg(test)]
mod tests {
    use super::unwrapped;

    #[test]
    fn each_gateways_wrapper_comes_off() {
        for wrapped in [
            "https://shop.example/a",
            "https://eur01.safelinks.protection.outlook.com/?url=https%3A%2F%2Fshop.example%2Fa&data=05",
            "https://urldefense.com/v3/__https://shop.example/a__;!!x$",
            "https://urldefense.proofpoint.com/v2/url?u=https-3A__shop.example_a&d=x",
            "https://secure-web.cisco.com/1x/https%3A%2F%2Fshop.example%2Fa",
        ] {
            assert_eq!(
                unwrapped(wrapped).as_deref(),
                Some("https://shop.example/a"),
                "{wrapped}"
            );
        }
        assert_eq!(unwrapped("https://protect-eu.mimecast.com/s/x"), None);
    }
}
