//! docs/queries.md keeps up with the table of columns.

use strum::IntoEnumIterator;

use super::fixture::parse;
use crate::{
    index::{columns::Column, query},
    report::Category,
};

const MANUAL: &str = include_str!("../../../docs/queries.md");

fn section(heading: &str) -> &'static str {
    let (_, rest) = MANUAL.split_once(&format!("\n## {heading}\n")).unwrap();
    rest.split("\n## ").next().unwrap()
}

/// What stands between backquotes in the first column of a section's table.
fn first_column(heading: &str) -> Vec<&'static str> {
    let mut quoted = Vec::new();
    for row in section(heading).lines() {
        if let Some(cell) = row.split('|').nth(1) {
            quoted.extend(cell.split('`').skip(1).step_by(2));
        }
    }
    quoted
}

#[test]
fn the_manual_has_a_row_for_every_term() {
    let examples = first_column("Terms");
    for key in query::keys() {
        let start = format!("{}:", key.name);
        assert!(
            examples.iter().any(|example| example.starts_with(&start)),
            "docs/queries.md needs a row under Terms for `{}`",
            key.example
        );
    }
}

#[test]
fn every_term_in_the_manual_is_a_valid_query() {
    // A named query exists only in a config.
    let mut examples = first_column("Terms");
    examples.retain(|example| !example.starts_with("named:"));
    for example in examples {
        assert_eq!(parse(example).err(), None, "{example}");
    }
}

#[test]
fn the_manual_has_a_row_for_every_group_key_and_no_other() {
    let keys: Vec<_> = Column::group_keys().into_iter().map(Column::name).collect();
    assert_eq!(
        first_column("Groups"),
        keys,
        "under Groups in docs/queries.md"
    );
}

#[test]
fn the_manual_names_every_category() {
    for category in Category::iter() {
        let name = format!("`{}`", category.name());
        assert!(section("Terms").contains(&name), "{name}");
    }
}
