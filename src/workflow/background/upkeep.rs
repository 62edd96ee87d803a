//! Joins replies to their cases and applies the rules, whenever something has changed.

use std::{
    collections::HashSet,
    sync::Arc,
    time::{Duration, Instant},
};

use crate::{
    config::Config,
    desk::{Decisions, Desk},
    workflow::{
        cases::{casework::Casework, confidential_threads, follow_ups, replies, storing},
        live_index::LiveIndex,
        queries::opened::Opened,
        rules::{Mode, PassReport, RuleContext, Rules},
    },
};

/// How long to pause between two calls of [`Upkeep::run_if_due`].
pub const PAUSE: Duration = Duration::from_millis(200);
/// Time alone changes what matches: a case becomes overdue, or a report grows older than `before:7d`.
const LONGEST_REST: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UpkeepMode {
    /// The rules also send what needs no person.
    Sending,
    All,
    WithoutRules,
}

/// What the last pass started from.
struct LastPass {
    table_revision: u64,
    decisions: Arc<Decisions>,
    started: Instant,
    /// However busy the desk, upkeep takes a small share of the time.
    rested: Instant,
}

pub struct Upkeep<'a> {
    opened: &'a Opened,
    index: &'a LiveIndex,
    casework: Casework<'a>,
    upkeep_mode: UpkeepMode,
    rules: Rules,
    last_pass: Option<LastPass>,
    /// The problems of the last pass. One that lasts is told once.
    problems: HashSet<String>,
}

impl<'a> Upkeep<'a> {
    pub fn new(
        opened: &'a Opened,
        index: &'a LiveIndex,
        config: &'a Config,
        desk: &'a Desk,
        upkeep_mode: UpkeepMode,
    ) -> Self {
        Self {
            opened,
            index,
            casework: Casework {
                table: &opened.table,
                desk,
                config,
            },
            upkeep_mode,
            rules: Rules::default(),
            last_pass: None,
            problems: HashSet::new(),
        }
    }

    /// Does a pass if the mail or the decisions have changed, or a minute has passed. Otherwise it costs next to nothing.
    pub fn run_if_due(&mut self, is_ending: &dyn Fn() -> bool) -> Option<PassReport> {
        if !self.is_due() {
            return None;
        }
        // A failure becomes the desk's outage, which the caller follows and tells of.
        self.casework.desk.catch_up().ok()?;
        let started = Instant::now();
        let decisions = self.casework.desk.decisions();
        let table_revision = self.opened.table.read().revision();
        self.index.wait_until_current();
        let mut pass = self.run(is_ending);
        self.last_pass = Some(LastPass {
            table_revision,
            decisions,
            started,
            rested: Instant::now() + (started.elapsed() * 5).min(Duration::from_secs(5)),
        });
        let told = std::mem::replace(&mut self.problems, pass.problems.iter().cloned().collect());
        pass.problems.retain(|problem| !told.contains(problem));
        Some(pass)
    }

    fn is_due(&self) -> bool {
        let desk = self.casework.desk;
        let table = self.opened.table.read();
        // A threshold or a case that is judged by half of the mail would be judged wrongly.
        let is_all_read = table
            .folders()
            .all(|(_, folder)| folder.is_scanned || !folder.is_counted());
        if !is_all_read || desk.outage().is_some() {
            return false;
        }
        let Some(last) = &self.last_pass else {
            return true;
        };
        let has_changed = table.revision() != last.table_revision
            || !Arc::ptr_eq(&desk.decisions(), &last.decisions);
        Instant::now() >= last.rested && (has_changed || last.started.elapsed() >= LONGEST_REST)
    }

    fn run(&mut self, is_ending: &dyn Fn() -> bool) -> PassReport {
        let replies = replies::take_in(self.casework);
        let marks = confidential_threads::mark_earlier_reports(self.casework);
        let index = self.index;
        if matches!(marks, Ok(true)) {
            index.wait_until_current();
        }
        let follow_ups = follow_ups::take_in(self.casework);
        // The rules must not take a follow-up for a report.
        if follow_ups.as_ref().is_ok_and(|taken| taken.has_any) {
            index.wait_until_current();
        }
        let mut pass = match self.upkeep_mode {
            UpkeepMode::WithoutRules => PassReport::default(),
            UpkeepMode::All | UpkeepMode::Sending => self.rules.run(RuleContext {
                casework: self.casework,
                archive: &self.opened.archive,
                mode: Mode::Act,
                sends: self.upkeep_mode == UpkeepMode::Sending,
                take_renames: &|renames| {
                    index.take_renames(renames);
                    index.wait_until_current();
                },
                is_ending,
            }),
        };
        for error in follow_ups.iter().flat_map(|taken| &taken.unreadable) {
            pass.problems
                .push(format!("A follow-up has not joined its case: {error}"));
        }
        if let Err(error) = replies.and(follow_ups) {
            pass.problems
                .push(format!("A reply has not joined its case: {error}"));
        }
        if let Err(error) =
            storing::note_customer_ids(self.casework.desk, &self.casework.config.index.owners)
        {
            pass.problems.push(format!(
                "A customer's id is not stored with their case: {error}"
            ));
        }
        if let Err(error) = marks {
            let problem = format!("A report with a confidential follow-up is not marked: {error}");
            pass.problems.push(problem);
        }
        pass
    }
}
