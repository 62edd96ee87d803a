//! What the rules have done: each case's changes one by one, and those to messages by their number.

use std::collections::BTreeMap;

use jiff::ZonedDateTime;

use super::{
    cases::short_time,
    document::{Document, Tone},
    history,
};
use crate::{
    desk::{
        Change, Entry, Subject,
        cases::{CaseBook, CaseChange},
    },
    text::counted,
};

const TIME_WIDTH: usize = 14;

/// `entries` has the oldest first.
pub fn document(entries: &[Entry], book: &CaseBook, now: &ZonedDateTime) -> Document {
    let mut by_rule: BTreeMap<&str, Vec<&Entry>> = BTreeMap::new();
    for entry in entries.iter().filter(|entry| is_worth_telling(entry)) {
        by_rule.entry(&entry.analyst).or_default().push(entry);
    }
    let mut document = Document::default();
    for (rule, entries) in by_rule {
        document.gap().heading(rule);
        let mut on_messages: BTreeMap<String, usize> = BTreeMap::new();
        for entry in entries
            .iter()
            .filter(|entry| matches!(entry.act.subject, Subject::Message(_)))
        {
            *on_messages
                .entry(history::words(&entry.act.change, false))
                .or_default() += 1;
        }
        for (words, count) in on_messages {
            document
                .label(Tone::Dim, &counted(count, "mail"), TIME_WIDTH)
                .line(Tone::Plain, &words);
        }
        for entry in entries.iter().rev() {
            add_case_line(entry, book, now, &mut document);
        }
    }
    document
}

fn is_worth_telling(entry: &Entry) -> bool {
    let is_bookkeeping = matches!(
        entry.act.change,
        Change::RuleActed { .. }
            | Change::Sent { .. }
            | Change::Case(CaseChange::Opened { .. } | CaseChange::CustomerIdentified { .. })
    );
    !is_bookkeeping && matches!(entry.act.subject, Subject::Message(_) | Subject::Case(_))
}

fn add_case_line(entry: &Entry, book: &CaseBook, now: &ZonedDateTime, document: &mut Document) {
    let Subject::Case(id) = entry.act.subject else {
        return;
    };
    let record = book.record(id);
    let offender = record
        .and_then(|record| record.key.as_ref())
        .map_or("", |key| key.offender.name());
    let is_undone = record.is_some_and(|record| {
        !record
            .changes_in_force()
            .any(|(known, _)| known.act.id == entry.act.id)
    });
    let words = format!(
        "{id} {offender}: {}",
        history::words(&entry.act.change, is_undone)
    );
    let tone = if is_undone { Tone::Dim } else { Tone::Plain };
    document
        .label(Tone::Dim, &short_time(entry.at, now), TIME_WIDTH)
        .line(tone, &words);
}
