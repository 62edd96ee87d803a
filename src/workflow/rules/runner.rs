//! Gives each rule its turn, in the order of the config.

use std::{
    collections::{HashMap, HashSet},
    fs::{File, TryLockError},
    thread,
    time::{Duration, Instant},
};

use jiff::Timestamp;

use super::{
    cases, choosing, letters, messages,
    pass_report::PassReport,
    rule_run::{Mode, RuleContext, RuleRun},
};
use crate::{
    desk::{self, EntryId},
    index::ids::{IdSet, MessageId},
    text::counted,
    workflow::{cases::storing, queries::search::Searcher},
};

/// A program that holds the mailbox for longer may be suspended, and is not waited for.
const LONGEST_WAIT: Duration = Duration::from_secs(10);

/// What a rule is known to have acted on. It only saves asking the desk again.
#[derive(Default)]
struct Done {
    messages: IdSet<MessageId>,
    /// The markers of its turns at cases.
    cases: HashSet<EntryId>,
}

/// Keeps what makes the next pass over the same table quick.
#[derive(Default)]
pub struct Rules {
    searcher: Searcher,
    done: HashMap<String, Done>,
}

impl Rules {
    /// The pass ends as soon as the desk fails, since nothing may be done without a claim.
    pub fn run(&mut self, context: RuleContext) -> PassReport {
        let mut pass = PassReport::default();
        let rules = &context.casework.config.rules;
        if rules.is_empty() {
            return pass;
        }
        let _mailbox_lock = wait_for_other_runs(context);
        // Mail that arrives during the pass waits for the next, or a later rule would have it before an earlier one.
        let present = context.casework.table.read().live().clone();
        for rule in rules {
            let mut run = RuleRun::new(rule, context);
            let outcome = self.take_turn(&mut run, &present);
            if let Err(error) = &outcome {
                run.note_problem(error);
            }
            pass.problems.extend(run.problems);
            pass.remarks.extend(run.remarks);
            if run.guesses_left_out > 0 {
                pass.remarks.push(format!(
                    "Rule {} leaves out {} read from prose; to take such guesses too, set `inferred = true`",
                    rule.name,
                    counted(run.guesses_left_out, "event")
                ));
            }
            if !run.outcome.targets.is_empty() {
                pass.outcomes.push(run.outcome);
            }
            if outcome.is_err() || (context.is_ending)() {
                break;
            }
        }
        pass
    }

    fn take_turn(
        &mut self,
        run: &mut RuleRun,
        present: &IdSet<MessageId>,
    ) -> Result<(), desk::Error> {
        let casework = run.context.casework;
        if run.context.mode == Mode::Act {
            // This also reads what another run has decided while we waited for it.
            storing::begin(
                casework.desk,
                &casework.config.index.cases,
                Timestamp::now(),
            )?;
        }
        let chosen = match choosing::choose(run, present, &mut self.searcher) {
            Ok(chosen) => chosen,
            Err(error) => {
                run.note_problem(error);
                return Ok(());
            }
        };
        run.guesses_left_out = chosen.guesses_left_out;
        let done = self.done.entry(run.rule.name.clone()).or_default();
        // Cases go first, since a notice needs the evidence that a move may take to the trash.
        cases::act(run, &chosen.cases, &mut done.cases)?;
        letters::write_those_due(run, &chosen.cases, &mut done.cases)?;
        if run.rule.acts_on_messages() {
            messages::act(run, chosen.events, &mut done.messages)?;
        }
        Ok(())
    }
}

/// Claims alone make each rule act once. This lock keeps one program from moving a file for a later rule while another
/// is about to flag it for an earlier one. Where it cannot be had, the worst outcome is such a failure, which is told.
fn wait_for_other_runs(context: RuleContext) -> Option<File> {
    if context.mode == Mode::DryRun {
        return None;
    }
    let root = File::open(context.archive.lasting_root()?).ok()?;
    let started = Instant::now();
    while matches!(root.try_lock(), Err(TryLockError::WouldBlock)) {
        if started.elapsed() > LONGEST_WAIT || (context.is_ending)() {
            return None;
        }
        thread::sleep(Duration::from_millis(20));
    }
    Some(root)
}
