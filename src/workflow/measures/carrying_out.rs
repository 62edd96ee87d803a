//! Stores an approval, runs its command at most once, and stores the result.

use std::{
    fs::{self, File},
    path::PathBuf,
};

use jiff::Timestamp;
use serde_json::{Value, json};

use super::{
    case_command::{self, LONGEST_RUN, RunReport},
    order::Order,
    statement,
};
use crate::{
    config::Config,
    desk::{
        Act, EntryId, Saved,
        cases::{
            CaseChange, CaseId,
            measure::{Approval, Direction, MeasureRun, RunResult},
        },
    },
    disk::{self, OnPath},
    index::cases::Case,
    workflow::cases::{casework::Casework, notifying::Refusal, replies},
};

pub struct Ending {
    pub result: RunResult,
    /// What has happened, in whole sentences.
    pub words: String,
    /// The id of the draft that tells the customer.
    pub draft: Option<String>,
}

/// A refusal means that no command has run.
pub fn carry_out(casework: Casework, order: &Order) -> Result<Ending, Refusal> {
    let Casework { desk, config, .. } = casework;
    let approval = &order.approval;
    if approval.direction == Direction::Apply && approval.reason.trim().is_empty() {
        return Err(Refusal::Trouble("A measure needs a reason".into()));
    }
    check_case_again(casework, order)?;
    let stored_under = order
        .applied
        .as_ref()
        .map_or(order.case.id, |applied| applied.case);
    let act = Act::on_case(
        stored_under,
        CaseChange::MeasureApproved {
            approval: Box::new(approval.clone()),
        },
    );
    let input = input_of(order);
    let (input_file, handle) =
        InputFile::create(config, act.id, &input).map_err(Refusal::trouble)?;

    let claim = desk.record_alone(|decisions| match order.why_overtaken(decisions.cases()) {
        Some(reason) => Err(reason),
        None => Ok([order.opening.clone(), vec![act.clone()]].concat()),
    });
    let unstored = |error| {
        Refusal::Trouble(format!(
            "Nothing was run, since the desk could not store the approval: {error}"
        ))
    };
    claim.map_err(unstored)?.map_err(Refusal::NothingToSay)?;

    let ran = match &order.command {
        Some(command_line) => case_command::run(command_line, &input, handle),
        None => RunReport {
            result: RunResult::Succeeded,
            detail: match order.stays_for {
                Some(other) => format!("no command ran, since case {other} still needs it"),
                None => "it has no command, and is done by hand".into(),
            },
            output: String::new(),
        },
    };
    let run = Run {
        id: act.id,
        stored_under,
        approval,
        tells_customer: order.stays_for.is_none(),
    };
    let ending = run.finish(casework, &order.case, ran.result, ran.detail);
    drop(input_file);
    Ok(ending)
}

/// Takes a person's word for what a command did whose result is unknown. It runs nothing.
pub fn settle(
    casework: Casework,
    id: CaseId,
    measure: &str,
    is_in_force: bool,
) -> Result<Ending, Refusal> {
    casework
        .desk
        .current_decisions()
        .map_err(Refusal::trouble)?;
    let case = casework.with_planner(|planner| planner.find(id).map(|(case, _)| case.clone()));
    let case = case.map_err(Refusal::Trouble)?;
    let mut standing = case.standing_measures().into_iter();
    let in_doubt = standing.find(|standing| standing.name() == measure && standing.is_in_doubt());
    let nothing = || Refusal::NothingToSay(format!("Case {id} has no unknown result of {measure}"));
    let latest = in_doubt.ok_or_else(nothing)?.latest;
    refuse_while_running(latest, casework.config)?;
    let has_worked = is_in_force == (latest.approval.direction == Direction::Apply);
    let result = if has_worked {
        RunResult::Succeeded
    } else {
        RunResult::Failed
    };
    let run = Run {
        id: latest.id,
        stored_under: latest.case,
        approval: &latest.approval,
        tells_customer: true,
    };
    let ending = run.finish(
        casework,
        &case,
        result,
        format!("settled by {}", casework.desk.analyst()),
    );
    drop(InputFile(InputFile::path(casework.config, latest.id)));
    Ok(ending)
}

/// Drafts the customer's mail about a measure in force once more.
pub fn tell_again(casework: Casework, id: CaseId, measure: &str) -> Result<Ending, Refusal> {
    let case = casework
        .with_planner(|planner| planner.find(id).map(|(case, _)| case.clone()))
        .map_err(Refusal::Trouble)?;
    let standing = case
        .standing_measures()
        .into_iter()
        .find(|standing| standing.name() == measure && standing.applied.has_applied());
    let standing = standing
        .ok_or_else(|| Refusal::NothingToSay(format!("{measure} is not in force in case {id}")))?;
    let draft = statement::draft(casework, &case, &standing.applied.approval)?;
    Ok(Ending {
        result: RunResult::Succeeded,
        words: format!("Drafted the mail about {measure}"),
        draft: Some(draft),
    })
}

