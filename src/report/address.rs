//! Mail addresses, domains and IP addresses, as reports really write them.

use std::{
    borrow::Cow,
    net::{IpAddr, Ipv4Addr},
};

use ipnet::IpNet;

use super::suffixes;
use crate::text;

/// `value` without its `(comments)`, which may nest. Quoted strings keep their parentheses.
pub fn without_comments(value: &str) -> Cow<'_, str> {
    if memchr::memchr(b'(', value.as_bytes()).is_none() {
        return Cow::Borrowed(value.trim());
    }
    let mut kept = String::new();
    let mut depth = 0_usize;
    let mut is_quoted = false;
    let mut is_escaped = false;
    for c in value.chars() {
        match c {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = true,
            '"' if depth == 0 => is_quoted = !is_quoted,
            '(' if !is_quoted => depth += 1,
            ')' if !is_quoted && depth > 0 => {
                depth -= 1;
                // A comment parts the words around it, as a space does.
                if depth == 0 {
                    kept.push(' ');
                }
                continue;
            }
            _ => {}
        }
        if depth == 0 {
            kept.push(c);
        }
    }
    Cow::Owned(kept.trim().to_owned())
}

/// Splits at each character that `is_separator` accepts and that stands outside a quoted string.
pub fn split_unquoted(
    value: &str,
    is_separator: impl Fn(char) -> bool,
) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let mut is_escaped = false;
    let splits = move |c: char| {
        match c {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = true,
            '"' => is_quoted = !is_quoted,
            _ => {}
        }
        !is_quoted && is_separator(c)
    };
    value.split(splits).filter(|piece| !piece.is_empty())
}

/// What stands between `<` and `>`, if the value is just that.
pub fn inside_brackets(value: &str) -> Option<&str> {
    value.strip_prefix('<')?.strip_suffix('>')
}

/// The bare addresses in a value that may have display names, comments, groups or no brackets.
pub fn list(value: &str) -> Vec<String> {
    const MOST: usize = 10_000;
    if let Some(word) = only_word(value) {
        return Vec::from_iter(is_address(word).then(|| word.to_owned()));
    }
    let mut value = without_comments(value);
    if value.contains("[mailto:") {
        // Outlook's way to quote an address.
        value = value.replace("[mailto:", "<").replace(']', ">").into();
    }
    let mut found = Vec::new();
    for mailbox in split_unquoted(&value, |c| c == ',' || c == ';').take(MOST) {
        // What stands before an address in brackets is a display name, whatever it looks like.
        let address_part = match mailbox.rsplit_once('<') {
            Some((_, rest)) => rest.split('>').next().unwrap_or(rest),
            None => mailbox,
        };
        let words = split_unquoted(address_part, |c| c.is_whitespace() || c == ':');
        let addresses = words.map(without_quotes).filter(|word| is_address(word));
        found.extend(addresses.take(MOST).map(str::to_owned));
    }
    found
}

/// The first of [`list`].
pub fn first(value: &str) -> Option<String> {
    match only_word(value) {
        Some(word) => is_address(word).then(|| word.to_owned()),
        None => list(value).into_iter().next(),
    }
}

/// What may be the address, if the value is as simple as most are.
fn only_word(value: &str) -> Option<&str> {
    let inside = inside_brackets(without_plain_name(value)).unwrap_or(value);
    // With no early exit, the compiler tests many bytes at once.
    let mut is_plain = true;
    for byte in inside.bytes() {
        is_plain &=
            byte.is_ascii_alphanumeric() | matches!(byte, b'@' | b'.' | b'-' | b'_' | b'+' | b'=');
    }
    is_plain.then_some(inside)
}

/// `<a@example.org>` for `Some Name <a@example.org>`. A name with anything but words and blanks stays.
fn without_plain_name(value: &str) -> &str {
    let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b' ';
    &value[value.bytes().take_while(is_in_name).count()..]
}

fn without_quotes(word: &str) -> &str {
    let word = word.trim_matches(['\'', '>']);
    inside_quotes(word).unwrap_or(word)
}

fn inside_quotes(word: &str) -> Option<&str> {
    word.strip_prefix('"')?.strip_suffix('"')
}

/// On a text as short as an address, a plain loop takes a third of the time of `rsplit_once`.
fn local_part_and_domain(address: &str) -> Option<(&str, &str)> {
    let at = address.bytes().rposition(|byte| byte == b'@')?;
    Some((&address[..at], &address[at + 1..]))
}

/// Lenient: reports carry anonymised addresses that no server would accept.
fn is_address(word: &str) -> bool {
    local_part_and_domain(word).is_some_and(|(local, domain)| {
        !local.is_empty() && !domain.is_empty() && !domain.contains('"')
    })
}

