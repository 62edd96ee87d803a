//! Everything that happened to a case, the latest first.

use std::collections::HashMap;

use jiff::{Timestamp, ZonedDateTime};

use crate::{
    content_id::ContentId,
    desk::{
        Change, Decisions, Entry, Label,
        cases::{CaseChange, CaseId, CaseRecord, Delivery, Reply, ReplyKind, Stage},
    },
    index::{cases::Case, records::instant},
    present::{
        document::{Document, Tone},
        history,
        words::local_time,
    },
    text::counted,
};

/// The width of a time and the blanks after it.
const TIME_WIDTH: usize = 14;

struct Line {
    at: Timestamp,
    tone: Tone,
    words: String,
    /// Our own words in a notice, or the whole of a reply.
    text: Option<String>,
    /// The mail that the line is about, if it is a reply.
    reply: Option<ContentId>,
}

impl Line {
    fn new(at: Timestamp, tone: Tone, words: String) -> Self {
        Self {
            at,
            tone,
            words,
            text: None,
            reply: None,
        }
    }
}

/// How much of each notice to show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notices {
    Named,
    InFull,
}

/// `reports` are the messages of the case.
pub fn timeline(
    case: &Case,
    reports: &[ContentId],
    decisions: &Decisions,
    notices: Notices,
    now: &ZonedDateTime,
) -> Document {
    document_of(&lines_of(case, reports, decisions, now), notices, now)
}

/// With our notices and the replies in full. `replies` has the text of each, or why that cannot be had.
pub fn whole_timeline(
    case: &Case,
    reports: &[ContentId],
    decisions: &Decisions,
    replies: &HashMap<ContentId, Result<String, String>>,
    now: &ZonedDateTime,
) -> Document {
    let mut lines = lines_of(case, reports, decisions, now);
    for line in &mut lines {
        match line.reply.and_then(|reply| replies.get(&reply)) {
            Some(Ok(text)) => line.text = Some(text.trim_end().to_owned()),
            Some(Err(cause)) => line.words += &format!(" (the whole mail is not shown: {cause})"),
            None => {}
        }
    }
    document_of(&lines, Notices::InFull, now)
}

