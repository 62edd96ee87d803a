//! What the events of a case have in common.

use jiff::{Timestamp, ZonedDateTime};

use super::{rate::rate, standing};
use crate::{
    desk::cases::MessageKind,
    index::{
        cases::{
            Case,
            reporters::{self, Reporters},
        },
        columns::Column,
        ids::EventId,
        records::instant,
        table::Table,
        volumes::Volumes,
    },
    present::{
        commonest::{Tally, tally},
        document::{Document, Tone},
        rates,
        words::{age, local_time},
    },
    report::links,
    text::{counted, thousands},
};

const LABEL_WIDTH: usize = 11;
const MOST_VALUES: usize = 3;
const SHOWN_COLUMNS: [(&str, Column); 7] = [
    ("Sources", Column::SourceIp),
    ("Ranges", Column::SourceNetwork),
    ("Details", Column::Details),
    ("Domains", Column::Domain),
    ("URLs", Column::Url),
    ("Subjects", Column::Subject),
    ("Reporters", Column::Reporter),
];

pub fn evidence(
    table: &Table,
    case: &Case,
    events: &[EventId],
    volumes: Option<&Volumes>,
    stated_deadline: Option<Timestamp>,
    now: &ZonedDateTime,
) -> Document {
    let mut document = Document::default();
    if let Some(ground) = case.confidential() {
        let words = format!(
            "confidential: {}. The customer gets no notice",
            ground.in_words()
        );
        document.line(Tone::Error, &words);
    }
    if let Some(record) = &case.record {
        let removed = record.removed.reports.len();
        if removed > 0 {
            let words = format!(
                "{} expired or erased, and still counted",
                counted(removed, "report")
            );
            row(&mut document, "Removed").line(Tone::Plain, &words);
        } else if events.is_empty() && !record.marks.is_empty() {
            let words =
                "its reports are not in these folders: they were moved, corrected or deleted";
            row(&mut document, "Missing").line(Tone::Warning, words);
        }
    }
    for measure in case.standing_measures() {
        row(&mut document, "Measure").line(Tone::Error, &standing::measure_in_words(measure, now));
    }
    if let Some(deadline) = stated_deadline.filter(|_| case.resolution().is_none()) {
        let words = format!(
            "a reporter asks for action by {} ({})",
            local_time(deadline, now),
            age(deadline, now)
        );
        row(&mut document, "Deadline").line(Tone::Warning, &words);
    }
    if let Some(notice) = standing::undelivered(case) {
        row(&mut document, "Notice").line(notice.tone, notice.sentence);
    }
    let last_notice = case.record.as_ref().and_then(|record| record.last_notice());
    if let Some(notice) = last_notice.filter(|notice| !notice.missed.is_empty()) {
        let words = format!("it did not reach {}", notice.missed.join(", "));
        row(&mut document, "Notice").line(Tone::Warning, &words);
    }
    if standing::has_auto_reply(case) {
        row(&mut document, "Reply")
            .line(Tone::Warning, "an automatic reply came, which is no answer");
    }
    if !case.waiting_for_us().is_empty() {
        let words = format!("{} for our answer", case.waiting_for_us().join(", "));
        row(&mut document, "Waiting").line(Tone::Accent, &words);
    }
    let untold = Reporters::of(table, events).untold(case).count();
    if untold > 0 {
        let what = if reporters::kind_for(case) == MessageKind::Result {
            "the result"
        } else {
            "a receipt"
        };
        let words = format!("{what} to {}", counted(untold, "reporter"));
        row(&mut document, "To send").line(Tone::Warning, &words);
    }
    add_figures(case, now, &mut document);
    if let Some(rate) = volumes.and_then(|volumes| rate(table, case, events, volumes)) {
        row(&mut document, "Rate").line(rates::tone(rate), &rates::words(rate));
    }
    for (label, column) in SHOWN_COLUMNS {
        if let Some(words) = commonest(table, events, column) {
            row(&mut document, label).line(Tone::Plain, &words);
        }
    }
    if !case.earlier_cases.is_empty() {
        let words = counted(case.earlier_cases.len(), "earlier case");
        row(&mut document, "Before").line(Tone::Warning, &words);
    }
    if case.strikes > 1 {
        let words = format!("{} in the last year", case.strikes);
        row(&mut document, "Strikes").line(Tone::Warning, &words);
    }
    if let Some(record) = case
        .record
        .as_ref()
        .filter(|record| !record.tags.is_empty())
    {
        let tags: Vec<_> = record.tags.iter().map(String::as_str).collect();
        row(&mut document, "Tags").line(Tone::Accent, &tags.join(" "));
    }
    document
}

/// Starts a line with its label.
fn row<'a>(document: &'a mut Document, label: &str) -> &'a mut Document {
    document.label(Tone::Label, label, LABEL_WIDTH)
}

fn add_figures(case: &Case, now: &ZonedDateTime, document: &mut Document) {
    let figures = &case.figures;
    row(document, "Reports");
    let Some(last) = figures.last else {
        let is_by_hand = case
            .record
            .as_ref()
            .is_some_and(|record| !record.allegations.is_empty());
        document.line(
            Tone::Dim,
            if is_by_hand {
                "none; it was entered by hand"
            } else {
                "none in these folders"
            },
        );
        return;
    };
    let mut words = thousands(figures.reports);
    if figures.incidents != figures.reports as u64 {
        words += &format!(" with {}", counted(figures.incidents as usize, "incident"));
    }
    document.line(
        Tone::Plain,
        &format!("{words}, the last {}", local_time(instant(last), now)),
    );
    if figures.incidents_since_answer > 0 {
        let words = format!(
            "{} since their answer",
            counted(figures.incidents_since_answer as usize, "incident")
        );
        row(document, "Carried on").line(Tone::Error, &words);
    } else if figures.reports_since_notice > 0 {
        let words = format!(
            "{} since our notice",
            counted(figures.reports_since_notice, "report")
        );
        row(document, "Carried on").line(Tone::Error, &words);
    }
}

/// The values that most events have, with their counts, as in "192.0.2.17 (150), 192.0.2.18 (64) and 2 more".
fn commonest(table: &Table, events: &[EventId], column: Column) -> Option<String> {
    let tallies = tally(table, events.iter().copied(), column, MOST_VALUES);
    let mut named = Vec::new();
    for Tally { value, count } in &tallies.commonest {
        let value = if column == Column::Url {
            links::defang(value)
        } else {
            (*value).to_owned()
        };
        named.push(format!("{value} ({})", thousands(*count)));
    }
    let mut words = named.join(", ");
    if tallies.distinct > MOST_VALUES {
        words += &format!(" and {} more", thousands(tallies.distinct - MOST_VALUES));
    }
    (!words.is_empty()).then_some(words)
}
