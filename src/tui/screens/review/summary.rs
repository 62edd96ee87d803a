//! One outgoing message, made ready for the screen: its envelope and checks, and its panes.

use std::{collections::BTreeSet, sync::Arc};

use jiff::ZonedDateTime;

use crate::{
    compose::{
        Draft, Purpose,
        checks::{Check, Level},
    },
    present::document::{Document, Tone},
    report::Report,
    send::outbox::{Entry, State},
    text,
    tui::screens::reader::Panes,
    workflow::drafts::composing::Ready,
};

const LABEL_WIDTH: usize = 9;
/// A longer check, such as a long list of addresses, would push the message off the screen.
const LONGEST_CHECK: usize = 280;

#[derive(Debug)]
pub struct Reviewed {
    /// `None` for a message that is in the outbox already.
    pub ready: Option<Ready>,
    pub summary: Document,
    pub panes: Arc<Panes>,
}

impl Reviewed {
    /// `redact_key` is the key that redacts the remaining addresses too.
    pub fn all(messages: Vec<Ready>, redact_key: &str, now: &ZonedDateTime) -> Vec<Self> {
        let batch = (messages.len() > 1).then(|| batch_summary(&messages));
        messages
            .into_iter()
            .map(|ready| Self::new(ready, batch.as_deref(), redact_key, now))
            .collect()
    }

    fn new(
        ready: Ready,
        batch_summary: Option<&str>,
        redact_key: &str,
        now: &ZonedDateTime,
    ) -> Self {
        let composed = &ready.composed;
        let mut summary = envelope(&composed.sender, &composed.recipients, &composed.subject);
        if let Some(batch_summary) = batch_summary {
            summary
                .label(Tone::Label, "In all", LABEL_WIDTH)
                .line(Tone::Plain, batch_summary);
        }
        let mut long_checks = Document::default();
        let (routine, grave): (Vec<_>, Vec<_>) = ready
            .checks
            .iter()
            .partition(|check| check.level == Level::Routine);
        for check in grave {
            if check.message.len() <= LONGEST_CHECK {
                add_check(&mut summary, check, &check.message);
                continue;
            }
            let start = text::clip(&check.message, LONGEST_CHECK);
            let whole_words = start.rsplit_once(' ').map_or(start, |(words, _)| words);
            add_check(
                &mut summary,
                check,
                &format!("{whole_words} … (the rest is in pane 2)"),
            );
            add_check(&mut long_checks, check, &check.message);
        }
        summary
            .label(Tone::Label, "Goes", LABEL_WIDTH)
            .add(Tone::Plain, &ready.what_goes());
        if !routine.is_empty() {
            let notes = text::counted(routine.len(), "note");
            summary.add(Tone::Dim, &format!("  ({notes} in pane 2)"));
        }
        summary.end_line();
        for check in routine {
            add_check(&mut long_checks, check, &check.message);
        }
        if let Some(offer) = offer_to_redact_remaining(&ready, redact_key) {
            summary
                .label(Tone::Label, "Redact", LABEL_WIDTH)
                .line(Tone::Plain, &offer);
        }
        Self {
            panes: read(composed.bytes.clone(), &ready.draft, long_checks, now),
            ready: Some(ready),
            summary,
        }
    }

    pub fn queued(entry: &Entry, message: Vec<u8>, now: &ZonedDateTime) -> Self {
        let mut summary = envelope(&entry.sender, &entry.recipients, &entry.subject);
        summary
            .label(Tone::Warning, entry.state.name(), LABEL_WIDTH)
            .line(Tone::Plain, &entry.last_outcome);
        if entry.state == State::Unknown {
            let warning = "It may have arrived already; sending it again may deliver it twice";
            summary
                .label(Tone::Error, "beware", LABEL_WIDTH)
                .line(Tone::Plain, warning);
        }
        Self {
            panes: read(message, &entry.draft.draft, Document::default(), now),
            ready: None,
            summary,
        }
    }

    pub fn is_blocked(&self) -> bool {
        self.ready.as_ref().is_some_and(Ready::is_blocked)
    }
}

/// What `key` would do about the addresses that redaction leaves, if there is anything to do.
fn offer_to_redact_remaining(ready: &Ready, key: &str) -> Option<String> {
    if ready.draft.redact && ready.draft.redact_remaining {
        return Some(format!(
            "Other addresses are redacted too; {key} takes that back"
        ));
    }
    match ready.composed.remaining.len() {
        0 => None,
        1 => Some(format!("1 address remains; {key} redacts it too")),
        count => Some(format!("{count} addresses remain; {key} redacts them too")),
    }
}

fn add_check(document: &mut Document, check: &Check, message: &str) {
    match check.level {
        Level::Block => document.label(Tone::Error, "blocked", LABEL_WIDTH),
        Level::Warning => document.label(Tone::Warning, "check", LABEL_WIDTH),
        Level::Routine => document.label(Tone::Label, "note", LABEL_WIDTH),
    };
    document
        .add(Tone::Plain, message)
        .line(Tone::Dim, &format!("  [{}]", check.name));
}

fn batch_summary(messages: &[Ready]) -> String {
    let recipients: BTreeSet<_> = messages
        .iter()
        .flat_map(|ready| &ready.composed.recipients)
        .collect();
    let with_check = messages
        .iter()
        .filter(|ready| ready.has_check_to_read())
        .count();
    let blocked = messages.iter().filter(|ready| ready.is_blocked()).count();
    let mut summary = format!(
        "{} to {}; {with_check} with a check to read",
        text::counted(messages.len(), "message"),
        text::counted(recipients.len(), "recipient")
    );
    if blocked > 0 {
        summary += &format!("; {blocked} blocked, which will not be sent");
    }
    summary
}

fn envelope(sender: &str, recipients: &[String], subject: &str) -> Document {
    let mut document = Document::default();
    document
        .label(Tone::Label, "To", LABEL_WIDTH)
        .add(Tone::Heading, &recipients.join(", "));
    document
        .add(Tone::Label, "   From ")
        .line(Tone::Plain, sender);
    document
        .label(Tone::Label, "Subject", LABEL_WIDTH)
        .line(Tone::Plain, text::clip(subject, 150));
    document
}

/// The review reads the very bytes that would be sent, with the reader that reads received reports.
fn read(message: Vec<u8>, draft: &Draft, remarks: Document, now: &ZonedDateTime) -> Arc<Panes> {
    let report = Report::read(message, &Default::default(), now.timestamp());
    if matches!(draft.purpose, Purpose::Notice | Purpose::Message)
        || (draft.purpose == Purpose::Forward && draft.redact)
    {
        // The reader would count the few samples, which beside the notice's own figures looks like a mistake.
        return Arc::new(Panes::of_our_notice(report, remarks));
    }
    Arc::new(Panes::new(report, &[], remarks, &Default::default(), now))
}
