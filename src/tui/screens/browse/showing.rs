//! Keeps the cursor on the screen, and the panes or the group's details on the cursor.

use std::{sync::Arc, time::Duration};

use super::{
    actions::CaseLink,
    group_details::{Commonest, GroupDetails, GroupRef},
    remarks,
    state::Browse,
};
use crate::{
    disk,
    index::{
        cases::Cases,
        columns::Column,
        ids::{EventId, MessageId},
        shared::SharedTable,
        tray::Tray,
        view::Scope,
    },
    present::panes::ThirdPane,
    tui::{
        framework::{
            effect::{Lane, Services},
            screen::{Context, Then},
        },
        screens::{outbox, reader::Panes},
    },
    workflow::drafts::pending,
};

impl Browse {
    pub(super) fn follow_cursor(&mut self, context: &mut Context) {
        let list = self.areas(context.app.body()).list;
        let rows = usize::from(list.height).saturating_sub(1).max(1);
        let listing = &mut self.listing;
        listing.cursor.scroll_into_view(rows, listing.len());
        match listing.row() {
            Some(row) if self.wanted_row != Some(row) => self.ask_for_panes(row, context),
            None if self.search.is_answered => {
                self.wanted_row = None;
                self.shown_row = None;
                self.reader.panes = None;
                self.reader.unfocus();
            }
            Some(_) | None => {}
        }
        match self.listing.group() {
            Some(group) if self.wanted_group.as_ref() == Some(&group) => {}
            Some(group) => self.ask_for_group_details(group, context),
            None => {
                self.wanted_group = None;
                self.group_details = None;
            }
        }
    }

    fn ask_for_group_details(&mut self, group: GroupRef, context: &mut Context) {
        self.wanted_group = Some(group.clone());
        // This work takes the place of any panes that still wait in the lane.
        self.wanted_row = None;
        let asked_for = group.clone();
        let shared = context.app.table.clone();
        let decisions = Arc::clone(&context.app.decisions);
        let work_out = move |services: &Services| {
            let events = group.groups.events(group.index);
            let table = shared.read_at_length();
            let subjects = Commonest::of(&table, events, Column::Subject);
            let reporters = Commonest::of(&table, events, Column::Reporter);
            let &newest = events.first().filter(|&&event| !table.is_replaced(event))?;
            let message = table.message_of(newest);
            let place_in_message = table.place_in_message(newest);
            drop(table);
            let report = services
                .config
                .index
                .read_corrected(read_wherever(&shared, message), &decisions)
                .report;
            Some(GroupDetails {
                subjects,
                reporters,
                sample: ThirdPane::of(&report, place_in_message),
                is_sample_mail: report.original.is_some() && report.events.len() == 1,
            })
        };
        let show = move |browse: &mut Self, details: Option<GroupDetails>, _: &mut Context| {
            if browse.wanted_group.as_ref() == Some(&asked_for) {
                browse.group_details = details;
            }
        };
        context.start(Lane::Cursor, work_out, Then::on(show));
    }

    fn ask_for_panes(&mut self, row: EventId, context: &mut Context) {
        self.wanted_row = Some(row);
        let shared = context.app.table.clone();
        let decisions = Arc::clone(&context.app.decisions);
        let now = context.app.now.clone();
        let scope = self.listing.scope;
        // With no query, no event matches more than another.
        let matching =
            (!self.listing.query.is_empty()).then(|| Arc::clone(&self.listing.found.events));
        let key_to_case = context.key_for(CaseLink::GoToCase);
        let key_to_drafts = context.key_for(outbox::Entrance::Outbox);
        let drafts = {
            let table = shared.read();
            let content = table.content_of(row);
            pending::drafts_from(content, &context.app.pending)
        };
        let decode = move |services: &Services| {
            let table = shared.read_at_length();
            let message = table.message_of(row);
            let record = *table.message(message);
            let mut remarks =
                remarks::of(&table, scope, row, decisions.label(record.content), &now);
            let options = &services.config.index;
            let book = decisions.cases();
            // Half of the mail might give the wrong case.
            let is_all_read = table.view(Scope::ALL_FOLDERS).totals.is_complete();
            let cases = is_all_read.then(|| Cases::of(&table, book, options, now.timestamp()));
            if let Some(case) = cases.as_ref().and_then(|cases| cases.case_of(row, &table)) {
                remarks::add_case(case, &options.cases, &key_to_case, &now, &mut remarks);
            }
            let in_tray = Tray::new(&table, book, options, now.timestamp()).entry(message);
            let is_junk = table.is_junk_with_sources(table.folder_of(message));
            drop(table);
            remarks::add_drafts(drafts, &key_to_drafts, &mut remarks);
            let is_matched = |event: &EventId| {
                matching
                    .as_ref()
                    .is_some_and(|matching| matching.contains(*event))
            };
            let matched = record
                .events()
                .enumerate()
                .filter(|(_, event)| is_matched(event));
            let matched: Vec<_> = matched.map(|(index, _)| index).collect();
            let mut report = options
                .read_corrected(read_wherever(&shared, message), &decisions)
                .report;
            if is_junk {
                report.derive_own_source(&options.reader);
            }
            if let Some(entry) = in_tray {
                remarks::add_unsorted(entry, &report, &options.owners, &mut remarks);
            }
            Arc::new(Panes::new(report, &matched, remarks, &options.owners, &now))
        };
        let show = move |browse: &mut Self, panes: Arc<Panes>, _: &mut Context| {
            if browse.wanted_row != Some(row) {
                return;
            }
            // Panes that are only brought up to date keep their place.
            if browse.shown_row.replace(row) == Some(row) {
                browse.reader.panes = Some(panes);
            } else {
                browse.reader.show(panes);
            }
        };
        context.start(Lane::Cursor, decode, Then::on(show));
    }
}

/// A message that has just been moved is looked for again, once the table has had a moment to learn where it went.
fn read_wherever(table: &SharedTable, message: MessageId) -> disk::Result<Vec<u8>> {
    let read = || {
        let handle = table.read().handle(message);
        handle.read()
    };
    match read() {
        Err(error) if error.is_not_found() => {
            std::thread::sleep(Duration::from_millis(50));
            read()
        }
        outcome => outcome,
    }
}
