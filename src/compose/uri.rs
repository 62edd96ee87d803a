//! Makes a link as mail has it into a URI as RFC 3986 has it.

use std::net::Ipv6Addr;

use crate::report::links;

/// Percent-encodes whatever may not stand where it does. `None` if the host or the port is beyond repair.
pub fn strict(link: &str) -> Option<String> {
    let link = links::with_ascii_host(link);
    let Some((scheme, rest)) = link.split_once("://") else {
        return Some(encode_path_onward(&link));
    };
    let authority_end = rest.find(['/', '?', '#']).unwrap_or(rest.len());
    let (authority, path_onward) = rest.split_at(authority_end);
    if scheme.contains([':', '/', '?', '#']) {
        // The slashes belong to a link inside this one, as in `mailto:a@b.example?body=http://…`.
        return Some(encode_path_onward(&link));
    }
    let authority = strict_authority(authority)?;
    let path_onward = encode_path_onward(path_onward);
    Some(format!("{}://{authority}{path_onward}", encode(scheme, "")))
}

/// RFC 3986 §3.2.
fn strict_authority(authority: &str) -> Option<String> {
    let mut strict = String::new();
    let mut rest = authority;
    if let Some((user, host_and_port)) = authority.rsplit_once('@') {
        strict = encode(user, ":") + "@";
        rest = host_and_port;
    }
    if let Some((literal, _)) = rest.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        literal.parse::<Ipv6Addr>().ok()?;
        strict.push_str(&format!("[{literal}]"));
        rest = &rest[literal.len() + 2..];
    } else {
        let host_end = rest.find(':').unwrap_or(rest.len());
        strict.push_str(&encode(&rest[..host_end], ""));
        rest = &rest[host_end..];
    }
    let is_port = |port: &str| port.bytes().all(|byte| byte.is_ascii_digit());
    let is_valid = rest.is_empty() || rest.strip_prefix(':').is_some_and(is_port);
    is_valid.then(|| strict + rest)
}

/// Only the first `#` starts the fragment (RFC 3986 §3.5).
fn encode_path_onward(text: &str) -> String {
    const DELIMITERS: &str = ":@/?";
    match text.split_once('#') {
        Some((head, fragment)) => encode(head, DELIMITERS) + "#" + &encode(fragment, DELIMITERS),
        None => encode(text, DELIMITERS),
    }
}

/// Keeps the unreserved characters, the sub-delimiters, `also_allowed`, and the escapes that are there already.
fn encode(text: &str, also_allowed: &str) -> String {
    let bytes = text.as_bytes();
    let mut encoded = String::new();
    for (index, &byte) in bytes.iter().enumerate() {
        let is_escape = matches!(
            bytes[index..],
            [b'%', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit()
        );
        let is_allowed = byte.is_ascii_alphanumeric()
            || b"-._~!$&'()*+,;=".contains(&byte)
            || also_allowed.as_bytes().contains(&byte);
        if is_allowed || is_escape {
            encoded.push(char::from(byte));
        } else {
            encoded.push_str(percent_encoding::percent_encode_byte(byte));
        }
    }
    encoded
}
