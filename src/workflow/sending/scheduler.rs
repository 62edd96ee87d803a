//! Decides when a process that keeps running flushes the outbox, and what it tells the operator.
//!
//! Each entry has a back-off of its own. An outage concerns them all, so it pauses all sending:
//! for a back-off if time may mend it, and otherwise until the operator sends something. A pause
//! for the desk ends when the desk is back.

use std::collections::HashSet;

use jiff::Timestamp;

use super::{
    attempt::{Attempt, attempt},
    flush::{FlushScope, flush, readable_entries},
    tally::{Stop, Tally},
};
use crate::{
    config::Config,
    desk::Desk,
    present::document::Tone,
    send::{Outcome, Remedy, outbox::Entry, retry},
    workflow::{error::Result, status_message::StatusMessage},
};

#[derive(Default)]
pub struct Scheduler {
    /// Set from a failure until something gets through, also after the pause has run out.
    pause: Option<Pause>,
}

struct Pause {
    remedy: Remedy,
    /// When to try again, if the remedy is time.
    retry_at: Timestamp,
    failures_in_a_row: u32,
    waits_for_desk: bool,
    /// The entries in the outbox when the pause began. Any other is the operator's new wish to send.
    known_ids: HashSet<String>,
}

impl Pause {
    fn has_run_out(&self, desk: &Desk, now: Timestamp) -> bool {
        if self.waits_for_desk {
            return desk.outage().is_none();
        }
        self.remedy == Remedy::Time && self.retry_at <= now
    }

    fn has_new_entry(&self, config: &Config) -> bool {
        let is_new = |entry: &Entry| entry.attempts == 0 && !self.known_ids.contains(&entry.id);
        entries(config).iter().any(is_new)
    }
}

impl Scheduler {
    /// Sends what is due, unless sending is paused. Gives what there is to say: a failure that
    /// merely goes on is not said again.
    pub fn send_due(
        &mut self,
        config: &Config,
        desk: &Desk,
        now: Timestamp,
        show_progress: &mut dyn FnMut(&Tally),
    ) -> Option<StatusMessage> {
        config.send.transport.as_ref()?;
        let mut already_told = None;
        if let Some(pause) = &self.pause
            && !pause.has_new_entry(config)
        {
            if !pause.has_run_out(desk, now) {
                return None;
            }
            already_told = Some(pause.remedy);
        }
        let tally = flush(config, desk, FlushScope::DueAt(now), &mut |_, tally| {
            show_progress(tally);
        });
        let mut has_news = tally.done > 0;
        if has_news {
            self.pause = None;
        }
        let remedy = match &tally.stop {
            None => return tally.summary(),
            Some(Stop::Error(_)) => Remedy::Time,
            Some(Stop::Outage {
                outage, given_up, ..
            }) => {
                has_news |= *given_up > 0;
                outage.remedy
            }
        };
        self.begin_pause(config, remedy, now).waits_for_desk = tally.waits_for_desk;
        if already_told == Some(remedy) && !has_news {
            return None;
        }
        Some(with_advice(tally.summary()?, remedy))
    }

    /// Sends one entry on the operator's word, whatever its state and whether or not sending is
    /// paused. If the server can be reached again, the pause ends.
    pub fn send_again(
        &mut self,
        config: &Config,
        desk: &Desk,
        now: Timestamp,
        id: &str,
    ) -> Option<StatusMessage> {
        let attempt = match attempt_by_id(config, desk, id) {
            Ok(attempt) => attempt?,
            Err(error) => {
                return Some(StatusMessage {
                    tone: Tone::Error,
                    text: error.to_string(),
                });
            }
        };
        let status_message = StatusMessage::about(&attempt);
        if let Outcome::Outage(outage) = &attempt.outcome {
            self.begin_pause(config, outage.remedy, now).waits_for_desk = attempt.waits_for_desk;
            return Some(with_advice(status_message, outage.remedy));
        }
        self.pause = None;
        Some(status_message)
    }

    fn begin_pause(&mut self, config: &Config, remedy: Remedy, now: Timestamp) -> &mut Pause {
        let of_the_server = self.pause.take().filter(|pause| !pause.waits_for_desk);
        let earlier_failures = of_the_server.map_or(0, |pause| pause.failures_in_a_row);
        // The attempt may have taken longer than the wait that follows it.
        let failed_at = now.max(Timestamp::now());
        self.pause.insert(Pause {
            waits_for_desk: false,
            remedy,
            retry_at: retry::next_attempt(failed_at, earlier_failures),
            failures_in_a_row: earlier_failures.saturating_add(1),
            known_ids: entries(config).into_iter().map(|entry| entry.id).collect(),
        })
    }
}

/// `None` if another process has the entry, or has finished it.
fn attempt_by_id(config: &Config, desk: &Desk, id: &str) -> Result<Option<Attempt>> {
    match config.outbox().claim(id)? {
        Some(claim) => attempt(config, desk, claim).map(Some),
        None => Ok(None),
    }
}

/// An outbox that cannot be listed counts as empty here, because the flush reports it.
fn entries(config: &Config) -> Vec<Entry> {
    readable_entries(&config.outbox()).unwrap_or_default()
}

fn with_advice(mut status_message: StatusMessage, remedy: Remedy) -> StatusMessage {
    if remedy == Remedy::Operator {
        status_message.text += ". Nothing is retried until you send one again";
    }
    status_message
}
