//! The values in a cell.

use std::net::IpAddr;

use crate::{
    report::{
        address,
        infer::{letter::rewritten_links, vocabulary::refang},
        limits, links,
    },
    text,
};

const ADDRESS_CELL_BYTES: usize = 160;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Endpoint {
    pub ip: IpAddr,
    pub port: Option<u16>,
}

/// The address that a cell starts with, or has in brackets after a host name.
pub fn endpoint(cell: &str) -> Option<Endpoint> {
    if cell.len() < "::1:1".len() || !cell.contains(['.', ':', '[']) {
        return None;
    }
    let cell = refang(text::clip(cell, ADDRESS_CELL_BYTES));
    let mut words = cell
        .split([' ', ',', ';', '\n'])
        .filter(|word| !word.is_empty());
    let first = words.next()?;
    let mut bracketed = || {
        words
            .next()?
            .strip_prefix(['(', '['])?
            .strip_suffix([')', ']'])
    };
    word_as_endpoint(first).or_else(|| word_as_endpoint(bracketed()?))
}

fn word_as_endpoint(word: &str) -> Option<Endpoint> {
    let word = word.trim_matches(['\'', '*', '`']);
    let word = word
        .strip_suffix("/32")
        .or(word.strip_suffix("/128"))
        .unwrap_or(word);
    let before_port = word.rsplit_once([':', '#', '.']).and_then(|(host, port)| {
        // A group of an IPv6 address has at most four digits.
        let is_whole = !host.contains(':') || host.ends_with(']') || port.len() == 5;
        let port = Some(port.parse().ok()?);
        let ip = address::ip(host).filter(|_| is_whole)?;
        Some(Endpoint { ip, port })
    });
    before_port.or_else(|| address::ip(word).map(|ip| Endpoint { ip, port: None }))
}

/// Whether an address stands anywhere in a line.
pub fn has_address(line: &str) -> bool {
    let plain = refang(line);
    let mut words = plain.split(|c: char| c.is_whitespace() || ",;|\"=()<>".contains(c));
    words.any(|word| endpoint(word).is_some())
}

/// The URL that a cell starts with, refanged. One with no scheme needs a host and a path.
pub fn url(cell: &str) -> Option<String> {
    if !cell.contains('/') {
        return None;
    }
    let cell = refang(text::clip(cell.trim(), limits::VALUE_BYTES));
    let mut words = cell.split(|c: char| c.is_whitespace() || "<>\"".contains(c));
    let word = words.find(|word| !word.is_empty())?;
    if word.contains("://") {
        let has_host = links::host(word).is_some_and(|host| host.contains(['.', ':']));
        return rewritten_links::unwrapped(word).filter(|_| has_host);
    }
    let (host, _) = word.split_once('/')?;
    domain(host).map(|_| format!("http://{word}"))
}

pub fn domain(cell: &str) -> Option<String> {
    const LONGEST_NAME: usize = 300;
    let name = refang(text::clip(cell.trim(), LONGEST_NAME)).to_lowercase();
    let (_, ending) = name.rsplit_once('.')?;
    let is_name = ending.starts_with(char::is_alphabetic) && address::is_domain(&name);
    is_name.then_some(name)
}
