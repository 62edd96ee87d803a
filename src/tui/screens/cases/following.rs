//! Has the index follow the queue, and keeps the cursor on its case as the answers come.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering},
};

use strum::VariantArray;

use super::state::{QueueScreen, Search};
use crate::{
    desk::cases::CaseId,
    text,
    tui::{
        framework::{effect::Effect, screen::Context},
        screens::browse::Finding,
        widgets::{
            filter_line::{self, Outcome},
            menu::Choice,
        },
    },
    workflow::cases::queue::{QueueAnswer, QueueRequest, QueueSort, SortKey},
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
        match filter_line::parse(&self.query, context.app) {
            Ok(query) => context.effect(Effect::FollowQueue(Some(QueueRequest {
                ticket,
                query,
                sort: self.sort,
            }))),
            Err(error) => context.fail(error),
        }
    }

    /// Spares the index the work while nobody looks.
    pub(super) fn stop_following(&mut self, context: &mut Context) {
        self.search = Search::default();
        context.effect(Effect::FollowQueue(None));
    }

    pub(super) fn set_query(&mut self, text: &str, context: &mut Context) {
        if let Err(error) = filter_line::parse(text, context.app) {
            return context.fail(error);
        }
        if text != self.query {
            // A new filter starts at its top. Taking the filter away keeps the place.
            self.cursor.is_anchored = text.is_empty();
            self.query = text.to_owned();
            self.request(context);
        }
    }

    /// The same key again reverses the order.
    pub(super) fn sort_by(&mut self, name: &str, context: &mut Context) {
        if name.is_empty() {
            return context.menu(Finding::Sort, "Sort by", sort_choices());
        }
        let named: Vec<_> = SortKey::VARIANTS
            .iter()
            .map(|&key| (key.into(), key))
            .collect();
        match text::choose("column", name, &named) {
            Ok(key) => {
                let is_reversed =
                    key != SortKey::Urgency && key == self.sort.key && !self.sort.is_reversed;
                self.sort = QueueSort { key, is_reversed };
                self.cursor.is_anchored = false;
                self.request(context);
            }
            Err(problem) => context.fail(problem),
        }
    }

    pub(super) fn take_filter_outcome(&mut self, outcome: Outcome, context: &mut Context) {
        match outcome {
            Outcome::Typing { preview: None } => {}
            Outcome::Typing {
                preview: Some(query),
            } => self.set_query(&query, context),
            Outcome::Cancelled(query) => {
                self.filter = None;
                self.set_query(&query, context);
            }
            Outcome::Submitted(query) => {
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
        let wanted = self
            .cursor
            .go_to_when_listed
            .or(restored)
            .and_then(position_of);
        self.cursor.take_new_rows(
            answer.rows.len(),
            wanted,
            self.current().and_then(position_of),
        );
        self.answer = Some(Arc::clone(answer));
        self.are_details_stale = true;

        let is_complete = answer.totals.is_complete();
        self.cursor.is_anchored |= wanted.is_some() || (is_complete && !answer.rows.is_empty());
        // Keys typed into an empty queue would be lost, so they wait for its first rows.
        self.search.is_answered |= is_complete || !answer.rows.is_empty();
        if is_complete && let Some(id) = self.cursor.go_to_when_listed.take() {
            // A closed case is listed only by a query that names it.
            self.set_query(&format!("case:{id}"), context);
        }
    }
}

pub(super) fn sort_choices() -> Vec<Choice> {
    SortKey::VARIANTS
        .iter()
        .map(|&key| Choice::new(<&str>::from(key), ""))
        .collect()
}
