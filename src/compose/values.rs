//! What the operator typed, checked and put in the strict form that goes on the wire.

use std::net::IpAddr;

use super::uri;
use crate::{
    report::{
        address, date,
        fields::{Count, Field, Syntax},
    },
    text,
};

/// A line may have 998 octets, and a field's name takes some.
const LONGEST_WORD: usize = 900;
const LONGEST_NAME: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mailbox {
    pub name: Option<String>,
    pub address: String,
}

/// A line break in a value would start a header field of the typist's choosing.
fn one_line(typed: &str) -> Result<&str, String> {
    let typed = typed.trim_matches([' ', '\t']);
    if typed.contains(text::is_hidden) {
        return Err("holds a line break or another control character".into());
    }
    Ok(typed)
}

/// An address with its domain as A-labels, if it is one that SMTP can carry.
pub fn strict_address(typed: &str) -> Option<String> {
    let (local, domain) = typed.rsplit_once('@')?;
    let domain = if domain.is_ascii() {
        domain.to_owned()
    } else {
        address::ascii_domain(domain)
    };
    let strict = format!("{local}@{domain}");
    address::is_mailbox(&strict).then_some(strict)
}

/// Reads `abuse@desk.example` or `Abuse Desk <abuse@desk.example>`.
pub fn mailbox(typed: &str) -> Result<Mailbox, String> {
    let typed = one_line(typed)?;
    if typed.is_empty() {
        return Err("needs an address".into());
    }
    let (name, bare_address) = typed
        .strip_suffix('>')
        .and_then(|rest| rest.rsplit_once('<'))
        .unwrap_or(("", typed));
    let name = name.trim().trim_matches('"');
    let is_valid_name = name.len() <= LONGEST_NAME && !name.contains(['<', '>']);
    match strict_address(bare_address) {
        Some(address) if is_valid_name => Ok(Mailbox {
            name: (!name.is_empty()).then(|| name.to_owned()),
            address,
        }),
        _ => Err(format!("`{}` is not an address", text::clip(typed, 80))),
    }
}

/// Reads one or more mailboxes, with commas between them.
pub fn mailboxes(typed: &str) -> Result<Vec<Mailbox>, String> {
    let mut list = Vec::new();
    for piece in address::split_unquoted(one_line(typed)?, |c| c == ',') {
        if !piece.trim().is_empty() {
            list.push(mailbox(piece)?);
        }
    }
    if list.is_empty() {
        return Err("needs an address".into());
    }
    Ok(list)
}

/// The values to write for a field, one for each time it is to appear.
pub fn field(field: &Field, typed: &str) -> Result<Vec<String>, String> {
    let typed = one_line(typed)?;
    if typed.is_empty() && matches!(field.count, Count::Required) {
        return Err("is required".into());
    }
    let mut values = Vec::new();
    for piece in split_values(field, typed) {
        let piece = piece.trim();
        if piece.is_empty() {
            continue;
        }
        let value = strict_value(field.syntax, piece)
            .map_err(|problem| format!("`{}` {problem}", text::clip(piece, 60)))?;
        values.push(value);
    }
    Ok(values)
}

/// Several values are typed on one line, with a separator that none of them can hold.
fn split_values<'a>(field: &Field, typed: &'a str) -> Vec<&'a str> {
    if !matches!(field.count, Count::Many) {
        return vec![typed];
    }
    match field.syntax {
        Syntax::AuthResults => typed.split(" | ").collect(),
        Syntax::Uri => typed.split(' ').collect(),
        _ => address::split_unquoted(typed, |c| c == ',' || c == ' ').collect(),
    }
}

/// One value as RFC 5965 §3.5 spells it. An error completes a sentence that starts with the value.
fn strict_value(syntax: Syntax, typed: &str) -> Result<String, &'static str> {
    let value = match syntax {
        Syntax::ReversePath if typed == "<>" => typed.to_owned(),
        Syntax::ReversePath | Syntax::ForwardPath => format!("<{}>", bare_address(typed)?),
        Syntax::Address => bare_address(typed)?,
        Syntax::Ip => address_literal(typed).ok_or("is not an IP address")?,
        Syntax::Date => date::instant(typed)
            .map(date::format)
            .ok_or("is not a date and time, such as 2026-01-31 09:14 +0100")?,
        Syntax::Domain => address::ascii_domain(typed),
        Syntax::Uri => uri::strict(typed).ok_or("has no valid host and port")?,
        _ => typed.to_owned(),
    };
    if !value.is_ascii() {
        return Err("is not ASCII, which the report part must be");
    }
    if value.split(' ').any(|word| word.len() > LONGEST_WORD) {
        return Err("is too long for a line of mail");
    }
    syntax.check(&value).map_err(|fault| fault.words)?;
    Ok(value)
}

fn bare_address(typed: &str) -> Result<String, &'static str> {
    let bare = typed
        .strip_prefix('<')
        .and_then(|rest| rest.strip_suffix('>'))
        .unwrap_or(typed);
    strict_address(bare).ok_or("is not an ASCII address")
}

/// An IPv6 address gets the tag that RFC 5321 §4.1.3 requires.
fn address_literal(typed: &str) -> Option<String> {
    let untagged = text::strip_word(typed, "IPv6:").unwrap_or(typed);
    let ip: IpAddr = untagged.parse().ok()?;
    Some(match ip.to_canonical() {
        IpAddr::V4(ip) => ip.to_string(),
        IpAddr::V6(ip) => format!("IPv6:{ip}"),
    })
}
