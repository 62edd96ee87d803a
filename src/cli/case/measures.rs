//! `arfdesk case ID apply`, `lift`, `settle` and `run`

use std::io::Write;

use crate::{
    cli::{
        output::{Exit, tell},
        whole_desk::WholeDesk,
    },
    desk::cases::{
        CaseId,
        measure::{Direction, RunResult},
    },
    text,
    workflow::{
        cases::notifying::Refusal,
        measures::{self, Ending},
    },
};

pub struct Request<'a> {
    pub measure: &'a str,
    pub direction: Direction,
    pub reason: &'a str,
    /// With none, the case's own apply.
    pub targets: &'a [String],
    pub is_sure: bool,
}

pub fn carry_out(
    id: CaseId,
    request: &Request,
    whole: &WholeDesk,
    out: &mut dyn Write,
) -> anyhow::Result<Exit> {
    let casework = whole.casework();
    let order = casework.with_planner(|planner| {
        measures::plan(
            planner,
            whole.config,
            id,
            request.measure,
            request.direction,
        )
    });
    let ending = order.and_then(|mut order| {
        request.reason.trim().clone_into(&mut order.approval.reason);
        if !request.targets.is_empty() {
            order
                .set_targets(request.targets, &whole.config.index.owners)
                .map_err(Refusal::Trouble)?;
        }
        order.remarks.iter().for_each(tell);
        if order.may_lift_another && !request.is_sure {
            return Err(Refusal::NothingToSay(
                "nothing was lifted; --anyway goes ahead".into(),
            ));
        }
        measures::carry_out(casework, &order)
    });
    match ending {
        Ok(ending) if ending.result != RunResult::Succeeded => {
            tell(ending.words);
            Ok(Exit::No)
        }
        ending => write_ending(ending, out),
    }
}

pub fn settle(
    id: CaseId,
    measure: &str,
    is_in_force: bool,
    whole: &WholeDesk,
    out: &mut dyn Write,
) -> anyhow::Result<Exit> {
    write_ending(
        measures::settle(whole.casework(), id, measure, is_in_force),
        out,
    )
}

fn write_ending(ending: Result<Ending, Refusal>, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let ending = match ending {
        Err(Refusal::NothingToSay(reason)) => {
            tell(reason);
            return Ok(Exit::No);
        }
        ending => ending?,
    };
    writeln!(out, "{}", text::safe(&ending.words))?;
    if ending.draft.is_some() {
        tell("the customer's mail is a draft; review and send it from the console's outbox");
    }
    Ok(Exit::Success)
}

pub fn run_own_action(
    id: CaseId,
    name: &str,
    whole: &WholeDesk,
    out: &mut dyn Write,
) -> anyhow::Result<Exit> {
    let ran = measures::run_own_action(whole.casework(), id, name)?;
    if !ran.output.is_empty() {
        writeln!(out, "{}", text::safe_lines(&ran.output))?;
    }
    tell(&ran.status_message.text);
    Ok(if ran.status_message.is_trouble() {
        Exit::No
    } else {
        Exit::Success
    })
}
