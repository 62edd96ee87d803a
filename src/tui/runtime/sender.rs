//! Sends what is in the outbox, and retries with back-off for as long as the console runs.

use std::{
    sync::mpsc::{Receiver, RecvTimeoutError},
    time::Duration,
};

use jiff::Timestamp;

use super::Shared;
use crate::{
    config::Config,
    desk::Desk,
    disk,
    present::document::Tone,
    send::outbox::State,
    text::counted,
    tui::state::{
        event::Event,
        outbox::{Pending, Stage},
    },
    workflow::sending::{Scheduler, Tally},
};

/// How often the outbox is looked at when no order comes.
const POLL_INTERVAL: Duration = Duration::from_secs(2);

pub enum Order {
    Flush,
    /// The operator has reviewed this entry and wants it sent, whatever its state.
    Again(String),
}

pub fn run(shared: Shared, orders: Receiver<Order>) {
    let config = &shared.config;
    let mut desk = Desk::new(&config.desk);
    let mut scheduler = Scheduler::default();
    let mut listed = Vec::new();
    let mut order = Order::Flush;
    let mut show_progress = |tally: &Tally| {
        shared.tell(Event::Outbox(pending(config)));
        if let Some(progress) = tally.progress() {
            shared.say(Tone::Plain, progress);
        }
    };
    loop {
        let now = Timestamp::now();
        let notice = match order {
            Order::Flush => scheduler.send_due(config, &mut desk, now, &mut show_progress),
            Order::Again(id) => scheduler.send_again(config, &mut desk, now, &id),
        };
        let current = pending(config);
        if notice.is_some() || current != listed {
            shared.tell(Event::Outbox(current.clone()));
            listed = current;
        }
        if let Some(notice) = notice {
            shared.say(notice.tone, notice.text);
        }
        order = match orders.recv_timeout(POLL_INTERVAL) {
            Ok(order) => order,
            Err(RecvTimeoutError::Timeout) => Order::Flush,
            Err(RecvTimeoutError::Disconnected) => return,
        };
    }
}

/// The outbox's entries, then the drafts.
pub fn pending(config: &Config) -> Vec<Pending> {
    let blank = |stage, words: String| Pending {
        id: String::new(),
        stage,
        to: String::new(),
        subject: String::new(),
        words,
        attempts: 0,
        next_attempt: None,
    };
    let unreadable = |error: disk::Error| blank(Stage::Unreadable, error.to_string());
    let entries = config
        .outbox()
        .list()
        .unwrap_or_else(|error| vec![Err(error)])
        .into_iter()
        .map(|entry| {
            entry.map_or_else(unreadable, |entry| Pending {
                id: entry.id,
                to: entry.recipients.join(", "),
                subject: entry.subject,
                attempts: entry.attempts,
                next_attempt: Some(entry.next_attempt).filter(|_| entry.state == State::Waiting),
                ..blank(Stage::Entry(entry.state), entry.words)
            })
        });
    let drafts = config
        .drafts()
        .list()
        .unwrap_or_default()
        .into_iter()
        .map(|(id, draft)| {
            draft.map_or_else(unreadable, |draft| {
                let about = match draft.items.as_slice() {
                    [item] => item.subject.clone(),
                    items => counted(items.len(), "message"),
                };
                Pending {
                    id,
                    subject: format!("{}: {about}", draft.title()),
                    to: draft.to,
                    ..blank(Stage::Draft, draft.note.replace('\n', " "))
                }
            })
        });
    entries.chain(drafts).collect()
}
