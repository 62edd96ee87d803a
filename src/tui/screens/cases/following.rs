//! Has the index follow the queue, and keeps the cursor on its case as the answers come.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering},
};

use super::state::{QueueScreen, Search};
use crate::{
    desk::cases::CaseId,
    tui::{
        framework::{effect::Effect, screen::Context},
        screens::browse::{FilterOutcome, parse_query},
    },
    workflow::cases::queue::{QueueAnswer, QueueRequest},
};

/// The tickets count up across all queues that are opened, so that none takes an answer to an earlier one.
static LAST_TICKET: AtomicU64 = AtomicU64::new(0);

impl QueueScreen {
    pub(super) fn request(&mut self, context: &mut Context) {
        let ticket = LAST_TICKET.fetch_add(1, Ordering::Relaxed) + 1;
        self.search = Search {
            ticket: Some(ticket),
            is_answered: false,
        };
        match parse_query(&self.query, context.app) {
            Ok(query) => context.effect(Effect::FollowQueue(Some(QueueRequest { ticket, query }))),
            Err(error) => context.fail(error),
        }
    }

    /// Spares the index the work while nobody looks.
    pub(super) fn stop_following(&mut self, context: &mut Context) {
        self.search = Search::default();
        context.effect(Effect::FollowQueue(None));
    }

    pub(super) fn set_query(&mut self, text: &str, context: &mut Context) {
        if let Err(error) = parse_query(text, context.app) {
            return context.fail(error);
        }
        if text != self.query {
            // A new filter starts at its top. Taking the filter away keeps the place.
            self.is_anchored = text.is_empty();
            self.query = text.to_owned();
            self.request(context);
        }
    }

    pub(super) fn take_filter_outcome(&mut self, outcome: FilterOutcome, context: &mut Context) {
        match outcome {
            FilterOutcome::Typing { preview: None } => {}
            FilterOutcome::Typing {
                preview: Some(query),
            } => self.set_query(&query, context),
            FilterOutcome::Cancelled(query) => {
                self.filter = None;
                self.set_query(&query, context);
            }
            FilterOutcome::Submitted(query) => {
                self.filter = None;
                self.set_query(&query, context);
                self.query_history.retain(|earlier| *earlier != query);
                if !query.is_empty() {
                    self.query_history.push(query);
                }
            }
        }
    }

    pub(super) fn take_answer(&mut self, answer: &Arc<QueueAnswer>, context: &mut Context) {
        if Some(answer.ticket) != self.search.ticket {
            return;
        }
        let book = context.app.decisions.cases();
        // After a merge, the case that has taken the other over stands for it.
        let position_of = |id: CaseId| {
            let own = answer.position_of(id);
            own.or_else(|| answer.position_of(book.after_merges(id)))
        };
        // A restored case is waited for only once, so that the cursor never jumps long after the undo.
        let restored = self.restored.take();
        let wanted = self.go_to_when_listed.or(restored).and_then(position_of);
        let cursor = match wanted {
            Some(position) => position,
            None if self.is_anchored => self.current().and_then(position_of).unwrap_or(self.cursor),
            None => 0,
        };
        let cursor = cursor.min(answer.rows.len().saturating_sub(1));
        if self.top > 0 {
            self.top = (self.top + cursor).saturating_sub(self.cursor);
        }
        self.cursor = cursor;
        self.answer = Some(Arc::clone(answer));
        self.are_details_stale = true;

        let is_complete = answer.totals.is_complete();
        self.is_anchored |= wanted.is_some() || (is_complete && !answer.rows.is_empty());
        // Keys typed into an empty queue would be lost, so they wait for its first rows.
        self.search.is_answered |= is_complete || !answer.rows.is_empty();
        if wanted.is_some() {
            self.go_to_when_listed = None;
        } else if is_complete && let Some(id) = self.go_to_when_listed.take() {
            // A closed case is listed only by a query that names it.
            self.set_query(&format!("case:{id}"), context);
        }
    }
}
