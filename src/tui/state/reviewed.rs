//! One outgoing message, made ready for the review screen.

use std::{collections::BTreeSet, sync::Arc};

use jiff::ZonedDateTime;

use super::reader::Panes;
use crate::{
    present::document::{Document, Tone},
    report::Report,
    send::outbox::{Entry, State},
    text,
    workflow::composing::Ready,
};

#[derive(Debug)]
pub enum Outgoing {
    New(Box<Ready>),
    /// An outbox entry, by its id.
    Queued(String),
}

#[derive(Debug)]
pub struct Reviewed {
    pub outgoing: Outgoing,
    /// The envelope and the checks.
    pub summary: Document,
    pub panes: Arc<Panes>,
}

impl Reviewed {
    pub fn all(messages: Vec<Ready>, now: &ZonedDateTime) -> Vec<Self> {
        let batch = (messages.len() > 1).then(|| batch_summary(&messages));
        let reviewed = |ready: Ready| {
            let mut summary = envelope(
                &ready.composed.sender,
                &ready.composed.recipients,
                &ready.composed.subject,
            );
            batch.iter().for_each(|batch| {
                _ = summary
                    .label(Tone::Label, "In all", 9)
                    .line(Tone::Plain, batch)
            });
            for check in &ready.checks {
                let (tone, label) = if check.blocks {
                    (Tone::Error, "blocked")
                } else {
                    (Tone::Warning, "check")
                };
                summary
                    .label(tone, label, 9)
                    .add(Tone::Plain, &check.message)
                    .line(Tone::Dim, &format!("  [{}]", check.name));
            }
            if ready.checks.is_empty() {
                summary
                    .label(Tone::Good, "checks", 9)
                    .line(Tone::Plain, "All passed");
            }
            Self {
                panes: read(ready.composed.bytes.clone(), now),
                outgoing: Outgoing::New(Box::new(ready)),
                summary,
            }
        };
        messages.into_iter().map(reviewed).collect()
    }

    pub fn queued(entry: Entry, message: Vec<u8>, now: &ZonedDateTime) -> Self {
        let mut summary = envelope(&entry.sender, &entry.recipients, &entry.subject);
        summary
            .label(Tone::Warning, entry.state.name(), 9)
            .line(Tone::Plain, &entry.words);
        if entry.state == State::Unknown {
            summary.label(Tone::Error, "beware", 9).line(
                Tone::Plain,
                "It may have arrived already; sending it again may deliver it twice",
            );
        }
        Self {
            panes: read(message, now),
            outgoing: Outgoing::Queued(entry.id),
            summary,
        }
    }

    pub fn is_blocked(&self) -> bool {
        matches!(&self.outgoing, Outgoing::New(ready) if ready.is_blocked())
    }
}

fn batch_summary(messages: &[Ready]) -> String {
    let recipients: BTreeSet<_> = messages
        .iter()
        .flat_map(|ready| &ready.composed.recipients)
        .collect();
    let (blocked, checked) = (
        messages.iter().filter(|ready| ready.is_blocked()).count(),
        messages
            .iter()
            .filter(|ready| !ready.checks.is_empty())
            .count(),
    );
    let skipped = if blocked > 0 {
        format!("; {blocked} blocked, which will not be sent")
    } else {
        String::new()
    };
    format!(
        "{} to {}; {checked} with a check to read{skipped}",
        text::counted(messages.len(), "message"),
        text::counted(recipients.len(), "recipient")
    )
}

fn envelope(sender: &str, recipients: &[String], subject: &str) -> Document {
    let mut document = Document::default();
    document
        .label(Tone::Label, "To", 9)
        .add(Tone::Heading, &recipients.join(", "))
        .add(Tone::Label, "   From ")
        .line(Tone::Plain, sender);
    document
        .label(Tone::Label, "Subject", 9)
        .line(Tone::Plain, text::clip(subject, 150));
    document
}

/// The review reads the very bytes that would be sent, with the reader that reads received reports.
fn read(message: Vec<u8>, now: &ZonedDateTime) -> Arc<Panes> {
    let report = Report::read(message, &Default::default(), now.timestamp());
    Arc::new(Panes::new(
        report,
        Default::default(),
        Document::default(),
        &Default::default(),
        now,
    ))
}
