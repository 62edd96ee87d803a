//! Finding things: the query, sorting, columns, groups and pivots.

use super::{
    actions::Finding,
    folders,
    listing::Listing,
    state::{Browse, Marks},
};
use crate::{
    index::{columns::Column, order::Sort, query, view::Scope},
    report::warning::Code,
    tui::{
        framework::{
            app_state::AppState,
            effect::{Effect, Lane},
            screen::{Context, Then},
        },
        screens::reader::{Author, Reader},
        widgets::{
            filter_line::{self, FilterLine, Outcome},
            menu::Choice,
        },
    },
    workflow::queries::search::{Answer, Request, Shape},
};

impl Browse {
    /// Asks the index for what the listing describes.
    pub(super) fn request(&mut self, context: &mut Context) {
        let query = match filter_line::parse(&self.listing.query, context.app) {
            Ok(query) => query,
            Err(error) => return context.fail(error),
        };
        self.search.ticket += 1;
        self.search.is_answered = false;
        self.search.reads_files = query.reads_files();
        let Listing { scope, shape, .. } = self.listing;
        context.effect(Effect::Search(Request {
            ticket: self.search.ticket,
            scope,
            query,
            shape,
            sort: self.sort,
        }));
    }

    pub(super) fn take_answer(&mut self, answer: &Answer, app: &AppState) {
        if answer.ticket != self.search.ticket {
            return;
        }
        let totals = answer.totals;
        self.listing
            .replace(answer.found.clone(), &app.table.read());
        self.listing.totals = totals;
        self.listing.cursor.is_anchored |= totals.is_complete() && self.listing.len() > 0;
        // What the panes say about other reports depends on how many folders were read, and on the query.
        let is_first_answer = !self.search.is_answered;
        let shown = self.reader.panes.as_ref().map(|panes| &panes.report);
        let has_several_events = shown.is_some_and(|report| report.events.len() > 1);
        // Its folder may be back.
        let was_unreadable = shown.is_some_and(|report| report.warnings.has(Code::Unreadable));
        if answer.is_archive_read != self.search.is_archive_read
            || answer.customer_answers != self.search.customer_answers
            || (is_first_answer && has_several_events)
            || was_unreadable
        {
            self.wanted_row = None;
        }
        self.search.is_archive_read = answer.is_archive_read;
        self.search.customer_answers = answer.customer_answers;
        // Keys typed into an empty list would be lost, so they wait for its first rows.
        self.search.is_answered |= totals.is_complete() || totals.messages() > 0;
    }

    pub(super) fn set_query(&mut self, text: &str, context: &mut Context) {
        if let Err(error) = filter_line::parse(text, context.app) {
            return context.fail(error);
        }
        if text != self.listing.query {
            // A new filter starts at its top. Taking the filter away keeps the place.
            self.listing.cursor.is_anchored = text.is_empty();
            self.listing.query = text.to_owned();
            self.request(context);
        }
    }

