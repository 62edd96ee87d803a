//! The grammar of each kind of field value (RFC 5965 §3.5, RFC 6591 §4), and how a value falls short of it.

use std::net::Ipv6Addr;

use super::values;
use crate::{
    report::{address, auth_results, date, warning::Code},
    text,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Token,
    Products,
    Version,
    Text,
    ReversePath,
    ForwardPath,
    Address,
    Date,
    Mta,
    Ip,
    Port,
    Number,
    AuthResults,
    Domain,
    Uri,
    OneOf(&'static [&'static str]),
    Identity,
    Base64,
    Quoted,
    SpfRecord,
    Alignment,
}

/// How a value falls short of its syntax.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    pub code: Code,
    /// The end of a sentence that starts with the value.
    pub words: &'static str,
}

type Checked = Result<(), Fault>;

fn require(holds: bool, code: Code, words: &'static str) -> Checked {
    if holds {
        Ok(())
    } else {
        Err(Fault { code, words })
    }
}

/// Unless this holds, the value cannot be read.
fn require_valid(holds: bool, words: &'static str) -> Checked {
    require(holds, Code::InvalidField, words)
}

/// Unless this holds, the value breaks the grammar but can still be read.
fn require_strict(holds: bool, words: &'static str) -> Checked {
    require(holds, Code::LooseSyntax, words)
}

impl Syntax {
    pub fn check(self, raw: &str) -> Checked {
        let uncommented = address::without_comments(raw);
        let has_no_comments = matches!(self, Self::Uri | Self::Text);
        let value = if has_no_comments { raw } else { &uncommented };
        require(!value.is_empty(), Code::EmptyField, "is empty")?;
        match self {
            Self::Text => Ok(()),
            Self::Token => require_valid(is_token(value), "is not a single word"),
            Self::Products => require_strict(is_products(value), "is not of the form name/version"),
            Self::Version => check_version(value),
            Self::ReversePath if value == "<>" => Ok(()),
            Self::ReversePath | Self::ForwardPath => {
                check_address(value)?;
                require_strict(
                    address::inside_brackets(value).is_some(),
                    "lacks its angle brackets",
                )
            }
            Self::Address => check_address(value),
            Self::Date => check_date(value),
            Self::Mta => require_strict(is_mta(value), "is not of the form `dns; name`"),
            Self::Ip => check_ip(value),
            Self::Port => {
                let is_port = is_digits(value) && value.parse::<u16>().is_ok_and(|port| port > 0);
                require_valid(is_port, "is not a port from 1 to 65535")
            }
            Self::Number => {
                let is_number =
                    is_digits(value) && value.parse::<u32>().is_ok_and(|number| number > 0);
                require_valid(is_number, "is not a number from 1 to 4294967295")
            }
            Self::AuthResults => check_auth_results(raw, value),
            Self::Domain => {
                let is_strict = address::is_domain(value);
                let is_readable = is_strict || !values::domains(value).is_empty();
                require_valid(is_readable, "is not a domain")?;
                require_strict(is_strict, "is not one plain ASCII domain")
            }
            Self::Uri => check_uri(value),
            Self::OneOf(known) => {
                let is_known = known.iter().any(|name| name.eq_ignore_ascii_case(value));
                require(is_known, Code::UnknownValue, "is not a defined value")
            }
            Self::Identity => {
                let parts = value.rsplit_once('@');
                let is_identity = parts.is_some_and(|(_, domain)| address::is_domain(domain));
                require_strict(is_identity, "is not of the form [local]@domain")
            }
            Self::Base64 => {
                let is_allowed =
                    |byte: u8| byte.is_ascii_alphanumeric() || b"+/= \t".contains(&byte);
                require_strict(value.bytes().all(is_allowed), "is not base64")
            }
            Self::Quoted => {
                let is_quoted = value.len() > 1 && value.starts_with('"') && value.ends_with('"');
                require_strict(is_quoted, "is not a quoted string")
            }
            Self::SpfRecord => {
                let is_record = value.splitn(3, ':').count() == 3 && value.ends_with('"');
                require_strict(is_record, "is not of the form txt : domain : \"record\"")
            }
            Self::Alignment => check_alignment(value),
        }
    }
}

