//! `arfdesk outbox`: lists, sends and discards the messages that have not left yet.

use std::io::Write;

use anyhow::Context;
use jiff::Timestamp;
use serde_json::{Value, json};

use super::output::{Exit, tell};
use crate::{
    config::Config,
    desk::Desk,
    present::tabular::{self, Format},
    send::{
        Outcome, Remedy,
        outbox::{Claim, Entry, Outbox, State},
    },
    workflow::{
        drafts::drafting,
        sending::{self, FlushScope, Stop},
    },
};

const COLUMNS: [&str; 7] = [
    "id",
    "state",
    "created",
    "attempts",
    "recipients",
    "subject",
    "last_reply",
];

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

/// The exit code of a command that made one attempt.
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
    let desk = &Desk::new(&config.desk);
    let outbox = config.outbox();
    match command {
        Command::List { format } => list(&outbox, *format, out),
        Command::Flush => flush(config, desk),
        Command::Retry { id } => {
            let attempt = sending::attempt(config, desk, claim(&outbox, id)?)?;
            tell(attempt.describe());
            Ok(exit_for(&attempt.outcome))
        }
        Command::Discard { id } => {
            drafting::discard_entry(config, desk, claim(&outbox, id)?)?;
            Ok(Exit::Success)
        }
    }
}

fn list(outbox: &Outbox, format: Format, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let listing = Listing::read(outbox)?;
    if listing.entries.is_empty() && !listing.has_unreadable && format == Format::Table {
        tell("the outbox is empty");
        return Ok(Exit::Success);
    }
    tabular::write(out, format, &COLUMNS, listing.entries.into_iter().map(row))?;
    if listing.has_unreadable {
        return Ok(Exit::Trouble);
    }
    Ok(Exit::Success)
}

/// An entry's values, in the order of `COLUMNS`.
fn row(entry: Entry) -> [Value; COLUMNS.len()] {
    let created_to_the_second = Timestamp::from_second(entry.created.as_second()).ok();
    [
        entry.id.into(),
        entry.state.name().into(),
        json!(created_to_the_second),
        entry.attempts.into(),
        entry.recipients.into(),
        entry.subject.into(),
        entry.last_outcome.into(),
    ]
}

fn flush(config: &Config, desk: &Desk) -> anyhow::Result<Exit> {
    let mut described_ids = Vec::new();
    let tally = sending::flush(config, desk, FlushScope::All, &mut |attempt, _| {
        tell(attempt.describe());
        described_ids.push(attempt.entry.id.clone());
    });
    if let Some(Stop::Error(error)) = tally.stop {
        return Err(error.into());
    }
    if let Some(stop) = tally.describe_stop() {
        tell(stop);
    }
    let left = Listing::read(&config.outbox())?;
    for entry in &left.entries {
        if needs_operator(entry) && !described_ids.contains(&entry.id) {
            tell(format_args!(
                "{} is left for `arfdesk outbox retry` or `discard`: {}: {}",
                entry.id,
                entry.state.name(),
                entry.last_outcome
            ));
        }
    }
    Ok(exit_after_flush(&left))
}

fn exit_after_flush(left: &Listing) -> Exit {
    let is_under_way = |entry: &Entry| matches!(entry.state, State::Waiting | State::Sending);
    if left.has_unreadable {
        Exit::Trouble
    } else if left.entries.iter().any(is_under_way) {
        Exit::Later
    } else if left.entries.iter().any(needs_operator) {
        Exit::No
    } else {
        Exit::Success
    }
}

fn needs_operator(entry: &Entry) -> bool {
    matches!(entry.state, State::Refused | State::Unknown)
}

fn claim<'a>(outbox: &'a Outbox, id: &str) -> anyhow::Result<Claim<'a>> {
    // The id becomes a file name, and with a slash it could name a file outside the outbox.
    let claim = if id.contains('/') {
        None
    } else {
        outbox.claim(id)?
    };
    claim.with_context(|| {
        format!(
            "the outbox has no entry {id}, or another process is sending it; \
             see `arfdesk outbox list`"
        )
    })
}

#[derive(Default)]
struct Listing {
    entries: Vec<Entry>,
    has_unreadable: bool,
}

impl Listing {
    /// Tells the user about each entry that cannot be read.
    fn read(outbox: &Outbox) -> anyhow::Result<Self> {
        let mut listing = Self::default();
        for entry in outbox.list()? {
            match entry {
                Ok(entry) => listing.entries.push(entry),
                Err(error) => {
                    tell(error);
                    listing.has_unreadable = true;
                }
            }
        }
        Ok(listing)
    }
}
