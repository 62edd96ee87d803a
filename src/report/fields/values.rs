//! Reads field values as leniently as reporters write them.

use crate::{report::address, text};

/// The address in a Source-IP, also after a host name. 0.0.0.0 is how some loops say that they do not know.
pub fn source_ip(value: &str) -> Option<std::net::IpAddr> {
    address::ip(value)
        .or_else(|| address::first_ip(text::clip(value, 512)))
        .filter(|ip| !ip.is_unspecified())
}

/// The lower-case domains in a value. A value with other words in it has none.
pub fn domains(value: &str) -> Vec<String> {
    let value = address::without_comments(value);
    let words = value
        .split([' ', '\t', ',', ';'])
        .filter(|word| !word.is_empty())
        .take(64);
    let names: Vec<_> = words
        .map(|word| address::domain_of(word.trim_matches(['<', '>', '"'])))
        .collect();
    let is_plausible = |name: &String| {
        address::is_domain(&address::ascii_domain(name)) && (names.len() == 1 || name.contains('.'))
    };
    if names.iter().all(is_plausible) {
        names
    } else {
        Vec::new()
    }
}

/// A URI without brackets or a comment after it. Parentheses inside it stay.
pub fn uri(value: &str) -> &str {
    let uncommented = match value.split_once(" (") {
        Some((uri, _)) if value.ends_with(')') => uri.trim(),
        _ => value.trim(),
    };
    address::inside_brackets(uncommented).unwrap_or(uncommented)
}
