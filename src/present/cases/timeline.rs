//! Everything that happened to a case, the latest first.

use std::collections::{HashMap, HashSet};

use jiff::{Timestamp, ZonedDateTime};

use super::change_words::{
    change_in_words, excerpt, refusals_in_words, reply_in_words, result_in_words,
};
use crate::{
    content_id::ContentId,
    desk::{
        Change, Decisions, Entry, Label,
        cases::{
            CaseChange, CaseId, CaseRecord, Delivery, MessageKind, Reply, ReplyKind,
            measure::RunResult,
        },
    },
    index::{
        cases::Case,
        columns::Column,
        ids::EventId,
        records::{MessageTraits, instant},
        table::Table,
    },
    present::{
        document::{Document, Tone},
        history,
        words::{is_recent, local_time},
    },
    sorting::Sorting,
};

/// Of the reports that people have written, so many of the latest get a line.
const MOST_REPORT_LINES: usize = 20;
/// The width of a time and the blanks after it.
const TIME_WIDTH: usize = 14;

#[derive(Clone)]
struct Line {
    at: Timestamp,
    tone: Tone,
    words: String,
    /// What stands below it in the whole timeline.
    text: Option<String>,
}

impl Line {
    fn new(at: Timestamp, tone: Tone, words: String) -> Self {
        Self {
            at,
            tone,
            words,
            text: None,
        }
    }
}

/// What the timeline needs of a case's reports, so that the table need not be held for it.
pub struct Reports {
    contents: Vec<ContentId>,
    lines: Vec<Line>,
}

impl Reports {
    pub fn of(table: &Table, events: &[EventId]) -> Self {
        let is_by_person = |&event: &EventId| {
            table
                .message(table.message_of(event))
                .traits
                .contains(MessageTraits::BY_PERSON)
        };
        let mut by_people: Vec<_> = table
            .first_of_each_message(events)
            .filter(is_by_person)
            .collect();
        by_people.order_by(|&event| std::cmp::Reverse(table.event(event).reported));
        let line_of = |&event: &EventId| {
            let words = format!(
                "report from {}: {}",
                table.text(event, Column::Reporter),
                excerpt(table.text(event, Column::Subject))
            );
            Line::new(table.event(event).report_date(), Tone::Plain, words)
        };
        Self {
            contents: table.contents_of(events),
            lines: by_people
                .iter()
                .take(MOST_REPORT_LINES)
                .map(line_of)
                .collect(),
        }
    }
}

/// Each reply's own words, or why they cannot be had.
type ReplyTexts = HashMap<ContentId, Result<String, String>>;

/// With the start of each mail.
pub fn timeline(
    case: &Case,
    reports: &Reports,
    decisions: &Decisions,
    now: &ZonedDateTime,
) -> Document {
    document_of(&lines_of(case, reports, decisions, None, now), now)
}

/// With our mail and the replies in full.
pub fn whole_timeline(
    case: &Case,
    reports: &Reports,
    decisions: &Decisions,
    replies: &ReplyTexts,
    now: &ZonedDateTime,
) -> Document {
    document_of(&lines_of(case, reports, decisions, Some(replies), now), now)
}

/// The oldest first.
fn lines_of(
    case: &Case,
    reports: &Reports,
    decisions: &Decisions,
    whole: Option<&ReplyTexts>,
    now: &ZonedDateTime,
) -> Vec<Line> {
    let book = decisions.cases();
    let mut lines = Vec::new();
    for &id in case.earlier_cases.iter().rev() {
        lines.extend(book.record(id).and_then(|record| earlier_case(id, record)));
    }
    if let Some(opened_at) = case.opened_at() {
        let words = match case.origin.follows {
            Some(earlier) => format!("opened, after case {earlier} had closed"),
            None => "opened".into(),
        };
        lines.push(Line::new(instant(opened_at), Tone::Plain, words));
    }
    let mut later_lines = reports.lines.clone();
    for unstored in &case.unstored {
        let words = match &unstored.change {
            CaseChange::MergedInto { .. } => format!(
                "case {} is now about the same, and is a part of this one",
                unstored.case
            ),
            change if unstored.case == case.id => change_in_words(change),
            _ => continue,
        };
        later_lines.push(Line::new(now.timestamp(), Tone::Warning, words));
    }
    // One notice may have told of two cases that are one now, and each has its entries and its replies.
    let mut shown_mails = HashSet::new();
    for (id, record) in case.ids().filter_map(|id| Some((id, book.record(id)?))) {
        let merged = (id != case.id).then_some(id);
        for entry in record.entries() {
            if mail_step(entry).is_none_or(|step| shown_mails.insert(step) || merged.is_none()) {
                later_lines.extend(entry_line(entry, record, merged, whole, now));
            }
        }
    }
    for label in reports
        .contents
        .iter()
        .filter_map(|&report| decisions.label(report))
    {
        later_lines.extend(confidential_marks(label));
    }
    if let Some(recurred_at) = case.recurred_at {
        // The incident is dated to the second, and may fall in that of the resolution.
        let at = instant(recurred_at + 1);
        later_lines.push(Line::new(
            at,
            Tone::Warning,
            "reopened by a new incident".into(),
        ));
    }
    later_lines.order_by(|line| line.at);
    lines.extend(later_lines);
    lines
}