/// Strict: an ASCII address that can stand in an envelope or a 7bit field (RFC 5321 §4.1.2).
pub fn is_mailbox(address: &str) -> bool {
    let Some((local, domain)) = local_part_and_domain(address) else {
        return false;
    };
    let is_atom = |atom: &str| {
        !atom.is_empty()
            && atom
                .bytes()
                .all(|b| b.is_ascii_alphanumeric() || b"!#$%&'*+-/=?^_`{|}~".contains(&b))
    };
    let is_quotable = |byte: u8| (b' '..=b'~').contains(&byte) && !b"\"\\<>".contains(&byte);
    let is_quoted = inside_quotes(local).is_some_and(|inner| inner.bytes().all(is_quotable));
    let is_literal = domain.starts_with('[')
        && domain.ends_with(']')
        && ip(domain).is_some()
        && !domain.contains(['(', ' ']);
    address.len() <= 320
        && (is_quoted || local.split('.').all(is_atom))
        && (is_domain(domain) || is_literal)
}

pub fn is_domain(name: &str) -> bool {
    let is_label = |label: &[u8]| {
        (1..=63).contains(&label.len())
            && label
                .iter()
                .all(|b| b.is_ascii_alphanumeric() || matches!(b, b'-' | b'_'))
    };
    name.len() <= 253 && name.as_bytes().split(|&byte| byte == b'.').all(is_label)
}

/// The lower-case domain of an address, or of a bare domain.
pub fn domain_of(address: &str) -> String {
    let domain = local_part_and_domain(address).map_or(address, |(_, domain)| domain);
    let domain = domain.trim_end_matches('.');
    if domain.is_ascii() {
        domain.to_ascii_lowercase()
    } else {
        domain.to_lowercase()
    }
}

/// A domain as A-labels, so that a look-alike cannot pass for the real one.
pub fn ascii_domain(domain: &str) -> String {
    // The conversion takes quadratic time, and no real name is this long.
    const LONGEST_CONVERTED: usize = 1024;
    if !domain.is_ascii()
        && domain.len() <= LONGEST_CONVERTED
        && let Ok(converted) = idna::domain_to_ascii(domain)
    {
        return converted;
    }
    domain.to_lowercase()
}

/// Whether two addresses differ at most in letter case and in how an international domain is written.
pub fn is_same(one: &str, other: &str) -> bool {
    if one.eq_ignore_ascii_case(other) {
        return true;
    }
    let (Some((one_local, _)), Some((other_local, _))) =
        (one.rsplit_once('@'), other.rsplit_once('@'))
    else {
        return false;
    };
    one_local.eq_ignore_ascii_case(other_local)
        && ascii_domain(&domain_of(one)) == ascii_domain(&domain_of(other))
}

/// The registered domain that a lower-case host name lies under.
pub fn organisation(host: &str) -> &str {
    suffixes::of(host).registered_domain.unwrap_or(host)
}

/// Whether `name` is `domain` or lies under it. Both are lower case.
pub fn is_within(name: &str, domain: &str) -> bool {
    name.strip_suffix(domain)
        .is_some_and(|head| head.is_empty() || head.ends_with('.'))
}

/// An IP address: tagged `IPv6:`, bare or bracketed, perhaps with a port or a comment.
pub fn ip(value: &str) -> Option<IpAddr> {
    if !value
        .bytes()
        .any(|byte| byte.is_ascii_digit() || byte == b':')
    {
        return None;
    }
    if let Ok(plain) = value.parse::<Ipv4Addr>() {
        return Some(plain.into());
    }
    let value = without_comments(value);
    let word = value
        .split_ascii_whitespace()
        .next()?
        .trim_matches(['"', '<', '>', ',', ';']);
    let word = text::strip_word(word, "ipv6:").unwrap_or(word);
    let word = word
        .strip_prefix('[')
        .map_or(word, |inner| inner.split(']').next().unwrap_or(inner));
    let word = text::strip_word(word, "ipv6:").unwrap_or(word);
    let address = word
        .parse()
        .ok()
        .or_else(|| before_port(word))
        .or_else(|| zero_padded(word))?;
    Some(address.to_canonical())
}

fn before_port(word: &str) -> Option<IpAddr> {
    let (address, port) = word.rsplit_once(':')?;
    port.parse::<u16>().ok()?;
    address.parse().ok()
}

/// RFC 5321 §4.1.3 allows `192.000.002.001`, in decimal.
fn zero_padded(word: &str) -> Option<IpAddr> {
    let mut numbers = word.split('.').map(|number| {
        number
            .parse::<u8>()
            .ok()
            .filter(|_| !number.starts_with('+'))
    });
    let octets = [
        numbers.next()??,
        numbers.next()??,
        numbers.next()??,
        numbers.next()??,
    ];
    numbers.next().is_none().then(|| octets.into())
}

