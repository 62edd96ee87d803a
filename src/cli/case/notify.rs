//! `arfdesk case ID notify`

use std::io::Write;

use anyhow::ensure;
use jiff::SignedDuration;

use crate::{
    cli::{
        output::{Exit, tell},
        send_or_print::{send_or_print, sender},
        whole_desk::WholeDesk,
    },
    config,
    desk::cases::CaseId,
    workflow::{
        cases::notifying::{self, Refusal},
        drafts::composing,
    },
};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// Your own words, for the first part
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    note: Option<String>,
    /// Who gets the notice [default: the customer's contact]
    #[arg(long, value_name = "ADDR")]
    to: Vec<String>,
    /// Who it is from [default: identity.from in the config]
    #[arg(long, value_name = "ADDR")]
    from: Option<String>,
    /// How long the customer has to answer, such as 4h [default: the policy's]
    #[arg(long, value_name = "PERIOD", value_parser = config::period)]
    within: Option<SignedDuration>,
    /// Send instead of printing: exit 0 if accepted, 75 if it waits in the outbox, 1 if refused
    #[arg(long)]
    send: bool,
}

pub fn run(
    id: CaseId,
    args: &Args,
    whole: &WholeDesk,
    out: &mut dyn Write,
) -> anyhow::Result<Exit> {
    let config = whole.config;
    let from = sender(args.from.as_deref(), config)?;
    let note = args.note.as_deref().unwrap_or_default();
    let mut draft = match notifying::draft(whole.casework(), id, note) {
        Err(Refusal::NothingToSay(reason)) => {
            tell(reason);
            return Ok(Exit::No);
        }
        outcome => outcome?,
    };
    draft.from = from;
    draft.set_time_to_answer(args.within);
    let item = &mut draft.items[0];
    if !args.to.is_empty() {
        item.to = args.to.join(", ");
    }
    ensure!(
        !item.to.is_empty(),
        "no contact is known for {}: give --to, or add one to the customers table",
        item.subject
    );
    let ready = composing::prepare(config, &whole.desk, &draft, &draft.items[0])?;
    send_or_print(&ready, args.send, config, &whole.desk, out)
}
