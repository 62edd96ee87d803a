//! A desk with rules, and ways to see what they did.

use crate::{cases::setup::desk_with_customers, support::Home};

pub const DESK_FILE: &str = "data/arfdesk/desk.sqlite";

/// A desk with one rule named "first". `rest` has its other keys, and any further sections.
pub fn desk_with_rule(rest: &str) -> Home {
    desk_with_customers(&format!(
        "[identity]\nfrom = \"abuse@desk.example\"\n[[rules]]\nname = \"first\"\n{rest}"
    ))
}

/// How many messages of all folders match a query without blanks.
pub fn count(home: &Home, query: &str) -> usize {
    let listed = home.run(&format!("list --all-folders --query {query} --format json"));
    listed.is(0, "").json().len()
}

/// How many entries of one kind the desk has.
pub fn entries(home: &Home, kind: &str) -> i64 {
    let desk = rusqlite::Connection::open(home.path(DESK_FILE)).unwrap();
    let sql = "SELECT count(*) FROM journal WHERE json_extract(change, '$.kind') = ?1";
    desk.query_row(sql, [kind], |row| row.get(0)).unwrap()
}

pub fn drafts(home: &Home) -> usize {
    home.json_files("drafts").len()
}

#[track_caller]
pub fn assert_nothing_to_do(home: &Home) {
    assert_eq!(home.run("rules run").is(0, "").out, "");
}
