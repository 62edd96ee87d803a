//! `arfdesk case ID write` and `arfdesk case ID acknowledge`

use std::{io::Write, path::PathBuf};

use anyhow::{anyhow, ensure};

use crate::{
    cli::{
        output::{Exit, tell},
        send_or_print::{send_or_print, sender},
        whole_desk::WholeDesk,
    },
    compose::{Draft, template},
    desk::cases::CaseId,
    workflow::{
        cases::{
            acknowledging,
            notifying::Refusal,
            writing::{self, Addressee},
        },
        drafts::composing::{self, Ready},
    },
};

#[derive(clap::Args)]
#[group(skip)]
pub struct Sending {
    /// Your own words
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    note: Option<String>,
    /// Who it is from [default: identity.from in the config]
    #[arg(long, value_name = "ADDR")]
    from: Option<String>,
    /// Send instead of printing: exit 0 if accepted, 75 if it waits in the outbox, 1 if refused
    #[arg(long)]
    send: bool,
}

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// Who gets it; each of the reporters gets a mail of their own
    #[arg(long, value_name = "customer|reporters|ADDR")]
    to: String,
    /// Start with this text of the templates folder
    #[arg(long, value_name = "NAME")]
    canned: Option<String>,
    /// Attach a file, as it is
    #[arg(long, value_name = "FILE")]
    attach: Vec<PathBuf>,
    /// Quote their last words
    #[arg(long)]
    quote: bool,
    /// Ask for an answer within cases.answer_within, and let the case wait for it
    #[arg(long)]
    answer_due: bool,
    #[command(flatten)]
    sending: Sending,
}

pub fn write(
    id: CaseId,
    args: &Args,
    whole: &WholeDesk,
    out: &mut dyn Write,
) -> anyhow::Result<Exit> {
    let addressee = match args.to.as_str() {
        "customer" => Addressee::Customer,
        "reporters" => Addressee::Reporters,
        address => Addressee::Address(address.to_owned()),
    };
    let mut draft = match writing::draft(whole.casework(), id, &addressee) {
        Err(Refusal::NothingToSay(reason)) => {
            tell(reason);
            return Ok(Exit::No);
        }
        outcome => outcome?,
    };
    ensure!(
        draft.items.iter().all(|item| !item.to.is_empty()),
        "no contact is known for case {id}: give an address with --to, or add one to the customers table"
    );
    if let Some(name) = &args.canned {
        let mut canned = template::canned_texts(&whole.config.templates);
        let (_, text) = canned
            .find(|(known, _)| *known == name)
            .ok_or_else(|| anyhow!("the templates folder has no {name}.txt that can be read"))?;
        draft.note = text.trim_end().to_owned();
    }
    ensure!(
        !draft.note.is_empty()
            || args
                .sending
                .note
                .as_ref()
                .is_some_and(|note| !note.trim().is_empty()),
        "the mail has no text: give --note"
    );
    for path in &args.attach {
        draft.attachments.push(std::path::absolute(path)?);
    }
    draft.quotes = args.quote;
    draft.wants_answer = args.answer_due;
    send_all(draft, &args.sending, whole, out)
}

pub fn acknowledge(
    id: CaseId,
    sending: &Sending,
    whole: &WholeDesk,
    out: &mut dyn Write,
) -> anyhow::Result<Exit> {
    match acknowledging::draft(whole.casework(), id) {
        Err(Refusal::NothingToSay(reason)) => {
            tell(reason);
            Ok(Exit::No)
        }
        outcome => send_all(outcome?, sending, whole, out),
    }
}

/// No mail leaves unless all can be built. After that, one that fails holds no other up, and gives the exit code.
fn send_all(
    mut draft: Draft,
    sending: &Sending,
    whole: &WholeDesk,
    out: &mut dyn Write,
) -> anyhow::Result<Exit> {
    let config = whole.config;
    draft.from = sender(sending.from.as_deref(), config)?;
    let note = format!(
        "{}\n\n{}",
        draft.note,
        sending.note.as_deref().unwrap_or_default()
    );
    note.trim().clone_into(&mut draft.note);
    let prepared = draft
        .items
        .iter()
        .map(|item| composing::prepare(config, &whole.desk, &draft, item));
    let mails = prepared.collect::<Result<Vec<Ready>, _>>()?;
    let mut exit = Exit::Success;
    for ready in &mails {
        if !sending.send && mails.len() > 1 {
            // With this line between them, the mails are an mbox.
            writeln!(
                out,
                "From {} Thu Jan  1 00:00:00 1970",
                ready.composed.sender
            )?;
        }
        match send_or_print(ready, sending.send, config, &whole.desk, out)? {
            Exit::Success => {}
            Exit::Later if !matches!(exit, Exit::Success) => {}
            failure => exit = failure,
        }
        if !sending.send && mails.len() > 1 {
            writeln!(out)?;
        }
    }
    Ok(exit)
}
