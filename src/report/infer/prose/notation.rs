//! What the way in which an address is written says that it is: a version, a resolver, or one end of an arrow.

use std::net::IpAddr;

use super::roles::{CUES, Cue, NEAR_BYTES, Role, Topic, rest_of_line, role_by_words};
use crate::{
    report::{
        address,
        infer::{
            letter::{Letter, ip_tokens::IpToken},
            vocabulary::lexicon::Hit,
        },
    },
    text,
};

const ARROWS: [&str; 4] = ["->", "=>", "→", "⇒"];
/// What a proxy or a reporter says after the address that it means.
const ORIGIN_REMARKS: [&str; 5] = [
    " as the origin",
    " (origin",
    " is the origin",
    " is yours",
    " belongs to you",
];

pub fn role_by_notation(
    letter: &Letter,
    token: &IpToken,
    earliest: usize,
    is_block: bool,
    topic: Topic,
) -> Option<Role> {
    let line = letter.line_at(token.place.start);
    let near = token.place.start.saturating_sub(NEAR_BYTES);
    let near = letter.folded.ceil_char_boundary(near).max(line.place.start);
    let before = &letter.folded[near..token.place.start];
    let after = rest_of_line(letter, token);
    let line_start = text::clip(&letter.folded[line.place.clone()], NEAR_BYTES).trim_start();

    let mut first_cues = CUES.at_start(line_start);
    let is_in_record = first_cues.any(|hit| hit.meaning == Cue::RecordLabel);
    let is_product_version = before
        .strip_suffix('/')
        .is_some_and(|name| name.ends_with(char::is_alphanumeric));
    // `sip:101@192.0.2.1` names the server that was called, and `dig @192.0.2.1` one that was asked.
    let is_noise = is_in_record
        || before.ends_with('@')
        || is_product_version
        || (letter.subject.contains(&token.place.start) && is_revision(before))
        || (!is_block && is_range(token.ip, before, after))
        || is_resolver(letter, token, after);
    let host = host_before(before);
    // A name server is only mentioned in passing, unless the words accuse it.
    let is_in_passing = host.is_some_and(is_name_server)
        && role_by_words(letter, token, earliest, topic) < Role::Source;
    if is_noise || is_in_passing {
        return Some(Role::Noise);
    }
    let writers_domain = letter.writers_domain.as_deref();
    if host
        .zip(writers_domain)
        .is_some_and(|(host, domain)| address::is_within(host, domain))
        && !line.is_log
    {
        return Some(Role::Victim);
    }
    let without_port =
        after.trim_start_matches(|c: char| c.is_ascii_digit() || ":.#()[] ".contains(c));
    let points_away = (without_port.starts_with('>')
        || ARROWS.iter().any(|arrow| without_port.starts_with(arrow)))
        && without_port.contains(|c: char| c.is_ascii_digit())
        && !after.starts_with('>');
    // An arrow that follows a host name says what the name resolves to.
    let follows_address = earliest > line.place.start || line.is_log;
    let lead = before.trim_end_matches([' ', '[']);
    let is_pointed_at = follows_address
        && (lead.ends_with(" >") || ARROWS.iter().any(|arrow| lead.ends_with(arrow)));
    if is_pointed_at {
        Some(Role::Victim)
    } else if points_away || after.starts_with(" - - [") {
        Some(Role::Source)
    } else if ORIGIN_REMARKS
        .iter()
        .any(|remark| after.starts_with(remark))
    {
        Some(Role::Yours)
    } else {
        let remark = CUES.longest(after.strip_prefix(" (")?);
        let is_victim = |hit: &Hit<Cue>| hit.place.start == 0 && hit.meaning == Cue::Victim;
        remark
            .first()
            .is_some_and(is_victim)
            .then_some(Role::Victim)
    }
}

/// The name in `mail.example.org (192.0.2.1)`.
fn host_before(before: &str) -> Option<&str> {
    let rest = before.strip_suffix(['(', '['])?.trim_end();
    rest.rsplit([' ', ',', ':'])
        .next()
        .filter(|name| name.contains('.'))
}

fn is_name_server(host: &str) -> bool {
    let label = host.split('.').next().unwrap_or_default();
    matches!(label.trim_end_matches(char::is_numeric), "ns" | "dns") && label.len() <= "dns00".len()
}

/// Whether it is joined to a name by commas, as the revisions in `main.c,1.4.2.1,1.4.2.2` are.
pub fn is_revision(before: &str) -> bool {
    let word = before.rsplit(' ').next().unwrap_or_default();
    word.split_once(',')
        .is_some_and(|(name, _)| name.ends_with(char::is_alphabetic))
}

fn is_range(ip: IpAddr, before: &str, after: &str) -> bool {
    let host_bits = if ip.is_ipv4() { 32 } else { 128 };
    let prefix = after.strip_prefix('/').and_then(|rest| {
        let digits = rest.split(|c: char| !c.is_ascii_digit()).next()?;
        digits.parse::<u8>().ok()
    });
    let is_in_url = before.ends_with("//");
    let is_network = !is_in_url && prefix.is_some_and(|bits| bits < host_bits);
    let IpAddr::V4(ip) = ip else {
        return is_network;
    };
    let starts_range = ip.octets()[3] == 0 && after.trim_start().starts_with(['-', '–']);
    let ends_range = ip.octets()[3] == 255 && before.trim_end().ends_with(['-', '–']);
    is_network || starts_range || ends_range || ip.octets().ends_with(&[0, 0, 0])
}

/// Whether it is a public resolver, or the one that a pasted `nslookup` or `dig` asked.
pub fn is_resolver(letter: &Letter, token: &IpToken, after: &str) -> bool {
    const PUBLIC: [&str; 7] = [
        "8.8.8.8",
        "8.8.4.4",
        "1.1.1.1",
        "1.0.0.1",
        "9.9.9.9",
        "208.67.222.222",
        "208.67.220.220",
    ];
    if PUBLIC.contains(&&letter.plain[token.place.clone()])
        || after.starts_with("#53 ")
        || after == "#53"
    {
        return true;
    }
    let number = letter.line_number(token.place.start);
    let label = |number: usize| {
        let line = &letter.folded[letter.lines.get(number)?.place.clone()];
        Some(text::clip(line, NEAR_BYTES).split_once(':')?.0.trim())
    };
    // A report may have such labels too, but no second address or answer below them.
    let has_answer = |number: usize| {
        let mut below = (number + 2..number + 7).filter_map(label);
        below.any(|label| {
            label.starts_with("address") || label.starts_with("non-auth") || label.starts_with("**")
        })
    };
    let opens_lookup = |number: usize| {
        let line = &letter.folded[letter.lines[number].place.clone()];
        text::trim(line).starts_with("serv")
            && label(number).is_some_and(|label| label.starts_with("serv") && !label.contains(' '))
            && label(number + 1) == Some("address")
            && has_answer(number)
    };
    opens_lookup(number) || opens_lookup(number.saturating_sub(1))
}