/// The first IP address that stands as a word in some prose.
pub fn first_ip(prose: &str) -> Option<IpAddr> {
    let words = prose.split(|c: char| c.is_whitespace() || "()[]<>,;=".contains(c));
    words.filter(|word| word.len() >= 7).find_map(|word| {
        let word = text::strip_word(word, "ip:").unwrap_or(word);
        ip(word).or_else(|| ip(word.trim_end_matches(['.', ':', '!'])))
    })
}

/// Addresses that mean nothing outside their own network. Documentation ranges count as public.
pub fn is_private(ip: IpAddr) -> bool {
    let local = match ip.to_canonical() {
        IpAddr::V4(v4) => {
            let [first, second, ..] = v4.octets();
            let is_reserved = first == 0 || first >= 240;
            // RFC 6598 sets 100.64.0.0/10 aside for carriers' address translation.
            let is_shared = first == 100 && (64..128).contains(&second);
            v4.is_private() || v4.is_link_local() || v4.is_loopback() || is_reserved || is_shared
        }
        IpAddr::V6(v6) => v6.is_unique_local() || v6.is_unicast_link_local() || v6.is_loopback(),
    };
    local || ip.is_unspecified() || ip.is_multicast()
}

/// The network that one site usually has to itself: the address's /24 or /48.
pub fn site_network(ip: IpAddr) -> IpNet {
    let prefix_length = if ip.is_ipv4() { 24 } else { 48 };
    IpNet::new_assert(ip, prefix_length).trunc()
}

/// Whether a reporter seems to have hashed or blanked the address (RFC 6590).
pub fn is_redacted(address: &str) -> bool {
    let local = address
        .rsplit_once('@')
        .map_or(address, |(local, _)| local)
        .trim_matches('"');
    let all = |test: fn(&u8) -> bool| local.as_bytes().iter().all(test);
    let any = |test: fn(&u8) -> bool| local.as_bytes().iter().any(test);
    let is_hex = local.len() >= 24 && all(u8::is_ascii_hexdigit);
    let is_base64 = local.len() >= 20
        && all(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(byte))
        && (local.ends_with('=')
            || (local.len() >= 27 && any(u8::is_ascii_uppercase) && any(u8::is_ascii_digit)));
    let is_mask =
        local.contains("**") || (local.len() >= 3 && all(|byte| b"xX*#._-".contains(byte)));
    let is_word = ["redacted", "hashed", "removed", "munged"]
        .iter()
        .any(|word| text::find_word(local, word).is_some());
    is_hex || is_base64 || is_mask || is_word
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_come_out_bare() {
        assert_eq!(
            list(r#""Doe, J (x)" <j@a.example> (home), k@b.example"#),
            ["j@a.example", "k@b.example"]
        );
        assert_eq!(
            list("fake@bank.example <real@a.example>"),
            ["real@a.example"]
        );
        assert_eq!(list("rfc822; j@a.example"), ["j@a.example"]);
        assert_eq!(list("team: j@a.example;"), ["j@a.example"]);
        assert!(list("<Undisclosed Recipients>, <>").is_empty());
    }

    #[test]
    fn ips_are_read_in_every_spelling() {
        for value in [
            "192.0.2.1",
            "[192.0.2.1]",
            "192.0.2.1 (mx.example)",
            "192.0.2.1:25",
            "IPv6:::ffff:192.0.2.1",
            "192.000.002.001",
        ] {
            assert_eq!(ip(value), "192.0.2.1".parse().ok(), "{value}");
        }
        for value in ["IPv6:2001:DB8::1", "[ipv6:2001:db8:0::1]", "2001:db8::1"] {
            assert_eq!(ip(value), "2001:db8::1".parse().ok(), "{value}");
        }
        assert_eq!(ip("x.x.x.x"), None);
        assert_eq!(ip("192.0.2"), None);
    }

    #[test]
    fn a_site_has_a_24_or_a_48() {
        let network = |ip: &str| site_network(ip.parse().unwrap()).to_string();
        assert_eq!(network("192.0.2.17"), "192.0.2.0/24");
        assert_eq!(network("2001:db8:1:2::3"), "2001:db8:1::/48");
    }

    #[test]
    fn redaction_is_told_from_long_names() {
        for hidden in [
            "0123456789abcdef0123456789abcdef",
            "rZ8cqXWGiKHzhz1MsFRGTysHia4=",
            "xxxx",
            "j***e",
            "redacted",
        ] {
            assert!(is_redacted(&format!("{hidden}@a.example")), "{hidden}");
        }
        for plain in [
            "maximilian.mustermann.junior1984",
            "deadbeef",
            "x",
            "MaximilianMustermann",
        ] {
            assert!(!is_redacted(&format!("{plain}@a.example")), "{plain}");
        }
    }
}
