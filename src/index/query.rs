//! The query language: text to a tree of terms, or an error that points at the mistake.

use std::{collections::BTreeMap, ops::Range};

use ipnet::IpNet;
use jiff::{Span, ZonedDateTime, civil::Date};

use super::{
    owners::parse_network,
    summary::{Column, Row},
};
use crate::{
    mailbox::name,
    report::{Format, address, warning::Code},
    text,
};

#[derive(Clone, Debug, PartialEq)]
pub enum Query {
    All(Vec<Query>),
    Any(Vec<Query>),
    Not(Box<Query>),
    Contains(&'static [Column], String),
    Equals(Column, String),
    Network(IpNet),
    Domain(String),
    Dates(Range<i64>),
    Format(u8),
    Flag(u8),
    Trait(u8),
    Codes(u64),
    HasWarning,
    Original(u64),
    Tag(Option<String>),
    HasNote,
    Body(String),
}

impl Default for Query {
    fn default() -> Self {
        Self::All(Vec::new())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub message: String,
    /// The bytes of the query that are wrong.
    pub span: Range<usize>,
}

/// Each key with an example, for help and for suggestions.
pub const KEYS: &[(&str, &str)] = &[
    ("type", "type:fraud"),
    ("ip", "ip:192.0.2.0/24"),
    ("domain", "domain:shop.example, with its subdomains"),
    ("reporter", "reporter:mail.example"),
    ("rcpt", "rcpt:alice@"),
    ("subject", "subject:\"last chance\""),
    ("customer", "customer:acme"),
    ("tag", "tag:escalated"),
    (
        "format",
        "format:arf, xarf, jmrp, spamcop, forwarded, bounce or other",
    ),
    ("after", "after:2026-01-31, after:7d, after:12h, after:2w"),
    ("before", "before:2026-01-31"),
    ("day", "day:2026-01-31"),
    (
        "is",
        "is:unread, seen, flagged, replied, passed, deleted, ours or report",
    ),
    ("has", "has:warning, error, note or tag"),
    ("warning", "warning:missing-field"),
    ("body", "body:unsubscribe (reads the files)"),
    ("original", "original:KEY (the pivot key writes this)"),
    ("named", "named:NAME, from [queries] in the config"),
];

impl Query {
    pub fn parse(
        text: &str,
        named: &BTreeMap<String, String>,
        now: &ZonedDateTime,
    ) -> Result<Self, Error> {
        Parser {
            text,
            at: 0,
            named,
            now,
        }
        .whole(0)
    }

    /// Whether any term passes `test`.
    pub fn mentions(&self, test: &impl Fn(&Self) -> bool) -> bool {
        match self {
            Self::All(terms) | Self::Any(terms) => terms.iter().any(|term| term.mentions(test)),
            Self::Not(term) => term.mentions(test),
            term => test(term),
        }
    }

