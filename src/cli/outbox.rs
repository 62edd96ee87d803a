//! `arfdesk outbox`

use std::io::Write;

use anyhow::Context;
use serde_json::json;

use super::{Exit, tell};
use crate::{
    config::Config,
    desk::Desk,
    present::tabular::{self, Format},
    send::{
        Outcome, Remedy,
        outbox::{Claim, Entry, Outbox, State},
    },
    workflow::sending::{self, Patience, Stop},
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the entries with their state and the server's last words
    List {
        /// JSON is one object a line
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Try every waiting entry now: exit 0 if the outbox ends empty, 75 if one still waits, 1 if one needs you
    Flush,
    /// Send one entry again, even if it was refused or may have arrived
    Retry { id: String },
    /// Remove one entry without sending it
    Discard { id: String },
}

pub fn exit_for(outcome: &Outcome) -> Exit {
    match outcome {
        Outcome::Accepted(_) => Exit::Success,
        Outcome::Refused(_) | Outcome::GivenUp(_) => Exit::No,
        Outcome::Deferred(_) | Outcome::Unknown(_) => Exit::Later,
        Outcome::Outage(outage) => match outage.remedy {
            Remedy::Time => Exit::Later,
            Remedy::Operator => Exit::No,
        },
    }
}

pub fn run(command: &Command, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let (outbox, mut desk) = (config.outbox(), Desk::new(&config.desk));
    match command {
        Command::List { format } => list(&outbox, *format, out),
        Command::Flush => {
            let mut tried = Vec::new();
            let tally = sending::flush(config, &mut desk, Patience::All, &mut |attempt, _| {
                tell(attempt.describe());
                tried.push(attempt.entry.id.clone());
            });
            if let Some(Stop::Error(error)) = tally.stop {
                return Err(error.into());
            }
            if let Some(stop) = tally.describe_stop() {
                tell(stop);
            }
            let (left, has_trouble) = readable(&outbox)?;
            let needs_operator =
                |entry: &&Entry| matches!(entry.state, State::Refused | State::Unknown);
            for entry in left
                .iter()
                .filter(needs_operator)
                .filter(|entry| !tried.contains(&entry.id))
            {
                tell(format_args!(
                    "{} is left for `arfdesk outbox retry` or `discard`: {}: {}",
                    entry.id,
                    entry.state.name(),
                    entry.words
                ));
            }
            Ok(match () {
                () if has_trouble => Exit::Trouble,
                () if left
                    .iter()
                    .any(|entry| matches!(entry.state, State::Waiting | State::Sending)) =>
                {
                    Exit::Later
                }
                () if left.iter().any(|entry| needs_operator(&entry)) => Exit::No,
                () => Exit::Success,
            })
        }
        Command::Retry { id } => {
            let attempt = sending::attempt(config, &mut desk, claim(&outbox, id)?)?;
            tell(attempt.describe());
            Ok(exit_for(&attempt.outcome))
        }
        Command::Discard { id } => Ok(claim(&outbox, id)?.remove().map(|()| Exit::Success)?),
    }
}

fn claim<'a>(outbox: &'a Outbox, id: &str) -> anyhow::Result<Claim<'a>> {
    let claim = if id.contains('/') {
        None
    } else {
        outbox.claim(id)?
    };
    claim.with_context(|| {
        format!("the outbox has no entry {id}, or another process is sending it; see `arfdesk outbox list`")
    })
}

/// The entries that can be read, and whether there are others, which are reported.
fn readable(outbox: &Outbox) -> anyhow::Result<(Vec<Entry>, bool)> {
    let listed = outbox.list()?;
    let has_trouble = listed.iter().any(Result::is_err);
    Ok((
        listed
            .into_iter()
            .filter_map(|entry| entry.map_err(tell).ok())
            .collect(),
        has_trouble,
    ))
}

fn list(outbox: &Outbox, format: Format, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let (entries, has_trouble) = readable(outbox)?;
    if entries.is_empty() && !has_trouble && format == Format::Table {
        tell("the outbox is empty");
        return Ok(Exit::Success);
    }
    let rows = entries.into_iter().map(|entry| {
        let created = json!(jiff::Timestamp::from_second(entry.created.as_second()).ok());
        [
            entry.id.into(),
            entry.state.name().into(),
            created,
            entry.attempts.into(),
            entry.recipients.into(),
            entry.subject.into(),
            entry.words.into(),
        ]
    });
    tabular::write(
        out,
        format,
        [
            "id",
            "state",
            "created",
            "attempts",
            "recipients",
            "subject",
            "last_reply",
        ],
        rows,
    )?;
    Ok(if has_trouble {
        Exit::Trouble
    } else {
        Exit::Success
    })
}
