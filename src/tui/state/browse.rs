//! Finding things: the folder, the query, sorting, groups and pivots.

use std::sync::Arc;

use ratatui::layout::Rect;

use super::{
    Awaited, State,
    event::{Effect, Folder, Request, Totals},
    listing::{Found, Listing, Shape},
};
use crate::{
    index::{
        groups::Key,
        order::{ListColumn, Sort},
        query::{self, Query},
        summary::Column,
    },
    text,
    tui::{actions::Action, layout},
};

impl State {
    pub(super) fn enter_folder(&mut self, folder: Arc<Folder>) {
        if !self.marks.is_empty() {
            self.say("The marks in the other folder are dropped");
        }
        self.folder = Some(folder);
        self.totals = Totals {
            expected: Some(0),
            ..Totals::default()
        };
        (self.listing, self.marks, self.reader) = Default::default();
        (self.wanted, self.shown, self.last_mark) = (None, None, None);
        self.earlier.clear();
        self.arrived(Awaited::Screen);
        self.request();
    }

    pub(super) fn parse_query(&self, text: &str) -> Result<Query, query::Error> {
        Query::parse(text, &self.config.queries, &self.now)
    }

    pub(super) fn request(&mut self) {
        let query = match self.parse_query(&self.listing.query) {
            Ok(query) if self.listing.is_of_rows() => query,
            Ok(query) => query.for_counting(),
            Err(error) => return self.fail(error.message),
        };
        self.listing.reads_files = query.mentions(&|term| matches!(term, Query::Body(_)));
        self.ticket += 1;
        self.is_answered = false;
        self.effects.push(Effect::Find(Request {
            ticket: self.ticket,
            query,
            shape: self.listing.shape,
            sort: self.sort,
        }));
    }

    pub(super) fn take_result(&mut self, found: Found, totals: Totals) {
        let Some(folder) = self.folder.clone() else {
            return;
        };
        self.listing.replace(found, &folder.table());
        self.listing.is_anchored |= totals.expected.is_none() && self.listing.len() > 0;
        self.totals = totals;
        // Keys typed into an empty list would be lost, so they wait for its first rows.
        self.is_answered |= totals.expected.is_none() || totals.reports + totals.others > 0;
        if self.is_answered {
            self.arrived(Awaited::Result);
        }
    }

    /// Keeps the cursor on the screen, and the panes on the cursor.
    pub(super) fn follow_cursor(&mut self) {
        let height = usize::from(self.browse_layout()[0].height).saturating_sub(1);
        if !self.listing.is_overview() {
            self.listing.top = layout::follow(
                self.listing.top,
                self.listing.cursor,
                height.max(1),
                self.listing.len(),
            );
        }
        match self.listing.row().zip(self.folder.clone()) {
            Some((row, folder)) if self.wanted != Some(row) => {
                self.wanted = Some(row);
                self.effects.push(Effect::Show(folder, row));
            }
            None if self.is_answered => {
                (self.wanted, self.shown, self.reader.panes) = (None, None, None);
                self.reader.unfocus();
                self.arrived(Awaited::Panes);
            }
            _ => {}
        }
    }

    /// The list, the panes and the warnings. Groups and the overview have the whole body.
    pub fn browse_layout(&self) -> [Rect; 3] {
        let [_, body, _] = layout::frame(self.area);
        match self.listing.is_of_rows() {
            true => layout::browse(body, self.reader.is_focused, self.reader.is_zoomed),
            false => [body, Rect::ZERO, Rect::ZERO],
        }
    }

    pub(super) fn set_query(&mut self, text: &str) {
        match self.parse_query(text) {
            Ok(_) if text == self.listing.query => {}
            Ok(_) => {
                // A new filter starts at its top; taking the filter away keeps the place.
                self.listing.is_anchored = text.is_empty();
                self.listing.query = text.to_owned();
                self.request();
            }
            Err(error) => self.fail(error.message),
        }
    }

    /// Shows another listing, from which Esc leads back.
    fn descend(&mut self, query: String, shape: Shape) {
        let left = std::mem::replace(
            &mut self.listing,
            Listing {
                query,
                shape,
                ..Listing::default()
            },
        );
        if left.is_of_rows() || shape == Shape::Rows {
            self.earlier.push(left);
        }
        self.reader.unfocus();
        self.request();
    }