    /// Counts leave out bounces and notices, unless the query asks for a format.
    pub fn for_counting(self) -> Self {
        let asks = |term: &Self| matches!(term, Self::Format(_));
        let wants_others = match &self {
            Self::All(terms) => terms
                .iter()
                .any(|term| !matches!(term, Self::Not(_)) && term.mentions(&asks)),
            other => other.mentions(&asks),
        };
        if wants_others {
            self
        } else {
            Self::All(vec![Self::Trait(Row::REPORT), self])
        }
    }
}

/// A term that matches exactly `value`, whatever characters that has.
pub fn exact(key: &str, value: &str) -> String {
    let is_plain = !value.is_empty()
        && value
            .chars()
            .all(|c| c.is_alphanumeric() || "-_.@:/+".contains(c));
    if is_plain {
        format!("{key}:={value}")
    } else {
        format!(
            "{key}:=\"{}\"",
            value.replace('\\', "\\\\").replace('"', "\\\"")
        )
    }
}

/// `query` narrowed by one more term.
pub fn narrowed(query: &str, term: &str) -> String {
    match query.trim() {
        "" => term.to_owned(),
        query
            if query
                .split([' ', '(', ')'])
                .any(|word| word.eq_ignore_ascii_case("or")) =>
        {
            format!("({query}) {term}")
        }
        query => format!("{query} {term}"),
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    named: &'a BTreeMap<String, String>,
    now: &'a ZonedDateTime,
}

fn fail<T>(span: Range<usize>, message: impl Into<String>) -> Result<T, Error> {
    Err(Error {
        message: message.into(),
        span,
    })
}

impl Parser<'_> {
    fn whole(&mut self, depth: usize) -> Result<Query, Error> {
        let query = self.alternatives(depth)?;
        if self.rest().is_empty() {
            Ok(query)
        } else {
            fail(self.at..self.at + 1, "this ) closes nothing")
        }
    }

    fn rest(&mut self) -> &str {
        self.at = self.text.len() - self.text[self.at..].trim_start().len();
        &self.text[self.at..]
    }

    fn keyword(&mut self, word: &str) -> bool {
        let found = text::strip_word(self.rest(), word)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '\t', '(', ')']));
        self.at += if found { word.len() } else { 0 };
        found
    }

    fn alternatives(&mut self, depth: usize) -> Result<Query, Error> {
        let (mut alternatives, mut terms, mut last_or) = (Vec::new(), Vec::new(), None);
        while !self.rest().is_empty() && !self.rest().starts_with(')') {
            if self.keyword("or") {
                last_or = Some(self.at - 2..self.at);
                if terms.is_empty() {
                    break;
                }
                alternatives.push(Query::All(std::mem::take(&mut terms)));
            } else if !self.keyword("and") {
                terms.push(self.term(depth)?);
            }
        }
        match last_or {
            None => Ok(Query::All(terms)),
            Some(span) if terms.is_empty() => fail(span, "`or` needs a term on each side"),
            Some(_) => Ok(Query::Any(
                alternatives
                    .into_iter()
                    .chain([Query::All(terms)])
                    .collect(),
            )),
        }
    }

    fn term(&mut self, depth: usize) -> Result<Query, Error> {
        let (start, rest) = (self.at, &self.text[self.at..]);
        if depth > 32 {
            return fail(start..start, "the query is nested too deeply");
        } else if let Some(negated) = rest.strip_prefix('-') {
            if negated.is_empty() || negated.starts_with([' ', ')']) {
                return fail(start..start + 1, "`-` needs a term after it");
            }
            self.at += 1;
            return Ok(Query::Not(Box::new(self.term(depth + 1)?)));
        } else if rest.starts_with('(') {
            self.at += 1;
            let inside = self.alternatives(depth + 1)?;
            if self.rest().is_empty() {
                return fail(start..start + 1, "this ( is never closed");
            }
            self.at += 1;
            return Ok(inside);
        }
        let key = rest.split_once(':').filter(|(key, value)| {
            !key.is_empty()
                && key
                    .bytes()
                    .all(|byte| byte.is_ascii_alphabetic() || byte == b'-')
                && !value.starts_with(['/', ':'])
        });
        let Some((key, value)) = key else {
            return Ok(Query::Contains(&Column::ALL, self.value()?));
        };
        let is_exact = value.starts_with('=');
        self.at += key.len() + 1 + usize::from(is_exact);
        let (key, value_start, value) = (key.to_ascii_lowercase(), self.at, self.value()?);
        let Some((_, example)) = KEYS.iter().find(|(known, _)| *known == key) else {
            let nearest =
                text::nearest(&key, KEYS.iter().map(|(known, _)| *known)).unwrap_or_default();
            return fail(
                start..start + key.len(),
                format!("unknown key `{key}`; did you mean `{nearest}:`? Quote text with a colon"),
            );
        };
        let span = value_start..self.at;
        if let Some(text) = self.named.get(&value).filter(|_| key == "named") {
            let inner = Parser {
                text,
                at: 0,
                named: self.named,
                now: self.now,
            }
            .whole(depth + 8);
            return inner
                .or_else(|error| fail(span, format!("in the named query `{value}`: {error}")));
        }
        match self.keyed(&key, &value, is_exact) {
            Some(term) if is_exact || !value.is_empty() => Ok(term),
            _ if value.is_empty() => fail(
                start..self.at,
                format!("`{key}:` needs a value, as in {example}"),
            ),
            _ => fail(
                span,
                format!("`{value}` does not fit here; write it like {example}"),
            ),
        }
    }

    fn value(&mut self) -> Result<String, Error> {
        let (start, rest) = (self.at, &self.text[self.at..]);
        let Some(quoted) = rest.strip_prefix('"') else {
            self.at += rest
                .find(|c: char| c.is_whitespace() || c == '(' || c == ')')
                .unwrap_or(rest.len());
            return Ok(self.text[start..self.at].to_owned());
        };
        let (mut value, mut characters) = (String::new(), quoted.char_indices());
        while let Some((at, c)) = characters.next() {
            match c {
                '"' => {
                    self.at += at + 2;
                    return Ok(value);
                }
                '\\' => value.extend(characters.next().map(|(_, escaped)| escaped)),
                _ => value.push(c),
            }
        }
        fail(start..start + 1, "this quote is never closed")
    }

    fn keyed(&self, key: &str, value: &str, is_exact: bool) -> Option<Query> {
        let lower = value.to_lowercase();
        let textual = |columns: &'static [Column]| match is_exact {
            true => Query::Equals(columns[0], value.to_owned()),
            false => Query::Contains(columns, value.to_owned()),
        };
        Some(match (key, lower.as_str()) {
            ("type", _) => Query::Equals(Column::Type, lower),
            ("ip", "") => Query::Equals(Column::SourceIp, lower),
            ("ip", _) => Query::Network(parse_network(value)?),
            ("domain", _) if is_exact => {
                Query::Equals(Column::Domain, address::ascii_domain(&lower))
            }
            ("domain", _) => Query::Domain(address::ascii_domain(lower.trim_matches('.'))),
            ("reporter", _) => textual(&[Column::Reporter]),
            ("rcpt", _) => textual(&[Column::Recipients, Column::Removals]),
            ("subject", _) => textual(&[Column::Topic, Column::Subject]),
            ("customer", _) => textual(&[Column::Customer]),
            ("tag", _) => Query::Tag(Some(lower)),
            ("format", name) => {
                Query::Format(Format::NAMES.iter().position(|known| *known == name)? as u8)
            }
            ("after", _) => Query::Dates(self.moment(&lower)?..i64::MAX),
            ("before", _) => Query::Dates(i64::MIN..self.moment(&lower)?),
            ("day", _) => Query::Dates(
                self.moment(value)?..self.midnight(value.parse::<Date>().ok()?.tomorrow().ok()?)?,
            ),
            ("is", "unread") => Query::Not(Box::new(Query::Flag(name::SEEN))),
            ("is", "seen" | "read") => Query::Flag(name::SEEN),
            ("is", "flagged") => Query::Flag(name::FLAGGED),
            ("is", "replied") => Query::Flag(name::REPLIED),
            ("is", "passed") => Query::Flag(name::PASSED),
            ("is", "deleted") => Query::Flag(name::TRASHED),
            ("is", "ours") => Query::Trait(Row::OURS),
            ("is", "report") => Query::Trait(Row::REPORT),
            ("has", "warning") => Query::HasWarning,
            ("has", "error") => Query::Trait(Row::ERROR),
            ("has", "note") => Query::HasNote,
            ("has", "tag") => Query::Tag(None),
            ("warning", name) => {
                Query::Codes(Code::ALL.iter().find(|code| code.name() == name)?.bit())
            }
            ("body", _) => Query::Body(value.to_owned()),
            ("original", hex) => Query::Original(u64::from_str_radix(hex, 16).ok()?),
            _ => return None,
        })
    }

    /// An instant, the local start of a day, or a time ago.
    fn moment(&self, value: &str) -> Option<i64> {
        if let Ok(instant) = value.parse::<jiff::Timestamp>() {
            return Some(instant.as_second());
        } else if let Ok(date) = value.parse::<Date>() {
            return self.midnight(date);
        }
        let (count, unit) = value.split_at_checked(value.len().checked_sub(1)?)?;
        let (span, count) = (Span::new(), i64::from(count.parse::<u32>().ok()?));
        let span = match unit {
            "h" => span.try_hours(count),
            "d" => span.try_days(count),
            "w" => span.try_weeks(count),
            "y" => span.try_years(count),
            _ => return None,
        };
        Some(
            self.now
                .checked_sub(span.ok()?)
                .ok()?
                .timestamp()
                .as_second(),
        )
    }

    fn midnight(&self, date: Date) -> Option<i64> {
        Some(
            date.to_zoned_datetime(self.now.time_zone().clone())
                .ok()?
                .timestamp()
                .as_second(),
        )
    }
}