fn check_version(value: &str) -> Checked {
    require(value != "0.1", Code::DraftVersion, "marks a pre-RFC draft")?;
    require_valid(matches!(value, "1" | "1.0"), "should be 1")?;
    require_strict(value == "1", "should be 1")
}

fn check_address(value: &str) -> Checked {
    if address::is_mailbox(address::inside_brackets(value).unwrap_or(value)) {
        return Ok(());
    }
    let is_readable = !address::list(value).is_empty() || address::is_redacted(value);
    require_valid(is_readable, "is not an address")?;
    require_strict(false, "is not one plain address")
}

fn check_date(value: &str) -> Checked {
    let Some(date) = date::parse(value) else {
        return require_valid(false, "is not a date");
    };
    require_strict(
        !date.zone_is_guessed,
        "names no zone with one meaning, so UTC is a guess",
    )?;
    require(
        !date.wrong_weekday,
        Code::WrongWeekday,
        "names the wrong weekday",
    )?;
    require_strict(!date.obsolete, "is in an obsolete or foreign date form")
}

fn check_ip(value: &str) -> Checked {
    require_valid(values::source_ip(value).is_some(), "is not an IP address")?;
    let is_strict = match text::strip_word(value, "IPv6:") {
        Some(address) => address.parse::<Ipv6Addr>().is_ok(),
        None => value
            .bytes()
            .all(|byte| byte.is_ascii_digit() || byte == b'.'),
    };
    require_strict(
        is_strict,
        "should be a dotted quad, or `IPv6:` and the address",
    )
}

fn check_auth_results(raw: &str, uncommented: &str) -> Checked {
    let results = auth_results::outline(raw);
    let last_clause = || uncommented.rsplit(';').next().unwrap_or_default();
    let has_verdict =
        !results.verdicts.is_empty() || last_clause().trim().eq_ignore_ascii_case("none");
    require(
        has_verdict,
        Code::UnreadableAuthResults,
        "holds no method=result",
    )?;
    require_strict(
        results.server.is_some(),
        "does not name the server that checked",
    )
}

fn check_uri(value: &str) -> Checked {
    let bare = values::uri(value);
    let has_scheme = bare
        .split_once(':')
        .is_some_and(|(scheme, _)| is_scheme(scheme));
    let is_one_word = !bare.contains(' ');
    require_valid(
        has_scheme || (is_one_word && bare.contains('.')),
        "is not a URI",
    )?;
    require_strict(
        has_scheme && is_one_word && !value.starts_with('<'),
        "is not one plain URI",
    )
}

fn check_alignment(value: &str) -> Checked {
    let methods = value.to_ascii_lowercase().replace([' ', '\t'], "");
    let is_known = ["none", "dkim", "spf", "dkim,spf", "spf,dkim"].contains(&methods.as_str());
    require(
        is_known,
        Code::UnknownValue,
        "is not `none` or a list of dkim and spf",
    )
}

/// RFC 3986 §3.1.
fn is_scheme(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_alphabetic())
        && word
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
}

/// RFC 2045 §5.1.
fn is_token(word: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_graphic() && !b"()<>@,;:\\\"/[]?=".contains(&byte);
    !word.is_empty() && word.bytes().all(is_allowed)
}

fn is_products(value: &str) -> bool {
    let mut products = value.split_ascii_whitespace();
    products.all(|product| product.splitn(2, '/').all(is_token))
}

fn is_mta(value: &str) -> bool {
    let parts = value.split_once(';');
    parts.is_some_and(|(kind, name)| is_token(kind.trim()) && !name.trim().is_empty())
}

fn is_digits(value: &str) -> bool {
    value.bytes().all(|byte| byte.is_ascii_digit())
}
