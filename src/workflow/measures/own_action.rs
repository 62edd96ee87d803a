//! Runs one of the config's `[actions]` on a case: once, and with a record of it.

use serde_json::json;

use super::{case_command, targets};
use crate::{
    desk::{
        Act, Saved,
        cases::{CaseChange, CaseId, measure::RunResult},
    },
    present::cases,
    text,
    workflow::{cases::casework::Casework, status_message::StatusMessage, triage::commands::Ran},
};

pub fn run_own_action(casework: Casework, id: CaseId, name: &str) -> anyhow::Result<Ran> {
    let Casework { desk, config, .. } = casework;
    let named: Vec<_> = config
        .actions
        .iter()
        .map(|(name, own)| (name.get_ref().as_str(), (name.get_ref(), &own.command)))
        .collect();
    let (name, command_line) = text::choose("action", name, &named).map_err(anyhow::Error::msg)?;
    let found = casework.with_planner(|planner| {
        let (case, events) = planner.find(id)?;
        let mut input = cases::object(planner.table, case, events, &config.index, planner.now);
        input["targets"] = json!(targets::of_case(
            planner.table,
            case,
            events,
            planner.owners
        ));
        input["customer_id"] = json!(
            case.offender()
                .customer()
                .and_then(|name| planner.owners.id_of(name))
        );
        Ok::<_, String>((case.id, input, planner.opening(case)))
    });
    let (id, input, mut acts) = found.map_err(anyhow::Error::msg)?;
    let file = tempfile::tempfile()?;
    case_command::write_input(&file, &input)?;
    acts.push(Act::on_case(
        id,
        CaseChange::ActionStarted { name: name.clone() },
    ));
    desk.record(acts)?;

    let case_command::RunReport {
        result,
        detail,
        output,
    } = case_command::run(command_line, &input, file);
    let mut status_message = match result {
        RunResult::Succeeded => StatusMessage::plain(format!("Ran {name} on case {id}")),
        RunResult::Failed | RunResult::Unknown => {
            StatusMessage::error(format!("{name} did not succeed on case {id}: {detail}"))
        }
    };
    let ended = CaseChange::ActionEnded {
        name: name.clone(),
        result,
        detail,
    };
    // The command has run, and an error in the place of its result would have somebody run it again.
    match desk.record(vec![Act::on_case(id, ended)]) {
        Ok(Saved::InDesk | Saved::OnItsWay) => {}
        Ok(Saved::KeptForLater { cause }) => {
            status_message.text += &format!(". That is kept only on this machine for now: {cause}");
        }
        Err(error) => status_message.text += &format!(". That is not stored: {error}"),
    }
    Ok(Ran {
        output,
        status_message,
    })
}
