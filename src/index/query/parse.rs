//! The syntax of a query: words, quotes, keys, `or`, `-` and parentheses.

use std::{collections::BTreeMap, ops::Range};

use jiff::ZonedDateTime;

use super::{
    terms::{self, Value},
    tree::Query,
};
use crate::text;

const MOST_DEPTH: usize = 32;
/// A named query counts as this many levels, so that one which names itself soon fails.
const NAMED_QUERY_DEPTH: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub message: String,
    /// The bytes of the query that are wrong.
    pub span: Range<usize>,
}

/// `named` holds the config's named queries.
pub fn parse(
    text: &str,
    named: &BTreeMap<String, String>,
    now: &ZonedDateTime,
) -> Result<Query, Error> {
    Parser {
        text,
        at: 0,
        named,
        now,
    }
    .whole(0)
}

fn fail<T>(span: Range<usize>, message: impl Into<String>) -> Result<T, Error> {
    Err(Error {
        message: message.into(),
        span,
    })
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    named: &'a BTreeMap<String, String>,
    now: &'a ZonedDateTime,
}

impl<'a> Parser<'a> {
    fn whole(&mut self, depth: usize) -> Result<Query, Error> {
        let query = self.alternatives(depth)?;
        if !self.skip_spaces().is_empty() {
            return fail(self.at..self.at + 1, "this ) closes nothing");
        }
        Ok(query)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Gives what follows the spaces.
    fn skip_spaces(&mut self) -> &'a str {
        self.at = self.text.len() - self.rest().trim_start().len();
        self.rest()
    }

    fn take_keyword(&mut self, word: &str) -> bool {
        let after = text::strip_word(self.rest(), word);
        let is_found =
            after.is_some_and(|after| after.is_empty() || after.starts_with([' ', '\t', '(', ')']));
        if is_found {
            self.at += word.len();
        }
        is_found
    }

    fn alternatives(&mut self, depth: usize) -> Result<Query, Error> {
        let mut alternatives = Vec::new();
        let mut terms = Vec::new();
        let mut last_or = None;
        while !self.skip_spaces().is_empty() && !self.rest().starts_with(')') {
            let start = self.at;
            if self.take_keyword("or") {
                last_or = Some(start..self.at);
                if terms.is_empty() {
                    break;
                }
                alternatives.push(Query::All(std::mem::take(&mut terms)));
            } else if !self.take_keyword("and") {
                terms.push(self.term(depth)?);
            }
        }
        match last_or {
            None => Ok(Query::All(terms)),
            Some(span) if terms.is_empty() => fail(span, "`or` needs a term on each side"),
            Some(_) => {
                alternatives.push(Query::All(terms));
                Ok(Query::Any(alternatives))
            }
        }
    }

    fn term(&mut self, depth: usize) -> Result<Query, Error> {
        let start = self.at;
        if depth > MOST_DEPTH {
            return fail(start..start, "the query is nested too deeply");
        }
        if let Some(negated) = self.rest().strip_prefix('-') {
            if negated.is_empty() || negated.starts_with([' ', ')']) {
                return fail(start..start + 1, "`-` needs a term after it");
            }
            self.at += 1;
            return Ok(Query::Not(Box::new(self.term(depth + 1)?)));
        }
        if self.rest().starts_with('(') {
            self.at += 1;
            let inside = self.alternatives(depth + 1)?;
            if self.skip_spaces().is_empty() {
                return fail(start..start + 1, "this ( is never closed");
            }
            self.at += 1;
            return Ok(inside);
        }
        match self.key_ahead() {
            Some(key) => self.keyed_term(key, depth),
            None => Ok(terms::bare_word(self.value()?)),
        }
    }

    /// The colons of a URL or an IPv6 address make no key, but `url:/login` and `ip:::1` have one.
    fn key_ahead(&self) -> Option<&'a str> {
        let (key, after) = self.rest().split_once(':')?;
        let is_word = !key.is_empty()
            && key
                .bytes()
                .all(|byte| byte.is_ascii_alphabetic() || byte == b'-');
        let is_known = || {
            let keys = terms::keys();
            keys.iter()
                .any(|known| known.name.eq_ignore_ascii_case(key))
        };
        (is_word && (!after.starts_with(['/', ':']) || is_known())).then_some(key)
    }

    fn keyed_term(&mut self, typed_key: &str, depth: usize) -> Result<Query, Error> {
        let start = self.at;
        self.at += typed_key.len() + 1;
        let is_exact = self.rest().starts_with('=');
        self.at += usize::from(is_exact);
        let value_start = self.at;
        let value = self.value()?;
        let value_span = value_start..self.at;

        let name = typed_key.to_ascii_lowercase();
        let keys = terms::keys();
        let Some(key) = keys.iter().find(|key| key.name == name) else {
            let message = match text::misspelt(&name, keys.iter().map(|key| key.name)) {
                Some(meant) => format!(
                    "unknown key `{name}`; did you mean `{meant}:`? Quote text with a colon"
                ),
                None => format!("unknown key `{name}`. Quote text with a colon"),
            };
            return fail(start..start + name.len(), message);
        };
        if key.names_a_query()
            && let Some(text) = self.named.get(&value)
        {
            let mut inner = Parser {
                text,
                at: 0,
                ..*self
            };
            return match inner.whole(depth + NAMED_QUERY_DEPTH) {
                Ok(query) => Ok(query),
                Err(error) => fail(value_span, format!("in the named query `{value}`: {error}")),
            };
        }
        let example = key.example;
        match key.term(
            &Value {
                text: &value,
                is_exact,
            },
            self.now,
        ) {
            Some(term) if is_exact || !value.is_empty() => Ok(term),
            _ if value.is_empty() => fail(
                start..self.at,
                format!("`{name}:` needs a value, as in {example}"),
            ),
            _ => fail(
                value_span,
                format!("`{value}` does not fit here; write it like {example}"),
            ),
        }
    }

    fn value(&mut self) -> Result<String, Error> {
        let start = self.at;
        let rest = self.rest();
        let Some(quoted) = rest.strip_prefix('"') else {
            let length = rest
                .find(|c: char| c.is_whitespace() || c == '(' || c == ')')
                .unwrap_or(rest.len());
            self.at += length;
            return Ok(rest[..length].to_owned());
        };
        let mut value = String::new();
        let mut characters = quoted.chars();
        while let Some(character) = characters.next() {
            match character {
                '"' => {
                    self.at = self.text.len() - characters.as_str().len();
                    return Ok(value);
                }
                '\\' => value.extend(characters.next()),
                _ => value.push(character),
            }
        }
        fail(start..start + 1, "this quote is never closed")
    }
}
