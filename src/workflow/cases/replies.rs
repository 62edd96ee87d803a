//! Puts the replies and bounces that have arrived on the timelines of their cases.

use hashbrown::{HashMap, HashSet};
use jiff::Timestamp;

use super::casework::Casework;
use crate::{
    content_id::ContentId,
    desk::{
        Act, Decisions, EntryId,
        cases::{CaseBook, CaseChange, CaseId, Reply, ReplyKind},
    },
    index::{
        Options,
        replies::{Link, Relation},
        table::Table,
        view::Scope,
    },
    mailbox::handle::Handle,
    report::{Correction, parties},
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
    arrivals.sort_by_key(|arrival| arrival.date);

    let mut replies = Vec::new();
    let mut failure = None;
    for arrival in &arrivals {
        match arrival.handle.read() {
            Ok(file) => replies.extend(entry_for(arrival, file, book, &casework.config.index)),
            // It has just been moved, and the scan that finds it again leads here again.
            Err(error) if error.is_not_found() => {}
            Err(error) => failure = Some(error),
        }
    }
    let count = replies.len();
    let mut acts = retractions(&stored, &decisions);
    acts.extend(replies);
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

fn entry_for(arrival: &Arrival, file: Vec<u8>, book: &CaseBook, options: &Options) -> Option<Act> {
    let report = options.read(Ok(file)).report;
    let kind = arrival.link.reply_kind(&report)?;
    let author = parties::author(&report.message.headers);
    let author = author.as_deref().unwrap_or("an unnamed sender");
    let reply = Reply {
        message: arrival.message,
        kind,
        from: text::clip(author, ADDRESS_BYTES).to_owned(),
        date: arrival.date,
        excerpt: excerpt(&report.response_in_words()),
        notice: notice_meant(arrival, kind, book),
    };
    let case = book.after_merges(arrival.link.case);
    let change = CaseChange::Replied {
        reply: Box::new(reply),
    };
    let time = arrival.times_stored.to_string();
    let identity = [b"replied", &arrival.message.0[..], time.as_bytes()];
    Some(Act::on_case(case, change).once_for(&identity))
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
        let time = of_mail.times.to_string();
        for entry in &of_mail.in_force {
            let retraction = Act::on_case(entry.case, CaseChange::Retracted { entry: entry.id });
            acts.push(retraction.once_for(&[b"no reply", &message.0[..], time.as_bytes()]));
        }
    }
    acts
}
