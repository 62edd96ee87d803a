//! What each `key:value` means. The keys of columns come from the table of columns, and the others are here.

use jiff::{Span, Timestamp, ZonedDateTime, civil::Date};
use strum::IntoEnumIterator;

use super::tree::{CaseTest, Property, Query};
use crate::{
    index::{column_spec::Matching, columns::Column, owners::parse_network},
    mailbox::flags::Flag,
    report::address,
};

/// A key that can stand before the colon.
#[derive(Clone, Copy)]
pub struct Key {
    pub name: &'static str,
    pub example: &'static str,
    meaning: Meaning,
}

#[derive(Clone, Copy)]
enum Meaning {
    Column(Column, Matching),
    Tag,
    After,
    Before,
    Is,
    Has,
    Body,
    Original,
    Case,
    State,
    Owner,
    Priority,
    Outcome,
    Measure,
    Quiet,
    Named,
    Unsorted,
}

/// The text after the colon.
pub struct Value<'a> {
    pub text: &'a str,
    /// Whether it was written with `:=`.
    pub is_exact: bool,
}

pub fn keys() -> Vec<Key> {
    let mut keys = Vec::new();
    for column in Column::iter() {
        if let Some(term) = column.spec().term {
            keys.push(Key {
                name: term.key,
                example: term.example,
                meaning: Meaning::Column(column, term.matching),
            });
        }
    }
    let key = |name, meaning, example| Key {
        name,
        example,
        meaning,
    };
    keys.extend([
        key("tag", Meaning::Tag, "tag:escalated"),
        key(
            "after",
            Meaning::After,
            "after:2026-01-31, after:7d, after:12h, after:2w",
        ),
        key("before", Meaning::Before, "before:2026-01-31"),
        key(
            "is",
            Meaning::Is,
            "is:unread, seen, flagged, replied, passed, deleted, ours, report, inferred, corrected, confidential or unsorted",
        ),
        key("has", Meaning::Has, "has:warning, error, note or tag"),
        key("body", Meaning::Body, "body:unsubscribe (reads the files)"),
        key("unsorted", Meaning::Unsorted, "unsorted:likely or other"),
        key("case", Meaning::Case, "case:K7Q2M3X"),
        key("state", Meaning::State, "state:open, waiting, answered, overdue, resolved or closed"),
        key("owner", Meaning::Owner, "owner:alice, or owner:=\"\" for a case that nobody has"),
        key("priority", Meaning::Priority, "priority:urgent, high, normal or low"),
        key("outcome", Meaning::Outcome, "outcome:fixed, removed, terminated, rejected, not-ours, duplicate or expired"),
        key("measure", Meaning::Measure, "measure:suspend, for a case that has it in force"),
        key("quiet", Meaning::Quiet, "quiet:7d, for a case with no report in that time"),
        key(
            "original",
            Meaning::Original,
            "original:KEY (the pivot key writes this)",
        ),
        key(
            "named",
            Meaning::Named,
            "named:NAME, from [queries] in the config",
        ),
    ]);
    keys
}

/// The term for a word without a key.
pub fn bare_word(text: String) -> Query {
    let columns = Column::iter()
        .filter(|column| column.spec().has_words)
        .collect();
    Query::Contains { columns, text }
}

impl Key {
    /// The parser puts a named query in the place of this key.
    pub fn names_a_query(&self) -> bool {
        matches!(self.meaning, Meaning::Named)
    }

    /// `None` for a value that does not fit the key.
    pub(super) fn term(&self, value: &Value, now: &ZonedDateTime) -> Option<Query> {
        let lower = value.text.to_lowercase();
        match self.meaning {
            Meaning::Column(column, matching) => self.column_term(column, matching, value, now),
            Meaning::Tag => Some(Query::Tag(lower)),
            Meaning::After => Some(Query::Dates(moment(&lower, now)?..i64::MAX)),
            Meaning::Before => Some(Query::Dates(i64::MIN..moment(&lower, now)?)),
            Meaning::Is => is_term(&lower),
            Meaning::Has => has_term(&lower),
            Meaning::Body => Some(Query::Body(value.text.to_owned())),
            Meaning::Original => u64::from_str_radix(&lower, 16).ok().map(Query::Original),
            Meaning::Case => Some(Query::Case(CaseTest::Id(lower.parse().ok()?))),
            Meaning::State => Some(Query::Case(CaseTest::State(lower.parse().ok()?))),
            Meaning::Owner => Some(Query::Case(CaseTest::Owner(lower))),
            Meaning::Priority => Some(Query::Case(CaseTest::Priority(lower.parse().ok()?))),
            Meaning::Outcome => Some(Query::Case(CaseTest::Outcome(lower.parse().ok()?))),
            Meaning::Measure => Some(Query::Case(CaseTest::Measure(lower))),
            Meaning::Quiet => Some(Query::Case(CaseTest::QuietSince(moment(&lower, now)?))),
            Meaning::Unsorted => Some(Query::Unsorted(Some(lower.parse().ok()?))),
            Meaning::Named => None,
        }
    }

