//! `arfdesk report`

use std::{io::Write, sync::Arc};

use anyhow::ensure;
use serde_json::json;

use super::{
    compose::feedback_types,
    output::{Exit, tell},
    selection::{self, Folders},
};
use crate::{
    config::Config,
    desk::Desk,
    present::{tabular, values::text_or_null},
    text::counted,
    workflow::{
        drafts::{recipients::Reach, source_hop},
        reporting::{self, Fate, Line, Request},
        sending,
        triage::targets::Targets,
    },
};

#[derive(clap::Args)]
#[command(mut_arg("path", |path| path.required(true).help("The folder whose mail is all to be reported")))]
pub struct Args {
    #[command(flatten)]
    selection: selection::Args,
    /// The feedback type
    #[arg(long = "type", value_name = "TYPE", value_parser = feedback_types())]
    feedback_type: String,
    /// Hide the recipients, and the domains and servers that received the mail
    #[arg(long)]
    redact: bool,
    /// The most reports for one address in a day
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u16).range(1..=10_000))]
    daily_cap: u16,
    /// Use only the contacts table, and ask neither DNS nor RDAP
    #[arg(long)]
    offline: bool,
    /// Send the reports; without this, only say what would go where
    #[arg(long)]
    send: bool,
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    ensure!(
        config.from.is_some(),
        "no sender: set from under [identity] in the config"
    );
    ensure!(
        !args.send || config.send.transport.is_some(),
        "sending is not set up; `arfdesk init` writes a config"
    );
    let config = &source_hop::with_remembered_relays(config)?;
    let query = args.selection.query(config)?;
    let selected = args
        .selection
        .select(&query, Folders::Named, &config.for_originals())?;
    let mut messages: Vec<_> = selected
        .table
        .read()
        .messages_of(&selected.events)
        .collect();
    messages.reverse();
    let request = Request {
        config,
        desk: &Desk::new(&config.desk),
        targets: Targets {
            table: selected.table.clone(),
            scope: selected.scope,
            messages: Arc::new(messages),
            events: Arc::default(),
        },
        feedback_type: &args.feedback_type,
        redacts: args.redact,
        sends: args.send,
        reach: if args.offline {
            Reach::Offline
        } else {
            Reach::Network
        },
        limit: args.selection.limit(),
        daily_cap: args.daily_cap.into(),
        sent_folder: sending::sent_folder(config, config.default_mailbox().as_deref())?,
    };
    let mut lines = Vec::new();
    let outcome = reporting::run(&request, &mut lines);
    let table = selected.table.read();
    let row = |line: &Line| {
        [
            json!(table.path_of(line.message).to_string_lossy()),
            json!(<&str>::from(line.fate)),
            text_or_null(&line.recipient),
            text_or_null(&line.detail),
        ]
    };
    // With nothing to say, the output stays empty, so that cron has nothing to mail.
    if !lines.is_empty() {
        tabular::write(
            out,
            args.selection.format,
            &["path", "fate", "to", "detail"],
            lines.iter().map(row),
        )?;
        out.flush()?;
    }
    outcome?;
    let count = |fate| lines.iter().filter(|line| line.fate == fate).count();
    if count(Fate::WouldSend) > 0 {
        tell(format_args!(
            "nothing was sent; --send reports {}",
            counted(count(Fate::WouldSend), "message")
        ));
    }
    Ok(if count(Fate::Unknown) + count(Fate::Refused) > 0 {
        Exit::No
    } else if count(Fate::Waiting) > 0 {
        Exit::Later
    } else {
        Exit::Success
    })
}
