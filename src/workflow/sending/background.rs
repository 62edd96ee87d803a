//! Sends what is in the outbox, and retries with back-off, for as long as a process runs.

use std::{
    sync::mpsc::{Receiver, RecvTimeoutError},
    time::Duration,
};

use jiff::Timestamp;

use super::{scheduler::Scheduler, tally::Tally};
use crate::{
    config::Config,
    desk::Desk,
    workflow::{
        drafts::pending::{self, Pending},
        status_message::StatusMessage,
    },
};

/// How often the outbox is looked at when no order comes.
const POLL_INTERVAL: Duration = Duration::from_secs(2);

#[derive(Debug, PartialEq, Eq)]
pub enum Order {
    Flush,
    /// The operator has reviewed this entry and wants it sent, whatever its state.
    Again(String),
}

pub enum SendingNews {
    Pending(Vec<Pending>),
    StatusMessage(StatusMessage),
}

/// Ends when the last sender of `orders` is dropped.
pub fn keep_sending(
    config: &Config,
    desk: &Desk,
    orders: &Receiver<Order>,
    tell: &dyn Fn(SendingNews),
) {
    let mut scheduler = Scheduler::default();
    let mut listed = Vec::new();
    let mut order = Order::Flush;
    let mut show_progress = |tally: &Tally| {
        tell(SendingNews::Pending(pending::list(config)));
        if let Some(progress) = tally.progress() {
            tell(SendingNews::StatusMessage(StatusMessage::plain(progress)));
        }
    };
    loop {
        let now = Timestamp::now();
        let status_message = match order {
            Order::Flush => scheduler.send_due(config, desk, now, &mut show_progress),
            Order::Again(id) => scheduler.send_again(config, desk, now, &id),
        };
        let current = pending::list(config);
        if status_message.is_some() || current != listed {
            tell(SendingNews::Pending(current.clone()));
            listed = current;
        }
        if let Some(status_message) = status_message {
            tell(SendingNews::StatusMessage(status_message));
        }
        order = match orders.recv_timeout(POLL_INTERVAL) {
            Ok(order) => order,
            Err(RecvTimeoutError::Timeout) => Order::Flush,
            Err(RecvTimeoutError::Disconnected) => return,
        };
    }
}
