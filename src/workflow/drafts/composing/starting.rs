//! Starts an item from a message, and a draft from items.

use bytes::Bytes;
use jiff::Timestamp;

use crate::{
    compose::{Draft, Item, Purpose, Source},
    config::Config,
    desk::Decisions,
    report::Report,
};

/// Which message a report is to be about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum About {
    /// The original that the message encloses, if it is a complaint that has one.
    Enclosed,
    /// The selected message itself.
    Message,
    /// Those of its events that are not ours, for a forward to their own desk.
    NotOurs,
}

/// A message to write about.
pub struct Subject<'a> {
    pub file: Bytes,
    /// Which of its events is meant, counted from 0.
    pub event: usize,
    pub source: Option<Source>,
    /// With these, a message of the desk's mailbox is read as the list has it: corrected, or as a reply to a case.
    pub decisions: Option<&'a Decisions>,
}

impl Subject<'_> {
    pub fn file(file: impl Into<Bytes>) -> Self {
        Self {
            file: file.into(),
            event: 0,
            source: None,
            decisions: None,
        }
    }
}

pub struct StartedItem {
    pub item: Item,
    /// What it turned out to be about.
    pub about: About,
}

pub fn start_item(
    config: &Config,
    purpose: Purpose,
    about: About,
    subject: Subject,
) -> StartedItem {
    let options = &config.index.reader;
    let report = match subject.decisions {
        Some(decisions) => {
            config
                .index
                .read_corrected(Ok(subject.file.to_vec()), decisions)
                .report
        }
        None => Report::read(subject.file.clone(), options, Timestamp::now()),
    };
    let event = report.event_or_stand_in(subject.event);
    // Evidence without a header, such as a log, is no mail to report.
    let wants_enclosed =
        purpose == Purpose::Report && about == About::Enclosed && report.is_complaint();
    let enclosed = event
        .original
        .as_deref()
        .filter(|original| wants_enclosed && !original.headers.is_empty());
    let mut item = match enclosed {
        Some(original) => Item::prefilled(original.raw.clone(), original, options),
        None => Item::prefilled(subject.file, &report.message, options),
    };
    if purpose != Purpose::Report {
        // How the report itself reached the desk is of no interest to its reporter.
        item.fields.retain(|name, _| name == "User-Agent");
    }
    if purpose != Purpose::Report || enclosed.is_some() {
        item.take_stated_facts(&event);
    }
    // The recipient of a report takes a look-up, which `recipients` does.
    if purpose == Purpose::Reply {
        item.to = report.reply_address().unwrap_or_default();
    }
    item.is_confidential = report.confidential.is_some();
    item.source = subject.source;
    StartedItem {
        item,
        about: if enclosed.is_some() {
            About::Enclosed
        } else {
            About::Message
        },
    }
}

/// A new draft with the desk's defaults. A forward and a notice start out redacted.
pub fn draft(config: &Config, purpose: Purpose, items: Vec<Item>) -> Draft {
    let from = config.from.clone().unwrap_or_default();
    Draft {
        purpose,
        feedback_type: "abuse".into(),
        from,
        redact: matches!(purpose, Purpose::Forward | Purpose::Notice),
        items,
        ..Draft::default()
    }
}
