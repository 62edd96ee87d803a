//! `arfdesk compose`

use std::{
    io::{self, IsTerminal, Write},
    path::PathBuf,
};

use anyhow::{Context, ensure};
use clap::builder::PossibleValuesParser;

use super::{Exit, outbox::exit_for, tell};
use crate::{
    compose::{Draft, Enclosure, Purpose, checks::Level},
    config::Config,
    desk::Desk,
    mailbox,
    report::fields,
    text,
    workflow::{
        composing::{self, About},
        sending,
    },
};

#[derive(clap::Args)]
pub struct Args {
    /// The feedback type
    #[arg(long = "type", value_name = "TYPE", value_parser = PossibleValuesParser::new(fields::COMPOSABLE.iter().map(|kind| kind.name)))]
    feedback_type: String,
    /// The message to report, or - for standard input
    #[arg(long, value_name = "FILE")]
    original: PathBuf,
    /// Who gets the report; `arfdesk contact` suggests addresses
    #[arg(long, value_name = "ADDR", required = true)]
    to: Vec<String>,
    /// Who it is from [default: identity.from in the config]
    #[arg(long, value_name = "ADDR")]
    from: Option<String>,
    /// Your own words, for the first part
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    note: Option<String>,
    /// Overrides the address found in the Received lines
    #[arg(long, value_name = "IP")]
    source_ip: Option<String>,
    /// Who opts out [default: the original's recipient]
    #[arg(long, value_name = "ADDR")]
    removal_recipient: Vec<String>,
    /// Set or clear another report field, as in Incidents=3
    #[arg(long, value_name = "NAME=VALUE")]
    field: Vec<String>,
    /// Enclose the original's header without its body
    #[arg(long)]
    headers_only: bool,
    /// Re-encode 8-bit parts of the original, for a server without 8BITMIME
    #[arg(long, conflicts_with = "headers_only")]
    seven_bit: bool,
    /// Replace the recipient's address with a keyed token (RFC 6590)
    #[arg(long)]
    redact: bool,
    /// Also redact every address that --redact leaves, the sender's included
    #[arg(long, requires = "redact")]
    redact_remaining: bool,
    /// Send instead of printing: exit 0 if accepted, 75 if it waits in the outbox, 1 if refused
    #[arg(long)]
    send: bool,
}

pub fn run(args: Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let (send, mut desk) = (args.send, Desk::new(&config.desk));
    let draft = draft(args, config)?;
    let ready = composing::prepare(config, &mut desk, &draft, &draft.items[0])?;
    for check in &ready.checks {
        let label = match check.level {
            Level::Block => "blocked",
            Level::Warning | Level::Notice => "note",
        };
        tell(format_args!("{label} [{}]: {}", check.name, check.message));
    }
    if ready.is_blocked() {
        return Ok(Exit::No);
    } else if !send {
        match io::stdout().is_terminal() {
            true => writeln!(
                out,
                "{}",
                text::safe_lines(&String::from_utf8_lossy(&ready.composed.bytes))
            ),
            false => out.write_all(&ready.composed.bytes),
        }?;
        return Ok(Exit::Success);
    }
    let outbox = config.outbox();
    let claim = sending::queue(
        config,
        &outbox,
        &ready,
        sending::sent_folder(config, config.default_mailbox().as_deref())?,
    )?;
    let attempt = sending::attempt(config, &mut desk, claim)?;
    tell(attempt.describe());
    Ok(exit_for(&attempt.outcome))
}

fn draft(args: Args, config: &Config) -> anyhow::Result<Draft> {
    let from = args
        .from
        .or_else(|| config.from.clone())
        .context("no sender: give --from, or set from under [identity] in the config")?;
    ensure!(
        args.removal_recipient.is_empty() || fields::is_opt_out(&args.feedback_type),
        "--removal-recipient goes only with the opt-out types"
    );
    let (mut item, _) = composing::item(
        config,
        Purpose::Report,
        About::Message,
        mailbox::read_one(&args.original)?.into(),
        None,
    );
    item.fields
        .extend(args.source_ip.map(|ip| ("Source-IP".to_owned(), ip)));
    if !args.removal_recipient.is_empty() {
        item.fields
            .insert("Removal-Recipient".into(), args.removal_recipient.join(" "));
    }
    let editable: Vec<_> = fields::EDITABLE
        .iter()
        .map(|field| (field.name, field.name))
        .collect();
    for setting in &args.field {
        let (name, value) = setting
            .split_once('=')
            .with_context(|| format!("--field {setting} is not of the form NAME=VALUE"))?;
        item.fields.insert(
            text::choose("field", name, &editable)
                .map_err(anyhow::Error::msg)?
                .to_owned(),
            value.to_owned(),
        );
    }
    let enclosure = match (args.headers_only, args.seven_bit) {
        (true, _) => Enclosure::HeadersOnly,
        (_, true) => Enclosure::SevenBit,
        _ => Enclosure::Whole,
    };
    let (to, note) = (args.to.join(", "), args.note.unwrap_or_default());
    Ok(Draft {
        feedback_type: args.feedback_type,
        from,
        to,
        note,
        enclosure,
        redact: args.redact,
        redact_remaining: args.redact_remaining,
        items: vec![item],
        ..Draft::default()
    })
}