/// The analyst may have looked at the order for minutes, while mail came and the customers table changed.
fn check_case_again(casework: Casework, order: &Order) -> Result<(), Refusal> {
    let Approval {
        measure,
        direction,
        offender,
        ..
    } = &order.approval;
    let id = order.case.id;
    if *direction == Direction::Lift {
        let standing = order.case.standing_measures();
        let mut same = standing
            .iter()
            .filter(|standing| standing.name() == measure);
        return same
            .try_for_each(|standing| refuse_while_running(standing.latest, casework.config));
    }
    if casework
        .config
        .owners_if_changed()
        .map_err(Refusal::trouble)?
        .is_some()
    {
        return Err(Refusal::Trouble(
            "The customers table has changed since it was read; start arfdesk again".into(),
        ));
    }
    replies::take_in(casework).map_err(Refusal::trouble)?;
    casework.with_planner(|planner| {
        let (case, _) = planner.find(id).map_err(Refusal::Trouble)?;
        if case.offender() != offender || case.figures.reports < order.case.figures.reports {
            return Err(Refusal::NothingToSay(format!(
                "The reports of case {id} have just changed; look at it again"
            )));
        }
        Ok(())
    })
}

fn refuse_while_running(run: &MeasureRun, config: &Config) -> Result<(), Refusal> {
    let is_recent = Timestamp::now().duration_since(run.at).unsigned_abs() < LONGEST_RUN;
    // The lock is free once the program and its command have both ended. Another host's file cannot be seen.
    let has_died =
        File::open(InputFile::path(config, run.id)).is_ok_and(|file| file.try_lock().is_ok());
    if run.result.is_some() || !is_recent || has_died {
        return Ok(());
    }
    Err(Refusal::NothingToSay(format!(
        "The command that {} started for {} may still be running; it gets {} minutes",
        run.analyst,
        run.approval.measure,
        LONGEST_RUN.as_secs() / 60
    )))
}

fn input_of(order: &Order) -> Value {
    let approval = &order.approval;
    let customer = approval.offender.customer();
    let mut input = order.values.clone();
    input["offender"] = json!(approval.offender.name());
    input["customer"] = json!(customer);
    input["customer_id"] = json!(approval.customer_id);
    input["measure"] = json!(approval.measure);
    input["targets"] = json!(approval.targets);
    input["reason"] = json!(approval.reason);
    input
}

/// The standard input of a run. It is locked for as long as this program or the command has it open.
struct InputFile(PathBuf);

impl InputFile {
    fn path(config: &Config, run: EntryId) -> PathBuf {
        config.dirs.data.join("running").join(String::from(run))
    }

    fn create(config: &Config, run: EntryId, input: &Value) -> disk::Result<(Self, File)> {
        disk::create_private_dir(&config.dirs.data.join("running"))?;
        let path = Self::path(config, run);
        let written = disk::create_new(&path)?;
        let created = Self(path.clone());
        case_command::write_input(&written, input).on("write", &path)?;
        let file = File::open(&path).on("read", &path)?;
        file.lock().on("lock", &path)?;
        Ok((created, file))
    }
}

impl Drop for InputFile {
    fn drop(&mut self) {
        // A file that stays behind is small, and does no harm.
        let _ = fs::remove_file(&self.0);
    }
}

struct Run<'a> {
    id: EntryId,
    stored_under: CaseId,
    approval: &'a Approval,
    tells_customer: bool,
}

impl Run<'_> {
    fn finish(&self, casework: Casework, case: &Case, result: RunResult, detail: String) -> Ending {
        let settings = &casework.config.index.cases;
        let is_in_force =
            result == RunResult::Succeeded && self.approval.direction == Direction::Apply;
        let within = Some(settings.time_to_answer(case.category()));
        let due = (is_in_force && case.resolution().is_none())
            .then(|| settings.deadline_from(Timestamp::now(), within));
        let mut sentences = vec![self.in_words(case.id, result, &detail)];
        let ended = CaseChange::MeasureEnded {
            run: self.id,
            result,
            detail,
            due,
        };
        match casework
            .desk
            .record(vec![Act::on_case(self.stored_under, ended)])
        {
            Ok(Saved::KeptForLater { cause }) => sentences.push(format!(
                "The result is kept only on this machine for now: {cause}"
            )),
            Ok(_) => {}
            Err(error) => sentences.push(format!(
                "The result is not stored, so the desk has it as unknown: {error}"
            )),
        }
        let mut draft = None;
        if result == RunResult::Succeeded && self.tells_customer {
            match statement::draft(casework, case, self.approval) {
                Ok(id) => draft = Some(id),
                Err(refusal) => sentences.push(format!("No mail was drafted: {refusal}")),
            }
        }
        Ending {
            result,
            words: sentences.join(". "),
            draft,
        }
    }

    fn in_words(&self, case: CaseId, result: RunResult, detail: &str) -> String {
        let Approval {
            measure,
            direction,
            offender,
            ..
        } = self.approval;
        let which = format!("{measure} for {} in case {case}", offender.name());
        let detail = if detail.is_empty() {
            String::new()
        } else {
            format!(" ({detail})")
        };
        match (result, direction) {
            (RunResult::Succeeded, Direction::Apply) => format!("Applied {which}{detail}"),
            (RunResult::Succeeded, Direction::Lift) => format!("Lifted {which}{detail}"),
            (RunResult::Failed, Direction::Apply) => {
                format!("Applying {which} failed, so it is not in force{detail}")
            }
            (RunResult::Failed, Direction::Lift) => {
                format!("Lifting {which} failed, so it is still in force{detail}")
            }
            (RunResult::Unknown, _) => format!("The result of {which} is unknown{detail}"),
        }
    }
}