/// The oldest first.
fn lines_of(
    case: &Case,
    reports: &[ContentId],
    decisions: &Decisions,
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
    let mut later_lines = Vec::new();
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
    for (id, record) in case.ids().filter_map(|id| Some((id, book.record(id)?))) {
        let merged = (id != case.id).then_some(id);
        for entry in record.entries() {
            later_lines.extend(entry_line(entry, record, merged, now));
        }
    }
    for label in reports.iter().filter_map(|&report| decisions.label(report)) {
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
    later_lines.sort_by_key(|line| line.at);
    lines.extend(later_lines);
    lines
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

fn document_of(lines: &[Line], notices: Notices, now: &ZonedDateTime) -> Document {
    let mut document = Document::default();
    for line in lines.iter().rev() {
        document
            .label(Tone::Dim, &short_time(line.at, now), TIME_WIDTH)
            .line(line.tone, &line.words);
        for text_line in line
            .text
            .iter()
            .filter(|_| notices == Notices::InFull)
            .flat_map(|text| text.lines())
        {
            document
                .label(Tone::Dim, "", TIME_WIDTH)
                .line(Tone::Dim, &format!("| {text_line}"));
        }
    }
    document
}

pub fn short_time(at: Timestamp, now: &ZonedDateTime) -> String {
    let local = at.to_zoned_datetime(now.time_zone().clone());
    let format = if local.year() == now.year() {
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
        CaseChange::Opened { .. } => return None,
        CaseChange::Replied { reply } => {
            line.at = time_of_reply(reply, entry, record);
            line.reply = Some(reply.message);
            line.words = reply_in_words(reply, record.kind_of(reply));
            line.tone = match record.kind_of(reply) {
                ReplyKind::Answer => Tone::Accent,
                ReplyKind::Bounce => Tone::Error,
                ReplyKind::FromStranger => Tone::Warning,
                ReplyKind::AutoReply | ReplyKind::Delay | ReplyKind::FromReporter => Tone::Dim,
            };
        }
        CaseChange::NoticeQueued { notice } => {
            line.text = Some(format!(
                "Subject: {}\n\n{}",
                notice.subject,
                notice.text.trim_end()
            ));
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
        CaseChange::NoticeUncertain { .. } | CaseChange::NoticeNotSent { .. } => {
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

/// A reply may be stored long after it was written. A wrong clock must not put it before its notice, or in the future.
fn time_of_reply(reply: &Reply, entry: &Entry, record: &CaseRecord) -> Timestamp {
    let notices = record.notices.iter();
    let mut earlier = notices.filter(|known| known.queued_at <= entry.at);
    let answered = match &reply.notice {
        Some(id) => earlier.find(|known| known.notice.message_id == *id),
        None => earlier.next_back(),
    };
    let earliest = answered.map_or(entry.at, |known| match known.delivery {
        Delivery::Sent { at, .. } => at,
        Delivery::Queued => known.queued_at,
        // The record no longer says when these left.
        Delivery::Uncertain | Delivery::NotSent | Delivery::Bounced => entry.at,
    });
    reply.date.max(earliest).min(entry.at)
}

/// What was done. Most of these follow an analyst's name.
pub fn change_in_words(change: &CaseChange) -> String {
    match change {
        CaseChange::Opened { .. } => "opened".into(),
        CaseChange::Assigned { owner: Some(owner) } => format!("assigned it to {owner}"),
        CaseChange::Assigned { owner: None } => "left it to anyone".into(),
        CaseChange::Noted { text } => format!("noted: {text}"),
        CaseChange::Tagged { tag } => format!("tagged {tag}"),
        CaseChange::Untagged { tag } => format!("untagged {tag}"),
        CaseChange::Resolved { .. } => "resolved it".into(),
        CaseChange::Reopened => "reopened it".into(),
        CaseChange::MergedInto { case } => format!("merged it into case {case}"),
        CaseChange::TookReport {
            from: Some(case), ..
        } => format!("moved a report here from case {case}"),
        CaseChange::TookReport { from: None, .. } => "moved a report here".into(),
        CaseChange::NoticeQueued { notice } => format!(
            "wrote the {} to {}, with {}",
            stage_in_words(notice.stage),
            notice.recipients.join(", "),
            counted(notice.new_reports.len(), "new report")
        ),
        CaseChange::NoticeSent { refused, .. } => {
            let refusals = refused
                .iter()
                .map(|one| format!(", but not to {} ({})", one.address, one.cause));
            format!("the notice was sent{}", refusals.collect::<String>())
        }
        CaseChange::Reattributed(change) => {
            let ending = if change.is_other_party {
                "; earlier notices went to somebody else"
            } else {
                ""
            };
            format!(
                "its reports are now about {}, {}{ending}",
                change.key.offender.name(),
                change.key.category.name()
            )
        }
        CaseChange::ReplyJudged {
            is_answer: true, ..
        } => "counted a reply as an answer".into(),
        CaseChange::ReplyJudged {
            is_answer: false, ..
        } => "counted a reply as no answer".into(),
        CaseChange::NoticeUncertain { cause, .. } => {
            format!("it is unknown whether the notice arrived: {cause}")
        }
        CaseChange::NoticeNotSent { cause, .. } => format!("the notice was not sent: {cause}"),
        CaseChange::Replied { reply } => reply_in_words(reply, reply.kind),
        CaseChange::AnswerQueued { recipient, .. } => {
            format!("wrote an answer to the reporter {recipient}")
        }
        CaseChange::ReporterAnswered { recipient, .. } => {
            format!("answered the reporter {recipient}")
        }
        CaseChange::Retracted { .. } => "undid a change".into(),
    }
}

pub fn stage_in_words(stage: Stage) -> &'static str {
    match stage {
        Stage::First => "first notice",
        Stage::Reminder => "reminder",
        Stage::FinalWarning => "final warning",
    }
}

fn reply_in_words(reply: &Reply, kind: ReplyKind) -> String {
    let Reply { from, excerpt, .. } = reply;
    match kind {
        ReplyKind::Answer => format!("reply from {from}: \"{excerpt}\""),
        ReplyKind::AutoReply => format!("auto-reply from {from}, which is no answer"),
        ReplyKind::Delay => format!("the notice is delayed: {excerpt}"),
        ReplyKind::Bounce if reply.failed.is_empty() || excerpt.contains('@') => {
            format!("the notice bounced: {excerpt}")
        }
        ReplyKind::Bounce => format!(
            "the notice bounced for {}: {excerpt}",
            reply.failed.join(", ")
        ),
        ReplyKind::FromStranger => {
            format!("{from} named this case in a complaint about somebody else, which is no answer")
        }
        ReplyKind::FromReporter => format!("mail from the reporter {from}: \"{excerpt}\""),
    }
}