    pub(super) fn open_filter(&mut self) {
        self.reader.unfocus();
        self.filter = Some(FilterLine::new(&self.listing.query));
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
                self.remember_query(query, context);
            }
        }
    }

    fn remember_query(&mut self, query: String, context: &mut Context) {
        if query.is_empty() {
            return;
        }
        self.query_history.retain(|earlier| *earlier != query);
        self.query_history.push(query.clone());
        // A query that cannot be stored costs nothing but typing it again.
        context.start(
            Lane::Desk,
            move |services| services.desk.remember_query(query).is_ok(),
            Then::always(|_, _| {}),
        );
    }

    pub(super) fn load_query_history(context: &mut Context) {
        let take = |browse: &mut Self, mut stored: Vec<String>, _: &mut Context| {
            stored.retain(|query| !browse.query_history.contains(query));
            browse.query_history.splice(..0, stored);
        };
        context.start(
            Lane::Own,
            |services| services.desk.recent_queries().unwrap_or_default(),
            Then::on(take),
        );
    }

    /// Shows another listing, from which Esc leads back. One summary takes the place of another.
    pub(super) fn descend(
        &mut self,
        scope: Scope,
        query: String,
        shape: Shape,
        context: &mut Context,
    ) {
        let mut listing = Listing::new(scope, query, shape);
        if scope == self.listing.scope {
            listing.totals = self.listing.totals;
        }
        let left = std::mem::replace(&mut self.listing, listing);
        if left.is_of_rows() || shape == Shape::Rows {
            self.earlier.push(left);
        }
        self.reader.unfocus();
        self.request(context);
    }

    /// Lists the messages of other folders under the same query. A summary is left, since Esc could not leave it later.
    fn change_scope(&mut self, scope: Scope, context: &mut Context) {
        if !self.marks.messages.is_empty() {
            context.say("The marks in the other folder are dropped");
        }
        self.marks = Marks::default();
        self.earlier.clear();
        self.listing = Listing::new(scope, self.listing.query.clone(), Shape::Rows);
        self.reader = Reader::new(Author::Reporter);
        self.wanted_row = None;
        self.shown_row = None;
        self.request(context);
    }

    fn reshape(&mut self, shape: Shape, context: &mut Context) {
        self.descend(
            self.listing.scope,
            self.listing.query.clone(),
            shape,
            context,
        );
    }

    pub(super) fn find(&mut self, action: Finding, argument: &str, context: &mut Context) {
        let outcome = match action {
            Finding::Group | Finding::Named | Finding::Sort | Finding::Columns
                if argument.is_empty() =>
            {
                return self.open_finding_menu(action, context);
            }
            Finding::Folder if argument.is_empty() => return folders::ask_which_to_open(context),
            Finding::Folder => folders::scope_named(argument, context.app)
                .map(|scope| self.change_scope(scope, context)),
            Finding::Overview => return self.reshape(Shape::Overview, context),
            Finding::Named => {
                return self.set_query(&format!("named:{}", query::quoted(argument)), context);
            }
            Finding::Group => Column::choose("key", argument, &Column::group_keys())
                .map(|column| self.reshape(Shape::Groups(column), context)),
            Finding::Sort => Column::choose("column", argument, &Column::listable())
                .map(|column| self.sort_by(column, context)),
            Finding::Columns => self.toggle_columns(argument, context.app),
            Finding::PivotIp => self.pivot(Some(Column::SourceIp), "source IP", context),
            Finding::PivotDomain => self.pivot(Some(Column::Domain), "domain", context),
            Finding::PivotReporter => self.pivot(Some(Column::Reporter), "reporter", context),
            Finding::PivotOriginal => self.pivot(None, "recognisable original", context),
        };
        if let Err(problem) = outcome {
            context.fail(problem);
        }
    }

    fn open_finding_menu(&self, action: Finding, context: &mut Context) {
        let choices = self.finding_choices(action, context.app);
        let title = match action {
            Finding::Named if choices.is_empty() => {
                return context
                    .say("There are no named queries; add them under [queries] in the config");
            }
            Finding::Named => "Named queries",
            Finding::Sort => "Sort by",
            Finding::Columns => "Show or hide",
            _ => "Group by",
        };
        context.menu(action, title, choices);
    }

    pub(super) fn finding_choices(&self, action: Finding, app: &AppState) -> Vec<Choice> {
        let columns = |columns: Vec<Column>, marked: &[Column], mark: &str| {
            let choice = |column: Column| {
                Choice::new(
                    column.name(),
                    if marked.contains(&column) { mark } else { "" },
                )
            };
            columns.into_iter().map(choice).collect()
        };
        match action {
            Finding::Group => columns(Column::group_keys(), &[], ""),
            Finding::Sort => columns(
                Column::listable(),
                &[self.sort.column],
                "now; again to reverse",
            ),
            Finding::Columns => columns(Column::listable(), &self.visible_columns(app), "shown"),
            Finding::Named => app
                .config
                .queries
                .iter()
                .map(|(name, query)| Choice::new(name, query))
                .collect(),
            Finding::Folder => folders::choices_to_open(app),
            Finding::Overview
            | Finding::PivotIp
            | Finding::PivotDomain
            | Finding::PivotReporter
            | Finding::PivotOriginal => Vec::new(),
        }
    }

    fn sort_by(&mut self, column: Column, context: &mut Context) {
        self.sort = Sort {
            column,
            is_reversed: self.sort.column == column && !self.sort.is_reversed,
        };
        self.listing.cursor.is_anchored = false;
        self.request(context);
    }

    fn toggle_columns(&mut self, names: &str, app: &AppState) -> Result<(), String> {
        let mut columns = self.visible_columns(app);
        for name in names.split([' ', ',']).filter(|name| !name.is_empty()) {
            let column = Column::choose("column", name, &Column::listable())?;
            if columns.contains(&column) {
                columns.retain(|shown| *shown != column);
            } else {
                let place = columns
                    .iter()
                    .position(|shown| *shown > column)
                    .unwrap_or(columns.len());
                columns.insert(place, column);
            }
        }
        self.columns = Some(columns);
        Ok(())
    }

    /// Lists, from all folders, the reports that share a column's value with this one, or with `None` its original.
    fn pivot(
        &mut self,
        column: Option<Column>,
        what: &str,
        context: &mut Context,
    ) -> Result<(), String> {
        let &event = self
            .listing
            .events_at(self.listing.cursor.index)
            .first()
            .ok_or("No message is selected")?;
        let table = context.app.table.read();
        let term = match column {
            Some(column) => Some(table.text(event, column))
                .filter(|value| !value.is_empty())
                .map(|value| query::term_for_group(column, value)),
            None => Some(table.event(event).original)
                .filter(|&key| key != 0)
                .map(|key| format!("original:{key:x}")),
        };
        let term = term.ok_or_else(|| format!("This message has no {what}"))?;
        let message = table.message_of(event);
        let has_other_folders = table.folders().nth(1).is_some();
        drop(table);
        let scope = if has_other_folders {
            self.listing.scope.widened()
        } else {
            self.listing.scope
        };
        self.descend(scope, term, Shape::Rows, context);
        self.listing.cursor.go_to_when_listed = Some(message);
        Ok(())
    }

    pub(super) fn go_to_next_unread(&mut self, context: &mut Context) {
        let table = context.app.table.read();
        let listing = &self.listing;
        let mut onward = (listing.cursor.index + 1..listing.len()).chain(0..=listing.cursor.index);
        match onward.find(|&index| {
            listing
                .messages_at(&table, index)
                .any(|message| table.is_unread(message))
        }) {
            Some(index) => self.listing.move_to(index),
            None => context.fail("Nothing here is unread"),
        }
    }
}
