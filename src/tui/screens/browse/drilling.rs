//! From a group or a row of the overview to the reports that it counts.

use super::state::Browse;
use crate::{
    index::{
        columns::Column,
        overview::{Counts, Overview},
        query,
        records::instant,
        view::Scope,
    },
    tui::{framework::screen::Context, widgets::filter_line},
    workflow::queries::search::Shape,
};

impl Browse {
    pub(super) fn drill_in(&mut self, context: &mut Context) {
        let listing = &self.listing;
        if let Some(group) = listing.group() {
            let table = context.app.table.read();
            let label = group.groups.label(&table, group.index);
            let term = query::term_for_group(group.groups.column, label);
            drop(table);
            self.list_counted(&term, context);
        } else if let Some(overview) = listing.found.overview.clone()
            && let Some(row) = overview.rows.get(listing.cursor.index)
        {
            match row.counts {
                Counts::Everything => self.list_counted("", context),
                Counts::Group(column) => {
                    self.list_counted(&query::term_for_group(column, &row.label), context)
                }
                Counts::LastDay { .. } => self.list_last_day(&overview, &row.label, context),
            }
        }
    }

    /// Lists the reports that have been counted and match one more term.
    fn list_counted(&mut self, term: &str, context: &mut Context) {
        let listing = &self.listing;
        let mut terms = term.to_owned();
        let parsed = filter_line::parse(&listing.query, context.app);
        let counts_all = matches!(listing.scope, Scope::Folder(folder) if context.app.table.read().is_junk_with_sources(folder));
        if !counts_all
            && listing.totals.others > 0
            && parsed.is_ok_and(|query| query.counts_complaints_only())
        {
            terms += " is:report";
        }
        let narrowed = query::narrowed(&listing.query, terms.trim_start());
        let narrowed = narrowed.trim_end().to_owned();
        self.descend(listing.scope, narrowed, Shape::Rows, context);
    }

    /// A rising source is counted in all folders, whatever the query says about time and place.
    fn list_last_day(&mut self, overview: &Overview, source_ip: &str, context: &mut Context) {
        let parsed = match filter_line::parse(&self.listing.query, context.app) {
            Ok(parsed) => parsed,
            Err(error) => return context.fail(error),
        };
        let Some(timeless) = query::text_at_any_time_and_place(&parsed) else {
            return context.fail("No report matches");
        };
        let last_day = overview.last_day();
        let mut terms = format!(
            "{} after:{} before:{}",
            query::term_for_group(Column::SourceIp, source_ip),
            instant(last_day.start),
            instant(last_day.end)
        );
        if parsed.at_any_time_and_place().counts_complaints_only() {
            terms += " is:report";
        }
        let scope = self.listing.scope.widened();
        self.descend(
            scope,
            query::narrowed(&timeless, &terms),
            Shape::Rows,
            context,
        );
    }
}
