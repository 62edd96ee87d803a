//! Writes queries for the operator. Text from a message stays a value, whatever characters it has.

use crate::index::{column_spec::Source, columns::Column};

/// `value`, in quotes if it needs them.
pub fn quoted(value: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_.@:/+".contains(c);
    if !value.is_empty() && value.chars().all(is_plain) {
        return value.to_owned();
    }
    in_quotes(value)
}

pub(super) fn in_quotes(value: &str) -> String {
    format!("\"{}\"", value.replace('\\', "\\\\").replace('"', "\\\""))
}

/// The term that selects the events of the group with this label.
pub fn term_for_group(column: Column, label: &str) -> String {
    let is_address = column == Column::SourceIp || matches!(column.spec().source, Source::Network);
    if is_address {
        return if label.is_empty() {
            "ip:=\"\"".into()
        } else {
            format!("ip:{label}")
        };
    }
    let key = column.spec().term.map_or(column.name(), |term| term.key);
    match column.spec().source {
        Source::Day => format!("{key}:{label}"),
        _ => format!("{key}:={}", quoted(label)),
    }
}

/// `query` narrowed by one more term.
pub fn narrowed(query: &str, term: &str) -> String {
    let query = query.trim();
    let mut words = query.split(|c: char| c.is_whitespace() || "()\"".contains(c));
    if query.is_empty() {
        term.to_owned()
    } else if words.any(|word| word.eq_ignore_ascii_case("or")) {
        format!("({query}) {term}")
    } else {
        format!("{query} {term}")
    }
}
