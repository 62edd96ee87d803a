//! Follows the desk store for a process that keeps running, and says what has changed since it last looked.

use std::sync::Arc;

use crate::{
    desk::{Decisions, Desk, Outage},
    workflow::status_message::StatusMessage,
};

#[derive(Debug)]
pub enum DeskNews {
    Decisions(Arc<Decisions>),
    /// The database has been read for the first time.
    FirstRead,
    Outage(Option<Outage>),
    StatusMessage(StatusMessage),
}

pub struct DeskSync {
    desk: Desk,
    told_decisions: Arc<Decisions>,
    told_outage: Option<Outage>,
    has_told_first_read: bool,
}

impl DeskSync {
    pub fn new(desk: Desk) -> Self {
        Self {
            told_decisions: desk.decisions(),
            told_outage: None,
            has_told_first_read: false,
            desk,
        }
    }

    /// What differs from the last call. This looks only at memory.
    pub fn news(&mut self) -> Vec<DeskNews> {
        let mut news = Vec::new();
        let is_first_read = !self.has_told_first_read && self.desk.has_been_read();
        let decisions = self.desk.decisions();
        if !Arc::ptr_eq(&decisions, &self.told_decisions) {
            self.told_decisions = Arc::clone(&decisions);
            news.push(DeskNews::Decisions(decisions));
        }
        if is_first_read {
            self.has_told_first_read = true;
            news.push(DeskNews::FirstRead);
        }
        let outage = self.desk.outage();
        if outage == self.told_outage {
            return news;
        }
        match (&self.told_outage, &outage) {
            // A lock passes by itself and shows in the title bar. Anything else needs the operator.
            (None, Some(begun)) if !begun.is_lock => {
                news.push(DeskNews::StatusMessage(StatusMessage::error(&begun.cause)))
            }
            (Some(ended), None) if ended.kept_changes > 0 => {
                news.push(DeskNews::StatusMessage(StatusMessage::plain(
                    "The changes that were waiting are in the desk now",
                )));
            }
            // This takes the error's place on the screen.
            (Some(ended), None) if !ended.is_lock => {
                news.push(DeskNews::StatusMessage(StatusMessage::plain(
                    "The desk is back",
                )));
            }
            _ => {}
        }
        self.told_outage.clone_from(&outage);
        news.push(DeskNews::Outage(outage));
        news
    }
}
