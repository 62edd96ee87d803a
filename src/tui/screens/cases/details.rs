//! The selected case's evidence and timeline. They are put into words off the input thread.

use std::sync::Arc;

use super::{
    actions::QueueAction,
    documents::CaseDocuments,
    state::{Details, QueueScreen, Text},
};
use crate::{
    present::cases::{self, Reports},
    tui::{
        framework::{
            effect::{Lane, Services},
            screen::{Context, Then, hint},
        },
        screens::{browse::HandOver, page::Page},
    },
    workflow::cases::whole_replies,
};

impl QueueScreen {
    /// One request runs at a time, so a racing cursor starts no more than the threads can finish. The cursor's own
    /// lane is the list's, whose waiting work this would replace.
    pub(super) fn load_details_if_needed(&mut self, context: &mut Context) {
        let (Some(answer), Some(id)) = (&self.answer, self.current()) else {
            self.details = None;
            return;
        };
        let shown = self.details.as_ref().map(|details| details.case);
        if self.is_loading_details || (shown == Some(id) && !self.are_details_stale) {
            return;
        }
        self.is_loading_details = true;
        self.are_details_stale = false;
        let answer = Arc::clone(answer);
        let cursor = self.cursor.index;
        let table = context.app.table.clone();
        let now = context.app.now.clone();
        let load = move |services: &Services| {
            let (case, events) = answer.queue.at(cursor);
            let CaseDocuments { evidence, timeline } =
                CaseDocuments::of(case, events, &table, services, &now);
            let from_the_top = |document| Text {
                document,
                ..Text::default()
            };
            Details {
                case: id,
                evidence: from_the_top(evidence),
                timeline: from_the_top(timeline),
            }
        };
        context.start(Lane::Own, load, Then::on(Self::take_details));
    }

    fn take_details(&mut self, mut details: Details, _: &mut Context) {
        self.is_loading_details = false;
        // Details that are only brought up to date keep their place.
        if let Some(old) = self.details.take().filter(|old| old.case == details.case) {
            details.evidence.view = old.evidence.view;
            details.timeline.view = old.timeline.view;
        }
        self.details = Some(details);
    }

    pub(super) fn open_offender_page(&self, context: &mut Context) {
        let Some(answer) = self.answer.as_ref().filter(|_| self.current().is_some()) else {
            return context.fail("No case is selected");
        };
        let (case, _) = answer.queue.at(self.cursor.index);
        let page = cases::offender_page(
            case,
            &answer.queue.cases,
            &context.app.config.index,
            &context.app.now,
        );
        context.push(Page::new(case.offender().name(), page));
    }

    /// Opens a page with every notice and every reply in full.
    pub(super) fn open_whole_timeline(&self, context: &mut Context) {
        let Some(answer) = self.answer.as_ref().filter(|_| self.current().is_some()) else {
            return context.fail("No case is selected");
        };
        let (case, events) = answer.queue.at(self.cursor.index);
        let (case, events) = (case.clone(), events.to_vec());
        let title = format!("Case {}, {}", case.id, case.offender().name());
        let table = context.app.table.clone();
        let now = context.app.now.clone();
        let read = move |services: &Services| {
            let decisions = services.desk.decisions();
            let replies = whole_replies::read(&case, &table, &decisions, &services.config.index);
            Ok(cases::whole_timeline(
                &case,
                &Reports::of(&table.read_at_length(), &events),
                &decisions,
                &replies,
                &now,
            ))
        };
        let show = |document, context: &mut Context| {
            let keys = [
                hint(HandOver::Reply, "reply"),
                hint(QueueAction::Write, "write"),
            ];
            context.push(Page::new(title, document).with_ways_out(keys.into()));
        };
        context.wait_for(Lane::Own, read, Then::always(show));
    }
}
