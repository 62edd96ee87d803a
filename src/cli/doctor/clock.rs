//! Looks for what a wrong clock has stored in the desk.

use jiff::Timestamp;

use super::finding::Finding;
use crate::{
    config::Config,
    desk::Desk,
    index::cases::{Settings, is_from_wrong_clock},
    text::counted,
};

/// `None` if there is nothing to say. Another check tells of a desk that cannot be read.
pub fn check(config: &Config) -> Option<Finding> {
    let decisions = Desk::new(&config.desk).current_decisions().ok()?;
    let book = decisions.cases();
    let now = Timestamp::now();
    if let Some(begins) = book
        .begins
        .filter(|_| Settings::stored_beginning(book, now).is_none())
    {
        return Some(Finding::Fix(format!(
            "cases are set to begin at {begins:.0}, by a clock that was in the future; if this host's clock is right, \
             run `arfdesk cases` to set that anew"
        )));
    }
    let entries = book.records().flat_map(|(_, record)| record.entries());
    let future: Vec<_> = entries
        .filter(|entry| is_from_wrong_clock(entry.at, now))
        .collect();
    let latest = future.iter().max_by_key(|entry| entry.at)?;
    Some(Finding::Note(format!(
        "the desk has {} dated in the future, the latest at {:.0} by {}; check that host's clock and this one's",
        counted(future.len(), "change"),
        latest.at,
        latest.analyst
    )))
}
