//! Turns a parsed query back into text that the operator can read and edit.

use strum::IntoEnumIterator;

use super::{
    terms,
    tree::{Property, Query},
    writing::{in_quotes, quoted},
};
use crate::{index::columns::Column, report::Category};

/// A part of a query, once the terms that decide nothing are left out.
enum Spelled {
    Everything,
    Nothing,
    Term(String),
    /// Terms that must all hold, which need parentheses after a `-`.
    Terms(String),
}

/// The text of [`Query::at_any_time_and_place`]. `None` if no event can match it.
pub fn text_at_any_time_and_place(query: &Query) -> Option<String> {
    match spell(&query.at_any_time_and_place())? {
        Spelled::Everything => Some(String::new()),
        Spelled::Nothing => None,
        Spelled::Term(text) | Spelled::Terms(text) => Some(text),
    }
}

impl Query {
    /// What to write instead, if the query asks for a category as a type. Lists show a notice's category under Type,
    /// which invites that.
    pub fn advice_when_empty(&self) -> Option<String> {
        let mut names = Category::iter().map(Category::name);
        let name = names.find(|&name| {
            let as_type = Self::Equals {
                column: Column::Type,
                text: name.to_owned(),
            };
            self.asks_for(&|term| *term == as_type)
        })?;
        Some(format!("try category:{name} instead of type:{name}"))
    }
}

/// `None` for a term of time or place, which the caller has taken out.
fn spell(query: &Query) -> Option<Spelled> {
    let key = |column: &Column| column.spec().term.map(|term| term.key);
    let term = match query {
        Query::All(terms) => return spell_all(terms),
        Query::Any(terms) => return spell_any(terms),
        Query::Not(term) => return spell(term).map(negated),
        Query::Contains { text, .. } if *query == terms::bare_word(text.clone()) => in_quotes(text),
        Query::Contains { columns, text } => format!("{}:{}", key(columns.first()?)?, quoted(text)),
        Query::Equals { column, text } => format!("{}:={}", key(column)?, quoted(text)),
        Query::Domain { columns, domain } => {
            format!("{}:{}", key(columns.first()?)?, quoted(domain))
        }
        Query::Network(network) => format!("ip:{network}"),
        Query::Format(format) => format!("format:{}", format.name()),
        Query::Is(property) => term_for(*property).to_owned(),
        Query::Original(key) => format!("original:{key:x}"),
        Query::Body(text) => format!("body:{}", quoted(text)),
        Query::Dates(_)
        | Query::Folder { .. }
        | Query::Flag(_)
        | Query::Tag(_)
        | Query::Unsorted(_)
        | Query::Case(_) => return None,
    };
    Some(Spelled::Term(term))
}

fn spell_all(terms: &[Query]) -> Option<Spelled> {
    let mut texts = Vec::new();
    for term in terms {
        match spell(term)? {
            Spelled::Everything => {}
            Spelled::Nothing => return Some(Spelled::Nothing),
            Spelled::Term(text) | Spelled::Terms(text) => texts.push(text),
        }
    }
    if texts.is_empty() {
        return Some(Spelled::Everything);
    }
    Some(Spelled::Terms(texts.join(" ")))
}

fn spell_any(terms: &[Query]) -> Option<Spelled> {
    let mut texts = Vec::new();
    for term in terms {
        match spell(term)? {
            Spelled::Everything => return Some(Spelled::Everything),
            Spelled::Nothing => {}
            Spelled::Term(text) | Spelled::Terms(text) => texts.push(text),
        }
    }
    texts.dedup();
    Some(match texts.len() {
        0 => Spelled::Nothing,
        1 => Spelled::Terms(texts.remove(0)),
        _ => Spelled::Term(format!("({})", texts.join(" or "))),
    })
}

fn negated(spelled: Spelled) -> Spelled {
    match spelled {
        Spelled::Everything => Spelled::Nothing,
        Spelled::Nothing => Spelled::Everything,
        Spelled::Term(text) => Spelled::Term(format!("-{text}")),
        Spelled::Terms(text) => Spelled::Term(format!("-({text})")),
    }
}

fn term_for(property: Property) -> &'static str {
    match property {
        Property::Complaint => "is:report",
        Property::Ours => "is:ours",
        Property::Confidential => "is:confidential",
        Property::Inferred => "is:inferred",
        Property::Corrected => "is:corrected",
        Property::HasWarning => "has:warning",
        Property::HasError => "has:error",
        Property::HasNote => "has:note",
        Property::HasTag => "has:tag",
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use jiff::tz::TimeZone;

    use super::*;
    use crate::{index::query::parse, report::samples::now};

    #[test]
    fn time_and_place_are_left_out_and_the_rest_keeps_its_meaning() {
        let now = now().to_zoned_datetime(TimeZone::UTC);
        for (typed, expected) in [
            ("after:7d -is:seen folder:Junk", ""),
            ("type:fraud or is:unread", ""),
            ("\"or\" subject:\"a b\" tag:x", "\"or\" subject:\"a b\""),
            ("-(is:ours rcpt:al) day:2026-01-31", "-(is:ours rcpt:al)"),
            (
                "domain:=a.example -format:arf",
                "domain:=a.example -format:arf",
            ),
            (
                "ip:192.0.2.0/24 or domain:a.example is:flagged",
                "(ip:192.0.2.0/24 or domain:a.example)",
            ),
        ] {
            let query = parse(typed, &BTreeMap::new(), &now).unwrap();
            let text = text_at_any_time_and_place(&query).unwrap();
            assert_eq!(text, expected, "{typed}");
        }
    }
}
