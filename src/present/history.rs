//! The desk's typed history, put into words.

use jiff::ZonedDateTime;

use super::{
    cases,
    document::{Document, Tone},
    words::local_time,
};
use crate::{
    desk::{Change, Entry, Label, Note, Toggle},
    report::{Correction, links},
    text,
};

/// What was done, as it follows "alice" or "3 messages".
pub fn words(change: &Change, is_undo: bool) -> String {
    let words = match change {
        Change::FlagSet { flag: Toggle::Seen } => "marked seen".into(),
        Change::FlagCleared { flag: Toggle::Seen } => "marked unread".into(),
        Change::FlagSet {
            flag: Toggle::Flagged,
        } => "flagged".into(),
        Change::FlagCleared {
            flag: Toggle::Flagged,
        } => "unflagged".into(),
        Change::Moved { folder, .. } => format!("moved to {folder}"),
        Change::MovedBack { folder } => format!("moved back from {folder}"),
        Change::NoteAdded { text, .. } => format!("noted: {text}"),
        Change::NoteEdited { text, .. } if is_undo => format!("restored the note: {text}"),
        Change::NoteEdited { text, .. } => format!("changed a note to: {text}"),
        Change::NoteDeleted { .. } => "deleted a note".into(),
        Change::Tagged { tag } => format!("tagged {tag}"),
        Change::Untagged { tag } => format!("untagged {tag}"),
        Change::Corrected { correction } if correction.is_empty() => {
            "cleared the correction".into()
        }
        Change::Corrected { correction: new } => format!("corrected: {}", correction(new)),
        Change::Sent {
            title,
            recipients,
            message_id,
        } => {
            format!(
                "sent {title} to {} (Message-ID {message_id})",
                recipients.join(", ")
            )
        }
        Change::ActionStarted { name } => format!("ran {name}"),
        Change::Reported { recipient, .. } => format!("reported to {recipient}"),
        Change::ReportStarted { recipient, .. } => format!("began to report it to {recipient}"),
        Change::ReportFinished => "finished reporting it".into(),
        Change::CountedAgainstCap => "counted a mail against the daily cap".into(),
        Change::Blocked => "put on the do-not-report list".into(),
        Change::Unblocked => "taken off the do-not-report list".into(),
        Change::Searched { query } => format!("searched for {query}"),
        Change::Case(change) => cases::change_in_words(change),
        Change::CasesBegin { .. } => "began to use cases".into(),
        Change::RuleActed { run_by, .. } => format!("acted (run by {run_by})"),
        Change::RuleUndone { rule } => format!("took back a change by the rule {rule}"),
        Change::Removed { .. } | Change::Scrubbed => "had the desk forget something".into(),
        Change::Forgotten => "did something that has been erased".into(),
        Change::Described { text } => text.clone(),
    };
    if is_undo { words + " (undone)" } else { words }
}

/// What a correction says, as in "source 192.0.2.8, category phishing".
pub fn correction(correction: &Correction) -> String {
    let mut parts = Vec::new();
    match correction.is_complaint {
        Some(false) => {
            parts.push("not a complaint".to_owned());
            parts.extend(confidential_mark(correction));
            return parts.join(", ");
        }
        Some(true) => parts.push("a complaint".to_owned()),
        None => {}
    }
    if !correction.source_ips.is_empty() {
        let sources: Vec<_> = correction
            .source_ips
            .iter()
            .map(ToString::to_string)
            .collect();
        parts.push(format!("source {}", sources.join(" ")));
    }
    if let Some(category) = correction.category {
        parts.push(format!("category {}", category.name()));
    }
    parts.extend(
        correction
            .urls
            .iter()
            .map(|url| format!("URL {}", links::defang(url))),
    );
    parts.extend(
        correction
            .time
            .map(|time| format!("time {}", time.strftime("%F %T UTC"))),
    );
    match correction.customer.as_deref() {
        Some("") => parts.push("no customer".into()),
        Some(name) => parts.push(format!("customer {name}")),
        None => {}
    }
    parts.extend(confidential_mark(correction));
    parts.join(", ")
}

/// As in "not confidential (the police have agreed)".
pub fn confidential_mark(correction: &Correction) -> Option<String> {
    let mark = if correction.confidential? {
        "confidential"
    } else {
        "not confidential"
    };
    Some(match &correction.reason {
        Some(reason) => format!("{mark} ({reason})"),
        None => mark.to_owned(),
    })
}

fn dated_line(
    at: jiff::Timestamp,
    analyst: &str,
    words: &str,
    now: &ZonedDateTime,
    document: &mut Document,
) {
    document.label(Tone::Dim, &local_time(at, now), 4);
    document.add(Tone::Label, &format!(" {analyst}  "));
    document.line(Tone::Plain, words);
}

pub fn add_note(note: &Note, now: &ZonedDateTime, document: &mut Document) {
    let words = match &note.edited_by {
        Some(analyst) => format!("{} (changed by {analyst})", note.text),
        None => note.text.clone(),
    };
    dated_line(note.at, &note.analyst, &words, now, document);
}

/// A message's notes, history and tags.
pub fn of_message(label: Option<&Label>, history: &[Entry], now: &ZonedDateTime) -> Document {
    let mut document = Document::default();
    if let Some(label) = label.filter(|label| label.has_note()) {
        document.heading("Notes");
        for note in label.notes() {
            add_note(note, now, &mut document);
        }
    }
    if !history.is_empty() {
        document.heading("History");
    }
    for entry in history {
        dated_line(
            entry.at,
            &entry.analyst,
            &words(&entry.act.change, entry.act.is_undo),
            now,
            &mut document,
        );
    }
    if let Some(label) = label.filter(|label| !label.tags.is_empty()) {
        let tags: Vec<_> = label.tags.iter().map(String::as_str).collect();
        document.heading(&text::counted(tags.len(), "tag"));
        document.line(Tone::Accent, &tags.join(" "));
    }
    document
}
