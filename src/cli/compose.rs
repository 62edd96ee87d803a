//! `arfdesk compose`

use std::{io::Write, path::PathBuf};

use anyhow::{Context, ensure};
use clap::builder::PossibleValuesParser;

use super::{output::Exit, send_or_print::send_or_print};
use crate::{
    compose::{Draft, Enclosure, Item, Purpose},
    config::Config,
    desk::Desk,
    mailbox,
    report::fields,
    text,
    workflow::composing::{self, About, Subject},
};

#[derive(clap::Args)]
pub struct Args {
    /// The feedback type
    #[arg(long = "type", value_name = "TYPE", value_parser = feedback_types())]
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

fn feedback_types() -> PossibleValuesParser {
    PossibleValuesParser::new(fields::COMPOSABLE.iter().map(|kind| kind.name))
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let desk = &Desk::new(&config.desk);
    let draft = draft(args, config)?;
    let ready = composing::prepare(config, desk, &draft, &draft.items[0])?;
    send_or_print(&ready, args.send, config, desk, out)
}

fn draft(args: &Args, config: &Config) -> anyhow::Result<Draft> {
    let from = args.from.as_ref().or(config.from.as_ref());
    let from =
        from.context("no sender: give --from, or set from under [identity] in the config")?;
    let enclosure = if args.headers_only {
        Enclosure::HeadersOnly
    } else if args.seven_bit {
        Enclosure::SevenBit
    } else {
        Enclosure::Whole
    };
    Ok(Draft {
        feedback_type: args.feedback_type.clone(),
        from: from.clone(),
        to: args.to.join(", "),
        note: args.note.clone().unwrap_or_default(),
        enclosure,
        redact: args.redact,
        redact_remaining: args.redact_remaining,
        items: vec![item(args, config)?],
        ..Draft::default()
    })
}

fn item(args: &Args, config: &Config) -> anyhow::Result<Item> {
    ensure!(
        args.removal_recipient.is_empty() || fields::is_opt_out(&args.feedback_type),
        "--removal-recipient goes only with the opt-out types"
    );
    let subject = Subject::file(mailbox::read_one(&args.original)?);
    let mut item = composing::start_item(config, Purpose::Report, About::Message, subject).item;
    if let Some(ip) = &args.source_ip {
        item.fields.insert("Source-IP".into(), ip.clone());
    }
    if !args.removal_recipient.is_empty() {
        item.fields
            .insert("Removal-Recipient".into(), args.removal_recipient.join(" "));
    }
    let editable: Vec<_> = fields::EDITABLE
        .iter()
        .map(|field| (field.name, field.name))
        .collect();
    for setting in &args.field {
        let malformed = || format!("--field {setting} is not of the form NAME=VALUE");
        let (name, value) = setting.split_once('=').with_context(malformed)?;
        let name = text::choose("field", name, &editable).map_err(anyhow::Error::msg)?;
        item.fields.insert(name.to_owned(), value.to_owned());
    }
    Ok(item)
}