    fn column_term(
        &self,
        column: Column,
        matching: Matching,
        value: &Value,
        now: &ZonedDateTime,
    ) -> Option<Query> {
        let lower = value.text.to_lowercase();
        let equals = |text: String| Query::Equals { column, text };
        let mut columns = vec![column];
        columns.extend(
            Column::iter().filter(|other| other.spec().also_searched_by == Some(self.name)),
        );
        Some(match matching {
            Matching::Part if value.is_exact => equals(value.text.to_owned()),
            Matching::Part => Query::Contains {
                columns,
                text: value.text.to_owned(),
            },
            Matching::Word(is_known) if is_known(&lower) => equals(lower),
            Matching::Word(_) => return None,
            Matching::Domain if value.is_exact => {
                // A group's label is as the report spelled it, which need not be a valid name.
                Query::Any(vec![
                    equals(address::ascii_domain(&lower)),
                    equals(value.text.to_owned()),
                ])
            }
            Matching::Domain => Query::Domain {
                columns,
                domain: address::ascii_domain(lower.trim_matches('.')),
            },
            Matching::Network if lower.is_empty() => equals(lower),
            Matching::Network => Query::Network(parse_network(value.text)?),
            Matching::Day => {
                let day: Date = value.text.parse().ok()?;
                Query::Dates(moment(value.text, now)?..midnight(day.tomorrow().ok()?, now)?)
            }
            Matching::Format => Query::Format(lower.parse().ok()?),
            Matching::Folder => Query::Folder {
                name: lower,
                with_subfolders: !value.is_exact,
            },
        })
    }
}

fn is_term(word: &str) -> Option<Query> {
    Some(match word {
        "unread" => Query::Not(Box::new(Query::Flag(Flag::Seen))),
        "seen" | "read" => Query::Flag(Flag::Seen),
        "flagged" => Query::Flag(Flag::Flagged),
        "replied" => Query::Flag(Flag::Replied),
        "passed" => Query::Flag(Flag::Passed),
        "deleted" => Query::Flag(Flag::Deleted),
        "ours" => Query::Is(Property::Ours),
        "report" => Query::Is(Property::Complaint),
        "corrected" => Query::Is(Property::Corrected),
        "confidential" => Query::Is(Property::Confidential),
        "unsorted" => Query::Unsorted(None),
        "inferred" => Query::Is(Property::Inferred),
        _ => return None,
    })
}

fn has_term(word: &str) -> Option<Query> {
    Some(Query::Is(match word {
        "warning" => Property::HasWarning,
        "error" => Property::HasError,
        "note" => Property::HasNote,
        "tag" => Property::HasTag,
        _ => return None,
    }))
}

/// An instant, the local start of a day, or a time ago, in Unix seconds.
fn moment(text: &str, now: &ZonedDateTime) -> Option<i64> {
    if let Ok(instant) = text.parse::<Timestamp>() {
        return Some(instant.as_second());
    }
    if let Ok(date) = text.parse::<Date>() {
        return midnight(date, now);
    }
    let (count, unit) = text.split_at_checked(text.len().checked_sub(1)?)?;
    let count = i64::from(count.parse::<u32>().ok()?);
    let span = match unit {
        "h" => Span::new().try_hours(count),
        "d" => Span::new().try_days(count),
        "w" => Span::new().try_weeks(count),
        "y" => Span::new().try_years(count),
        _ => return None,
    };
    let then = now.checked_sub(span.ok()?).ok()?;
    Some(then.timestamp().as_second())
}

fn midnight(date: Date, now: &ZonedDateTime) -> Option<i64> {
    let start = date.to_zoned_datetime(now.time_zone().clone()).ok()?;
    Some(start.timestamp().as_second())
}