/// Names what an entry says about one mail, whichever case it is stored with.
fn mail_step(entry: &Entry) -> Option<String> {
    match &entry.act.change {
        Change::Case(CaseChange::NoticeQueued { notice }) => {
            Some(format!("queued {}", notice.message_id))
        }
        Change::Case(CaseChange::NoticeSent { message_id, .. }) => {
            Some(format!("sent {message_id}"))
        }
        Change::Case(CaseChange::Replied { reply }) => Some(String::from(reply.message)),
        _ => None,
    }
}

/// A line for each time that a report's mark was set, lifted or taken back.
fn confidential_marks(label: &Label) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut earlier = None;
    for (entry, correction) in label.corrections() {
        if correction.confidential == earlier {
            continue;
        }
        earlier = correction.confidential;
        let words = match history::confidential_mark(correction) {
            Some(mark) => format!("marked a report as {mark}"),
            None => "took back a decision on whether a report is confidential".into(),
        };
        let words = format!("{} {words}", entry.analyst);
        lines.push(Line::new(entry.at, Tone::Warning, words));
    }
    lines
}

fn document_of(lines: &[Line], now: &ZonedDateTime) -> Document {
    let mut document = Document::default();
    for line in lines.iter().rev() {
        document
            .label(Tone::Dim, &short_time(line.at, now), TIME_WIDTH)
            .line(line.tone, &line.words);
        if let Some(text) = &line.text {
            document.quotation(text, TIME_WIDTH);
        }
    }
    document
}

pub fn short_time(at: Timestamp, now: &ZonedDateTime) -> String {
    let local = at.to_zoned_datetime(now.time_zone().clone());
    let format = if is_recent(at, now) {
        "%b %d %H:%M"
    } else {
        "%b %d %Y"
    };
    local.strftime(format).to_string()
}

fn earlier_case(id: CaseId, record: &CaseRecord) -> Option<Line> {
    let category = record.origin.as_ref()?.key.category.name();
    let words = format!("earlier case {id} ({category}) resolved");
    Some(Line::new(record.resolution.as_ref()?.at, Tone::Dim, words))
}

/// `merged` is the entry's own case, if that has been merged into the one that is shown.
fn entry_line(
    entry: &Entry,
    record: &CaseRecord,
    merged: Option<CaseId>,
    whole: Option<&ReplyTexts>,
    now: &ZonedDateTime,
) -> Option<Line> {
    let Change::Case(change) = &entry.act.change else {
        return None;
    };
    let mut line = Line::new(
        entry.at,
        Tone::Plain,
        format!("{} {}", entry.analyst, change_in_words(change)),
    );
    match change {
        CaseChange::Opened { .. } | CaseChange::CustomerIdentified { .. } => return None,
        CaseChange::Replied { reply } => {
            line = reply_line(
                reply,
                record,
                whole.and_then(|texts| texts.get(&reply.message)),
            );
            line.at = time_of_reply(reply, entry, record);
        }
        CaseChange::NoticeQueued { notice } => {
            line.text =
                whole.map(|_| format!("Subject: {}\n\n{}", notice.subject, notice.text.trim_end()));
        }
        CaseChange::MessageQueued { message } => {
            if record
                .message(&message.message_id)
                .is_some_and(|sent| sent.delivery == Delivery::Queued)
            {
                line.words += " (in the outbox)";
            }
            match whole {
                Some(_) => line.text = Some(message.text.clone()),
                None if message.kind == MessageKind::Written => {
                    line.words += &format!(": {}", excerpt(&message.text))
                }
                None => {}
            }
        }
        // A mail has one line, unless there is more to say than that it has left.
        CaseChange::MessageSent {
            due: None, refused, ..
        } if refused.is_empty() => return None,
        CaseChange::MessageSent { due, refused, .. } => {
            let deadline = due.map(|due| format!("; an answer is due by {}", local_time(due, now)));
            line.words = format!(
                "the mail was sent{}{}",
                refusals_in_words(refused),
                deadline.unwrap_or_default()
            );
        }
        CaseChange::MeasureApproved { .. } => {
            line.tone = Tone::Warning;
            if record
                .measure_runs
                .iter()
                .any(|run| run.id == entry.act.id && run.result.is_none())
            {
                line.words += " (its result is unknown so far)";
                line.tone = Tone::Error;
            }
        }
        CaseChange::MeasureEnded {
            run,
            result,
            detail,
            ..
        } => {
            let approval = &record
                .measure_runs
                .iter()
                .find(|known| known.id == *run)?
                .approval;
            let what = format!("{} {}", approval.direction.verb(), approval.measure);
            line.words = result_in_words(&what, *result, detail);
            line.tone = if *result == RunResult::Succeeded {
                Tone::Plain
            } else {
                Tone::Error
            };
        }
        CaseChange::ActionEnded { result, .. } => {
            line.words = change_in_words(change);
            line.tone = if *result == RunResult::Succeeded {
                Tone::Plain
            } else {
                Tone::Error
            };
        }
        CaseChange::Reattributed(_) => {
            line.words = change_in_words(change);
            line.tone = Tone::Warning;
        }
        CaseChange::NoticeSent { due, refused, .. } => {
            if !refused.is_empty() {
                line.tone = Tone::Warning;
            }
            line.words = format!(
                "{}; an answer is due by {}",
                change_in_words(change),
                local_time(*due, now)
            );
        }
        CaseChange::NoticeUncertain { .. }
        | CaseChange::NoticeNotSent { .. }
        | CaseChange::MessageFailed { .. } => {
            line.words = change_in_words(change);
            line.tone = Tone::Error;
        }
        CaseChange::Retracted { entry: retracted } => {
            let mut entries = record.entries().iter();
            if let Change::Case(undone) =
                &entries.find(|entry| entry.act.id == *retracted)?.act.change
            {
                line.words = format!("{} undid: {}", entry.analyst, change_in_words(undone));
                line.tone = Tone::Dim;
            }
        }
        _ => {}
    }
    if let Some(id) = merged {
        line.words = format!("in case {id}: {}", line.words);
    }
    Some(line)
}