    pub(super) fn drill_in(&mut self) {
        let (Some(groups), Some(folder)) = (self.listing.found.groups.clone(), self.folder.clone())
        else {
            return;
        };
        if self.listing.cursor < groups.len() {
            let label = groups
                .label(&folder.table(), self.listing.cursor)
                .to_owned();
            let counts_reports_only = self
                .parse_query(&self.listing.query)
                .is_ok_and(|query| query.clone().for_counting() != query);
            let others_could_match = self.totals.others > 0
                && (label.is_empty()
                    || matches!(groups.key, Key::Reporter | Key::Subject | Key::Day));
            let term = groups.key.term(&label)
                + if counts_reports_only && others_could_match {
                    " is:report"
                } else {
                    ""
                };
            self.descend(query::narrowed(&self.listing.query, &term), Shape::Rows);
        }
    }

    pub(super) fn browse(&mut self, action: Action, argument: &str) {
        let outcome = match action {
            Action::Filter if argument.is_empty() => return self.open_filter(),
            Action::Filter => return self.set_query(argument),
            Action::Named => {
                return self.set_query(&query::exact("named", argument).replacen(":=", ":", 1));
            }
            Action::NextUnread => self.next_unread(),
            Action::Overview => return self.descend(self.listing.query.clone(), Shape::Overview),
            Action::Group => text::choose("key", argument, &Key::NAMED)
                .map(|key| self.descend(self.listing.query.clone(), Shape::Groups(key))),
            Action::Sort => text::choose("column", argument, &ListColumn::NAMED).map(|column| {
                self.sort = Sort {
                    column,
                    reversed: self.sort.column == column && !self.sort.reversed,
                };
                self.listing.is_anchored = false;
                self.request();
            }),
            Action::Columns => argument
                .split([' ', ','])
                .filter(|name| !name.is_empty())
                .try_for_each(|name| {
                    text::choose("column", name, &ListColumn::NAMED)
                        .map(|column| self.toggle_column(column))
                }),
            Action::PivotIp
            | Action::PivotDomain
            | Action::PivotReporter
            | Action::PivotOriginal => self.pivot(action),
            Action::Folder => return self.await_screen(Effect::OpenFolder(argument.into())),
            _ => return self.triage(action, argument),
        };
        if let Err(problem) = outcome {
            self.fail(problem);
        }
    }

    pub fn visible_columns(&self) -> Vec<ListColumn> {
        use ListColumn::{
            Customer, Date, Domain, Flags, Reporter, SourceIp, Subject, Type, Warnings,
        };
        let has_owner = self.area.width >= 140 && self.config.index.owners.is_configured();
        let usual = [
            Flags, Date, Type, SourceIp, Domain, Reporter, Customer, Warnings, Subject,
        ];
        self.columns.clone().unwrap_or_else(|| {
            usual
                .into_iter()
                .filter(|column| *column != Customer || has_owner)
                .collect()
        })
    }

    fn toggle_column(&mut self, column: ListColumn) {
        let mut columns = self.visible_columns();
        match columns.iter().position(|shown| *shown == column) {
            Some(index) => _ = columns.remove(index),
            None => columns.insert(
                columns
                    .iter()
                    .position(|shown| *shown as u8 > column as u8)
                    .unwrap_or(columns.len()),
                column,
            ),
        }
        self.columns = Some(columns);
    }

    fn next_unread(&mut self) -> Result<(), String> {
        let (folder, listing) = (
            self.folder.clone().ok_or("No folder is open")?,
            &self.listing,
        );
        let table = folder.table();
        let mut onward = (listing.cursor + 1..listing.len()).chain(0..listing.cursor + 1);
        let next = onward.find(|&index| {
            listing
                .rows_at(index)
                .iter()
                .any(|&row| table.is_unread(row))
        });
        next.map(|index| self.listing.move_to(index))
            .ok_or_else(|| "Nothing here is unread".into())
    }

    fn pivot(&mut self, action: Action) -> Result<(), String> {
        let (row, folder) = self
            .listing
            .rows_at(self.listing.cursor)
            .first()
            .copied()
            .zip(self.folder.clone())
            .ok_or("No message is selected")?;
        let table = folder.table();
        let by = |key: Key, column: Column| {
            Some(table.cell(row, column))
                .filter(|value| !value.is_empty())
                .map(|value| key.term(value))
        };
        let (term, what) = match action {
            Action::PivotIp => (by(Key::SourceIp, Column::SourceIp), "source IP"),
            Action::PivotDomain => (by(Key::Domain, Column::Domain), "domain"),
            Action::PivotReporter => (by(Key::Reporter, Column::Reporter), "reporter"),
            _ => (
                Some(table.row(row).original)
                    .filter(|&key| key != 0)
                    .map(|key| format!("original:{key:x}")),
                "recognisable original",
            ),
        };
        drop(table);
        self.descend(
            term.ok_or_else(|| format!("This message has no {what}"))?,
            Shape::Rows,
        );
        self.listing.go_to_when_listed = Some(row);
        Ok(())
    }
}
