//! Finds IP addresses in running text and logs, with the port that is written onto them.

use std::{
    net::{IpAddr, Ipv6Addr},
    ops::Range,
};

use crate::{report::address, text};

#[derive(Debug)]
pub struct IpToken {
    pub ip: IpAddr,
    pub place: Range<usize>,
}

pub fn find(text: &str) -> Vec<IpToken> {
    let bytes = text.as_bytes();
    let mut tokens = Vec::new();
    let mut searched = 0;
    // Every address has dots or colons in it, and most words have neither.
    for sign in text::places_where(bytes, |byte| (byte == b'.') | (byte == b':')) {
        if sign < searched {
            continue;
        }
        let before = bytes[searched..sign]
            .iter()
            .rev()
            .take_while(|byte| byte.is_ascii_alphanumeric());
        let mut word = sign - before.count()..sign;
        let (mut dots, mut colons) = (0, 0);
        for &byte in &bytes[sign..] {
            match byte {
                b'.' => dots += 1,
                b':' => colons += 1,
                _ if byte.is_ascii_alphanumeric() => {}
                _ => break,
            }
            word.end += 1;
        }
        searched = word.end;
        if word.len() < "1.1.1.1".len() {
            continue;
        }
        if colons >= 2
            && let Some(token) = version_6(text, &word)
        {
            tokens.push(token);
        } else if dots >= 3 {
            add_version_4(text, &word, &mut tokens);
        }
    }
    tokens
}

fn version_6(text: &str, word: &Range<usize>) -> Option<IpToken> {
    let whole = &text[word.clone()];
    // A label may be joined to the front, as in `IPv6:`, and tcpdump's port or a full stop to the end.
    let colon = whole.bytes().position(|byte| byte == b':')?;
    let (label, after_label) = (&whole[..colon], &whole[colon + 1..]);
    let is_label = !label.bytes().all(|byte| byte.is_ascii_hexdigit());
    let rest = if is_label { after_label } else { whole };
    // Only 2000::/3 is in public use. The rest are times of day, fingerprints and names in source code.
    if !matches!(rest.as_bytes(), [b'2' | b'3', _, _, _, b':', ..]) {
        return None;
    }
    let start = word.end - rest.len();
    let written = rest.split('.').next()?;
    // A group has at most four digits, so five are a port that was joined on without brackets.
    let before_port = written
        .rsplit_once(':')
        .filter(|(_, last)| last.len() == 5 && last.parse::<u16>().is_ok());
    let before_port = before_port.map_or(written, |(address, _)| address);
    let mut readings = [written, written.trim_end_matches(':'), before_port].into_iter();
    readings.find_map(|written| {
        // An access log has `2026:09:14:00` on every line.
        let is_whole =
            written.bytes().filter(|&byte| byte == b':').count() == 7 || written.contains("::");
        let ip: Ipv6Addr = is_whole.then(|| written.parse().ok())??;
        let is_global = ip.segments()[0] >> 13 == 1;
        is_global.then(|| IpToken {
            ip: ip.into(),
            place: start..start + written.len(),
        })
    })
}

fn add_version_4(text: &str, word: &Range<usize>, tokens: &mut Vec<IpToken>) {
    let mut start = word.start;
    for piece in text[word.clone()].split([':']) {
        let unlabelled = piece.strip_prefix("IP").unwrap_or(piece);
        let unlabelled = unlabelled.trim_start_matches('.');
        if let Some(written) = dotted_quad(unlabelled)
            && let Some(ip) = address::ip(written)
        {
            let at = start + piece.len() - unlabelled.len();
            let place = at..at + written.len();
            tokens.push(IpToken { ip, place });
        }
        start += piece.len() + 1;
    }
}

/// The four numbers that a word starts with, unless more follows than a port: that is a host name
/// or an object identifier.
fn dotted_quad(word: &str) -> Option<&str> {
    let word = word.trim_end_matches('.');
    if !word.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    match word.bytes().filter(|&byte| byte == b'.').count() {
        3 => Some(word),
        4 => word.rsplit_once('.').map(|(quad, _)| quad),
        _ => None,
    }
}

/// The port at the start of what follows an address: `:22`, `.22`, `#22`, `(22)` or ` port 22`.
pub fn port_after(rest: &str) -> Option<&str> {
    const JOINTS: [&str; 7] = [":", "]:", ".", "#", "(", " port ", ", port "];
    // A blank joins them only where an arrow follows, as in `192.0.2.1 4458 => 192.0.2.2 22`.
    let before_arrow = || {
        let after = rest.strip_prefix(' ')?.trim_start();
        let next = after
            .trim_start_matches(|c: char| c.is_ascii_digit())
            .trim_start();
        (next.starts_with("=>") || next.starts_with("->")).then_some(after)
    };
    let joined = JOINTS.iter().find_map(|joint| rest.strip_prefix(joint));
    let after = joined.or_else(before_arrow)?;
    let digits = after.bytes().take_while(u8::is_ascii_digit).count();
    let port = &after[..digits];
    port.parse::<u16>()
        .is_ok_and(|port| port > 0)
        .then_some(port)
}
