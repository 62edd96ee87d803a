//! What the operator typed, checked and put in the strict form that goes on the wire.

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

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mailbox {
    pub name: Option<String>,
    pub address: String,
}

fn one_line(typed: &str) -> Result<&str, String> {
    let typed = typed.trim_matches([' ', '\t']);
    if typed.contains(text::is_hidden) {
        Err("holds a line break or another control character".into())
    } else {
        Ok(typed)
    }
}

/// An address with its domain as A-labels, if it is one that SMTP can carry.
pub fn strict_address(typed: &str) -> Option<String> {
    let (local, domain) = typed.rsplit_once('@')?;
    let domain = if domain.is_ascii() {
        domain.to_owned()
    } else {
        address::ascii_domain(domain)
    };
    Some(format!("{local}@{domain}")).filter(|address| address::is_mailbox(address))
}

/// `abuse@desk.example` or `Abuse Desk <abuse@desk.example>`.
pub fn mailbox(typed: &str) -> Result<Mailbox, String> {
    let typed = one_line(typed)?;
    let (name, bare) = typed
        .strip_suffix('>')
        .and_then(|rest| rest.rsplit_once('<'))
        .unwrap_or(("", typed));
    let name = name.trim().trim_matches('"');
    match strict_address(bare) {
        _ if typed.is_empty() => Err("needs an address".into()),
        Some(address) if name.len() <= 200 && !name.contains(['<', '>']) => Ok(Mailbox {
            name: (!name.is_empty()).then(|| name.to_owned()),
            address,
        }),
        _ => Err(format!("`{}` is not an address", text::clip(typed, 80))),
    }
}

/// One or more mailboxes, with commas between them.
pub fn mailboxes(typed: &str) -> Result<Vec<Mailbox>, String> {
    let pieces = address::split_unquoted(one_line(typed)?, |c| c == ',')
        .filter(|piece| !piece.trim().is_empty());
    let list: Vec<_> = pieces.map(mailbox).collect::<Result<_, _>>()?;
    if list.is_empty() {
        Err("needs an address".into())
    } else {
        Ok(list)
    }
}

/// The values to write for a field, one for each time it is to appear.
pub fn field(field: &Field, typed: &str) -> Result<Vec<String>, String> {
    let typed = one_line(typed)?;
    let pieces: Vec<&str> = match (field.count, field.syntax) {
        (Count::Required, _) if typed.is_empty() => return Err("is required".into()),
        (Count::Many, Syntax::AuthResults) => typed.split(" | ").collect(),
        (Count::Many, Syntax::Uri) => typed.split(' ').collect(),
        (Count::Many, _) => address::split_unquoted(typed, |c| c == ',' || c == ' ').collect(),
        _ => vec![typed],
    };
    pieces
        .into_iter()
        .map(str::trim)
        .filter(|piece| !piece.is_empty())
        .map(|piece| strict(field.syntax, piece))
        .collect()
}

fn strict(syntax: Syntax, typed: &str) -> Result<String, String> {
    let refuse = |words: &str| format!("`{}` {words}", text::clip(typed, 60));
    let bare_address = || {
        let bare = typed
            .strip_prefix('<')
            .and_then(|rest| rest.strip_suffix('>'))
            .unwrap_or(typed);
        strict_address(bare).ok_or_else(|| refuse("is not an ASCII address"))
    };
    let value = match syntax {
        Syntax::ReversePath if typed == "<>" => typed.to_owned(),
        Syntax::ReversePath | Syntax::ForwardPath => format!("<{}>", bare_address()?),
        Syntax::Address => bare_address()?,
        Syntax::Ip => match text::strip_word(typed, "IPv6:")
            .unwrap_or(typed)
            .parse::<std::net::IpAddr>()
            .map(|ip| ip.to_canonical())
        {
            Ok(ip) if ip.is_ipv6() => format!("IPv6:{ip}"),
            Ok(ip) => ip.to_string(),
            Err(_) => return Err(refuse("is not an IP address")),
        },
        Syntax::Date => date::format(
            date::instant(typed)
                .ok_or_else(|| refuse("is not a date and time, such as 2026-01-31 09:14 +0100"))?,
        ),
        Syntax::Domain => address::ascii_domain(typed),
        Syntax::Uri => uri::strict(typed).ok_or_else(|| refuse("has no valid host and port"))?,
        _ => typed.to_owned(),
    };
    if !value.is_ascii() {
        return Err(refuse("is not ASCII, which the report part must be"));
    } else if value.split(' ').any(|word| word.len() > LONGEST_WORD) {
        return Err(refuse("is too long for a line of mail"));
    }
    syntax
        .check(&value)
        .map(|()| value)
        .map_err(|fault| refuse(fault.words))
}
