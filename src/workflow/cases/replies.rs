//! Puts the replies and bounces that have arrived on the timelines of their cases.

use std::collections::BTreeSet;

use hashbrown::{HashMap, HashSet};
use jiff::Timestamp;

use super::{actions::Planner, casework::Casework};
use crate::{
    compose::threading,
    content_id::ContentId,
    desk::{
        Act, Decisions, EntryId,
        cases::{CaseBook, CaseChange, CaseId, Reply, ReplyHeader, ReplyKind},
    },
    index::{
        replies::{Link, Relation},
        table::Table,
        view::Scope,
    },
    mailbox::handle::Handle,
    report::{Correction, Report, parties},
    sorting::Sorting,
    text,
    workflow::error::Result,
};

const EXCERPT_BYTES: usize = 300;
/// The longest address that mail can carry (RFC 5321 §4.5.3.1).
const ADDRESS_BYTES: usize = 320;

/// What the desk has stored about one mail as a reply.
#[derive(Default)]
struct Stored {
    /// It is stored again when a correction that made it a complaint is cleared.
    times: usize,
    in_force: Vec<StoredEntry>,
}

struct StoredEntry {
    case: CaseId,
    id: EntryId,
}

/// A reply that the index has and the desk has not.
struct Arrival {
    handle: Handle,
    message: ContentId,
    date: Timestamp,
    link: Link,
    times_stored: usize,
}

/// Stores each new reply once, on however many hosts this runs, and says how many there were. It reads no other file.
///
/// A reply that an analyst has corrected into a complaint is taken off its case again. A file that cannot be read is
/// an error, after the others have been stored.
pub fn take_in(casework: Casework) -> Result<usize> {
    let decisions = casework.desk.decisions();
    let book = decisions.cases();
    let stored = stored_replies(book);
    let mut arrivals = arrivals(&casework.table.read(), &decisions, &stored);
    arrivals.order_by(|arrival| arrival.date);

    let mut acts = retractions(&stored, &decisions);
    let mut count = 0;
    let mut failure = None;
    for arrival in &arrivals {
        match arrival.handle.read() {
            Ok(file) => {
                let report = casework
                    .config
                    .index
                    .read_corrected(Ok(file), &decisions)
                    .report;
                acts.extend(
                    casework.with_planner(|planner| entries_for(arrival, &report, planner)),
                );
                count += 1;
            }
            // It has just been moved, and the scan that finds it again leads here again.
            Err(error) if error.is_not_found() => {}
            Err(error) => failure = Some(error),
        }
    }
    casework.desk.record(acts)?;
    match failure {
        Some(error) => Err(error.into()),
        None => Ok(count),
    }
}

fn stored_replies(book: &CaseBook) -> HashMap<ContentId, Stored> {
    let mut stored: HashMap<ContentId, Stored> = HashMap::new();
    for (case, record) in book.records() {
        for message in record.all_replies() {
            stored.entry(message).or_default().times += 1;
        }
        for (entry, change) in record.changes_in_force() {
            if let CaseChange::Replied { reply } = change {
                let id = entry.act.id;
                let of_mail = stored.entry(reply.message).or_default();
                of_mail.in_force.push(StoredEntry { case, id });
            }
        }
    }
    stored
}

fn is_complaint_by_correction(message: ContentId, decisions: &Decisions) -> bool {
    let correction = decisions.correction(message);
    correction.is_some_and(Correction::makes_a_complaint)
}

fn arrivals(
    table: &Table,
    decisions: &Decisions,
    stored: &HashMap<ContentId, Stored>,
) -> Vec<Arrival> {
    let mut arrivals = Vec::new();
    let mut seen = HashSet::new();
    for event in Link::candidates(table, &table.view(Scope::ALL_FOLDERS).events).iter() {
        let message = table.content_of(event);
        let known = stored.get(&message);
        if known.is_some_and(|known| !known.in_force.is_empty())
            || is_complaint_by_correction(message, decisions)
            || !seen.insert(message)
        {
            continue;
        }
        let link = Link::of_event(table, event, decisions.cases());
        if let Some(link) = link.filter(|link| link.relation != Relation::OwnCopy) {
            arrivals.push(Arrival {
                handle: table.handle(table.message_of(event)),
                message,
                date: table.event(event).report_date(),
                link,
                times_stored: known.map_or(0, |known| known.times),
            });
        }
    }
    arrivals
}

