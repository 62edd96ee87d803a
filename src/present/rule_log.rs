//! What the rules have done: each case's changes one by one, and those to messages by their number.

use std::collections::{BTreeMap, HashSet};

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
    sorting::Sorting,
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
    for (rule, mut entries) in by_rule {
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
        // A notice has an entry in each case that it tells of, and a case may have several notes.
        let mails: HashSet<_> = entries
            .iter()
            .filter_map(|entry| sent_mail(&entry.act.change))
            .collect();
        let cases_with = |is_meant: fn(&Change) -> bool| {
            let meant = entries.iter().filter(|entry| is_meant(&entry.act.change));
            meant
                .map(|entry| &entry.act.subject)
                .collect::<HashSet<_>>()
                .len()
        };
        let totals = [
            (mails.len(), "mail", "sent"),
            (cases_with(is_resolution), "case", "resolved"),
            (
                cases_with(may_need_a_person),
                "case",
                "with a note, a proposal or a failure; these come first",
            ),
        ];
        for (count, noun, words) in totals.into_iter().filter(|(count, ..)| *count > 0) {
            document
                .label(Tone::Dim, &counted(count, noun), TIME_WIDTH)
                .line(Tone::Accent, words);
        }
        entries.retain(|entry| sent_mail(&entry.act.change).is_none());
        entries.order_by(|entry| may_need_a_person(&entry.act.change));
        for entry in entries.iter().rev() {
            add_case_line(entry, book, now, &mut document);
        }
    }
    document
}

/// The Message-ID of the mail that a change says has left.
fn sent_mail(change: &Change) -> Option<&str> {
    match change {
        Change::Case(
            CaseChange::NoticeSent { message_id, .. } | CaseChange::MessageSent { message_id, .. },
        ) => Some(message_id),
        _ => None,
    }
}

fn is_resolution(change: &Change) -> bool {
    matches!(change, Change::Case(CaseChange::Resolved { .. }))
}

/// A rule's notes tell of its drafts too.
fn may_need_a_person(change: &Change) -> bool {
    matches!(
        change,
        Change::Case(
            CaseChange::Noted { .. }
                | CaseChange::MeasureProposed { .. }
                | CaseChange::NoticeNotSent { .. }
                | CaseChange::NoticeUncertain { .. }
                | CaseChange::MessageFailed { .. }
        )
    )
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

#[cfg(test)]
mod tests {
    use jiff::{Timestamp, tz::TimeZone};

    use super::*;
    use crate::desk::Act;

    #[test]
    fn the_totals_count_mails_and_cases_and_not_entries() {
        let at = Timestamp::UNIX_EPOCH;
        let sent = CaseChange::NoticeSent {
            message_id: "notice@desk.example".into(),
            due: at,
            refused: Vec::new(),
        };
        let note = CaseChange::Noted {
            text: "Look".into(),
        };
        let changes = [
            ("AAAAAAA", &sent),
            ("BBBBBBB", &sent),
            ("AAAAAAA", &note),
            ("AAAAAAA", &note),
        ];
        let entries = changes.map(|(case, change)| Entry {
            act: Act::on_case(case.parse().unwrap(), change.clone()),
            at,
            analyst: "rule:notify".into(),
            position: 0,
        });
        let page = document(
            &entries,
            &CaseBook::default(),
            &at.to_zoned_datetime(TimeZone::UTC),
        );
        assert!(page.text().contains("1 mail "), "{}", page.text());
        assert!(page.text().contains("1 case "), "{}", page.text());
    }
}