fn reply_line(reply: &Reply, record: &CaseRecord, whole: Option<&Result<String, String>>) -> Line {
    let kind = record.kind_of(reply);
    let tone = match kind {
        ReplyKind::Bounce => Tone::Error,
        ReplyKind::FromStranger => Tone::Warning,
        _ if record.is_personal(reply) => Tone::Accent,
        _ => Tone::Dim,
    };
    // The line itself has all of a short reply, and of a server's reason.
    let is_in_line = |text: &String| {
        kind != ReplyKind::AutoReply
            && excerpt(text) == format!("\"{}\"", reply.excerpt)
            && !reply.excerpt.ends_with('…')
    };
    let text = whole
        .and_then(|whole| whole.as_ref().ok())
        .filter(|text| !is_in_line(text));
    let mut line = Line::new(
        reply.date,
        tone,
        reply_in_words(reply, kind, text.is_none()),
    );
    line.text = text.cloned();
    if let Some(Err(cause)) = whole {
        line.words += &format!(" (the whole mail is not shown: {cause})");
    }
    line
}

/// A reply may be stored long after it was written. A wrong clock must not put it before the mail that it answers, or
/// in the future. Its date has whole seconds, so it also follows whatever we sent within the same one.
fn time_of_reply(reply: &Reply, entry: &Entry, record: &CaseRecord) -> Timestamp {
    let mut earliest = None;
    for earlier in record
        .entries()
        .iter()
        .filter(|earlier| earlier.at <= entry.at)
    {
        let id = match &earlier.act.change {
            Change::Case(CaseChange::NoticeQueued { notice }) => &notice.message_id,
            Change::Case(CaseChange::MessageQueued { message }) => &message.message_id,
            Change::Case(
                CaseChange::NoticeSent { message_id, .. }
                | CaseChange::MessageSent { message_id, .. },
            ) => message_id,
            _ => continue,
        };
        let is_answered = reply.notice.as_ref() == Some(id) || reply.header.references.contains(id);
        let is_first_for_customer = earliest.is_none() && reply.kind.is_from_customer_side();
        if is_answered || is_first_for_customer || earlier.at.as_second() <= reply.date.as_second()
        {
            earliest = Some(earlier.at);
        }
    }
    earliest
        .map_or(reply.date, |earliest| earliest.max(reply.date))
        .min(entry.at)
}

#[cfg(test)]
mod tests {
    use jiff::tz::TimeZone;

    use super::*;

    #[test]
    fn last_week_keeps_its_time_of_day_in_a_new_year() {
        let instant = |text: &str| text.parse::<Timestamp>().unwrap();
        let now = instant("2027-01-02T08:00:00Z").to_zoned_datetime(TimeZone::UTC);
        let shown = |text| short_time(instant(text), &now);
        assert_eq!(shown("2026-12-27T14:30:00Z"), "Dec 27 14:30");
        assert_eq!(shown("2026-01-05T14:30:00Z"), "Jan 05 2026");
    }
}
