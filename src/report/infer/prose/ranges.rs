//! A range of addresses in a letter: `192.0.2.64/28`, or `192.0.2.64 - 192.0.2.79`.

use std::net::{IpAddr, Ipv4Addr};

use ipnet::{IpNet, Ipv4AddrRange, Ipv4Subnets};

use crate::{
    report::infer::letter::{Letter, ip_tokens::IpToken},
    text,
};

/// A wider range is a registry's allocation or a firewall's rule, and no offender.
const WIDEST_IPV4: u8 = 16;
const WIDEST_IPV6: u8 = 32;
const SEARCHED_BYTES: usize = 24;

/// The range that starts with the address of `token`, if one is written there.
pub fn starting_at(letter: &Letter, token: &IpToken) -> Option<IpNet> {
    if letter.plain[..token.place.start].ends_with("//") {
        return None;
    }
    let after = text::clip(&letter.plain[token.place.end..], SEARCHED_BYTES);
    let network = with_prefix(token.ip, after).or_else(|| with_last_address(token.ip, after))?;
    let widest = if token.ip.is_ipv4() {
        WIDEST_IPV4
    } else {
        WIDEST_IPV6
    };
    (widest..network.max_prefix_len())
        .contains(&network.prefix_len())
        .then(|| network.trunc())
}

fn with_prefix(first: IpAddr, after: &str) -> Option<IpNet> {
    let digits = after
        .strip_prefix('/')?
        .split(|c: char| !c.is_ascii_digit())
        .next()?;
    IpNet::new(first, digits.parse().ok()?).ok()
}

/// Two addresses with a dash between are a range only if they span a whole block.
fn with_last_address(first: IpAddr, after: &str) -> Option<IpNet> {
    const SMALLEST_BLOCK: u8 = 29;
    let (first, last) = span(first, after)?;
    let mut blocks = Ipv4Subnets::new(first, last, 0);
    let block = blocks
        .next()
        .filter(|block| block.prefix_len() <= SMALLEST_BLOCK)?;
    blocks.next().is_none().then_some(block.into())
}

/// The addresses between the ends of `192.0.2.70 - 192.0.2.75`. In a log, such a dash parts a source from its target.
pub fn inside_span(letter: &Letter, token: &IpToken) -> impl Iterator<Item = IpAddr> + use<> {
    let after = text::clip(&letter.plain[token.place.end..], SEARCHED_BYTES);
    let is_in_one_network =
        |(first, last): &(Ipv4Addr, Ipv4Addr)| first.octets()[..3] == last.octets()[..3];
    let ends = span(token.ip, after).filter(is_in_one_network);
    let ends = ends.filter(|_| !letter.line_at(token.place.start).is_log);
    let inside = |(first, last)| {
        Ipv4AddrRange::new(first, last).filter(move |&ip| ip != first && ip != last)
    };
    ends.into_iter().flat_map(inside).map(IpAddr::V4)
}

fn span(first: IpAddr, after: &str) -> Option<(Ipv4Addr, Ipv4Addr)> {
    let IpAddr::V4(first) = first else {
        return None;
    };
    let rest = after
        .trim_start_matches(' ')
        .strip_prefix(['-', '–'])?
        .trim_start_matches(' ');
    let last = rest
        .split(|c: char| !c.is_ascii_digit() && c != '.')
        .next()?;
    Some((first, last.trim_end_matches('.').parse().ok()?))
}
