//! An index of all folders beside the desk, which is what any work on cases starts from.

use jiff::{Timestamp, tz::TimeZone};

use super::actions::Planner;
use crate::{
    config::Config,
    desk::Desk,
    index::{cases::Cases, query::Query, shared::SharedTable},
    workflow::queries::search::{Queue, Searcher, Sources},
};

#[derive(Clone, Copy)]
pub struct Casework<'a> {
    pub table: &'a SharedTable,
    pub desk: &'a Desk,
    pub config: &'a Config,
}

impl Casework<'_> {
    pub fn queue(&self, query: &Query) -> Queue {
        let sources = Sources {
            table: &self.table.read_at_length(),
            decisions: &self.desk.decisions(),
            options: &self.config.index,
            zone: &TimeZone::system(),
            is_cancelled: &|| false,
        };
        Searcher::default().queue(sources, query, Timestamp::now())
    }

    /// Gives `plan` the cases as they are now. The table is held meanwhile.
    pub fn with_planner<T>(&self, plan: impl FnOnce(&Planner) -> T) -> T {
        self.with_planner_at(Timestamp::now(), plan)
    }

    pub fn with_planner_at<T>(&self, now: Timestamp, plan: impl FnOnce(&Planner) -> T) -> T {
        let table = self.table.read_at_length();
        let decisions = self.desk.decisions();
        let book = decisions.cases();
        let options = &self.config.index;
        plan(&Planner {
            table: &table,
            cases: &Cases::of(&table, book, options, now),
            book,
            settings: &options.cases,
            owners: &options.owners,
            volumes: options.volumes.as_deref(),
            now,
        })
    }
}