/// One entry for each case that our mail was about.
fn entries_for(arrival: &Arrival, report: &Report, planner: &Planner) -> Vec<Act> {
    let book = planner.book;
    let Some(kind) = arrival.link.reply_kind(report, book) else {
        return Vec::new();
    };
    let mut reply = reply_of(report, arrival.message, arrival.date, kind);
    reply.notice = notice_meant(arrival, kind, book);
    let notice_id = reply.notice.as_deref().or(arrival.link.notice(book));
    let notices = book
        .record(arrival.link.case)
        .into_iter()
        .flat_map(|record| &record.notices);
    let mut notices = notices.map(|sent| &sent.notice);
    let notice = notices.find(|notice| Some(notice.message_id.as_str()) == notice_id);
    let mut told_of = BTreeSet::from([arrival.link.case]);
    if let Some(notice) = notice {
        told_of.extend(book.cases_of_notice(notice));
        if kind == ReplyKind::Bounce {
            reply.failed = report.failed_among(&[&notice.recipients[..], &notice.copies].concat());
        }
    } else if let Some(sent) = notice_id.and_then(|id| book.record(arrival.link.case)?.message(id))
        && kind == ReplyKind::Bounce
    {
        reply.failed = report.failed_among(&sent.message.recipients);
    }
    let mut acts = Vec::new();
    let mut cases = BTreeSet::new();
    for (case, _) in told_of.iter().filter_map(|&id| planner.cases.get(id)) {
        acts.extend(planner.opening(case));
        cases.insert(case.id);
    }
    // What has become of a notice is kept with that notice, whichever case has taken it over since.
    if kind == ReplyKind::Bounce {
        cases = told_of;
    }
    for case in cases {
        let reply = Box::new(reply.clone());
        let act = Act::on_case(case, CaseChange::Replied { reply });
        acts.push(once(
            act,
            "replied",
            case,
            arrival.message,
            arrival.times_stored,
        ));
    }
    acts
}

/// What the desk keeps of a mail.
pub(super) fn reply_of(
    report: &Report,
    message: ContentId,
    date: Timestamp,
    kind: ReplyKind,
) -> Reply {
    let headers = &report.message.headers;
    let author = parties::author(headers);
    let clipped = |text: &str| text::clip(text, ADDRESS_BYTES).to_owned();
    Reply {
        message,
        kind,
        from: clipped(author.as_deref().unwrap_or("an unnamed sender")),
        date,
        excerpt: excerpt(&report.response_in_words()),
        notice: None,
        failed: Vec::new(),
        expects_answer: !kind.is_from_customer_side() && report.expects_answer(),
        header: ReplyHeader {
            subject: clipped(&headers.text("Subject").unwrap_or_default()),
            reply_to: headers.address("Reply-To").as_deref().map(clipped),
            references: threading::references_for_answer_to(headers),
        },
    }
}

/// Gives the act the id that every host gives it.
pub(super) fn once(
    act: Act,
    what: &str,
    case: CaseId,
    message: ContentId,
    times_stored: usize,
) -> Act {
    let identity = format!("{what} {case} {times_stored}");
    act.once_for(&[identity.as_bytes(), &message.0])
}

/// A bounce that has only the token is about the last notice that was written before it.
fn notice_meant(arrival: &Arrival, kind: ReplyKind, book: &CaseBook) -> Option<String> {
    let Relation::ToNotice { message_id } = &arrival.link.relation else {
        return None;
    };
    if message_id.is_some() || kind != ReplyKind::Bounce {
        return message_id.clone();
    }
    let notices = &book.record(arrival.link.case)?.notices;
    let earlier = notices
        .iter()
        .rfind(|notice| notice.queued_at.as_second() <= arrival.date.as_second());
    Some(earlier.or(notices.first())?.notice.message_id.clone())
}

fn excerpt(words: &str) -> String {
    let start = text::clip(words, EXCERPT_BYTES);
    if start.len() == words.len() {
        return words.to_owned();
    }
    let whole_words = start.rsplit_once(' ').map_or(start, |(before, _)| before);
    format!("{whole_words}…")
}

fn retractions(stored: &HashMap<ContentId, Stored>, decisions: &Decisions) -> Vec<Act> {
    let mut acts = Vec::new();
    for (&message, of_mail) in stored {
        if !is_complaint_by_correction(message, decisions) {
            continue;
        }
        for entry in &of_mail.in_force {
            let retraction = Act::on_case(entry.case, CaseChange::Retracted { entry: entry.id });
            acts.push(once(
                retraction,
                "no reply",
                entry.case,
                message,
                of_mail.times,
            ));
        }
    }
    acts
}
