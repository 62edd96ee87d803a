//! Sends what is in the outbox, and retries with back-off for as long as the console runs.

use std::{
    sync::mpsc::{Receiver, RecvTimeoutError},
    time::Duration,
};

use super::Shared;
use crate::{
    config::Config,
    desk::Desk,
    disk,
    present::document::Tone,
    send::{Outcome, outbox::State},
    text::counted,
    tui::state::{
        event::Event,
        outbox::{Pending, Stage},
    },
    workflow::{
        self,
        sending::{self, Attempt, Patience},
    },
};

pub enum Order {
    Flush,
    /// The operator has reviewed this entry and wants it sent, whatever its state.
    Again(String),
}

pub fn run(shared: Shared, orders: Receiver<Order>) {
    let (config, mut desk) = (&shared.config, Desk::new(&shared.config.desk));
    let (mut order, mut listed) = (None, Vec::new());
    loop {
        let (is_asked, mut attempts) = (order.is_some(), Vec::new());
        let mut note = |attempt| {
            attempts.push(attempt);
            shared.tell(Event::Outbox(pending(config)));
        };
        let outcome = match order {
            Some(Order::Again(id)) => {
                again(config, &mut desk, &id).map(|attempt| attempt.into_iter().for_each(note))
            }
            _ if config.send.transport.is_none() => Ok(()),
            _ => sending::flush(config, &mut desk, Patience::Due, &mut note),
        };
        report(&shared, &attempts);
        if let (Err(error), true) = (outcome, is_asked) {
            shared.say(Tone::Error, error);
        }
        let current = pending(config);
        if current != listed {
            shared.tell(Event::Outbox(current.clone()));
            listed = current;
        }
        order = match orders.recv_timeout(Duration::from_secs(2)) {
            Err(RecvTimeoutError::Disconnected) => return,
            received => received.ok(),
        };
    }
}

fn again(config: &Config, desk: &mut Desk, id: &str) -> workflow::Result<Option<Attempt>> {
    config
        .outbox()
        .claim(id)?
        .map(|claim| sending::attempt(config, desk, claim))
        .transpose()
}

/// Tells of the first failure, or else of the last success.
fn report(shared: &Shared, attempts: &[Attempt]) {
    let is_sent = |attempt: &&Attempt| matches!(attempt.outcome, Outcome::Accepted(_));
    let Some(shown) = attempts
        .iter()
        .find(|attempt| !is_sent(attempt) || attempt.trouble.is_some())
        .or(attempts.last())
    else {
        return;
    };
    let tone = match shown.outcome {
        Outcome::Accepted(_) if shown.trouble.is_none() => Tone::Good,
        Outcome::Accepted(_) | Outcome::Deferred(_) => Tone::Warning,
        _ => Tone::Error,
    };
    let tally = format!(
        "{} of {} sent. ",
        attempts.iter().filter(is_sent).count(),
        counted(attempts.len(), "message")
    );
    shared.say(
        tone,
        format!(
            "{}{}",
            if attempts.len() > 1 { &tally } else { "" },
            shown.describe()
        ),
    );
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
