//! `arfdesk compose`

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use anyhow::{Context, bail, ensure};
use clap::builder::PossibleValuesParser;
use jiff::ZonedDateTime;

use super::{
    output::Exit,
    send_or_print::{send_or_print, sender},
};
use crate::{
    compose::{Draft, Enclosure, Incident, Item, Purpose, Sighting},
    config::Config,
    desk::Desk,
    mailbox,
    report::{Category, address, fields},
    text,
    workflow::{
        drafts::{
            composing::{self, About, Subject},
            incidents::{self, Named},
        },
        typed_time,
    },
};

#[derive(clap::Args)]
pub struct Args {
    /// The feedback type
    #[arg(long = "type", value_name = "TYPE", value_parser = feedback_types(), required_unless_present = "category", requires = "original")]
    feedback_type: Option<String>,
    /// The message to report, or - for standard input
    #[arg(long, value_name = "FILE", requires = "feedback_type")]
    original: Option<PathBuf>,
    /// What is reported, for a report without an original: phishing, login-attack, scan and so on
    #[arg(long, value_name = "C", value_parser = Category::from_typed, conflicts_with_all = ["feedback_type", "original", "removal_recipient", "field", "headers_only", "seven_bit", "redact"])]
    category: Option<Category>,
    /// A URL to report; it is never opened
    #[arg(long, value_name = "URL", value_parser = incidents::url, requires = "category")]
    url: Vec<String>,
    /// A log, or - for standard input; only the reported addresses' lines go, without our hosts and users
    #[arg(long, value_name = "FILE", requires = "category")]
    log: Option<PathBuf>,
    /// When it happened [default: by the log; for a URL, now]
    #[arg(long, value_name = "TIME", requires = "category")]
    time: Option<String>,
    /// The zone of the log's times, if they name none, such as Europe/Berlin or +01:00
    #[arg(
        long,
        value_name = "ZONE",
        requires = "log",
        allow_hyphen_values = true
    )]
    zone: Option<String>,
    /// The format [default: for a mail, ARF unless the contacts table says xarf; otherwise XARF where it can be]
    #[arg(long = "as", value_name = "FORMAT", value_parser = ["arf", "xarf"])]
    format: Option<String>,
    /// Who gets the report; `arfdesk contact` suggests addresses
    #[arg(long, value_name = "ADDR", required = true)]
    to: Vec<String>,
    /// Who it is from [default: identity.from in the config]
    #[arg(long, value_name = "ADDR")]
    from: Option<String>,
    /// Your own words, for the first part
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    note: Option<String>,
    /// An address to report. With --original, it overrides the one in the Received lines
    #[arg(long, value_name = "IP")]
    source_ip: Vec<String>,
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

pub(super) fn feedback_types() -> PossibleValuesParser {
    PossibleValuesParser::new(fields::COMPOSABLE.iter().map(|kind| kind.name))
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let desk = &Desk::new(&config.desk);
    let draft = draft(args, config)?;
    let ready = composing::prepare(config, desk, &draft, &draft.items[0])?;
    send_or_print(&ready, args.send, config, desk, out)
}

fn draft(args: &Args, config: &Config) -> anyhow::Result<Draft> {
    let from = sender(args.from.as_deref(), config)?;
    let enclosure = if args.headers_only {
        Enclosure::HeadersOnly
    } else if args.seven_bit {
        Enclosure::SevenBit
    } else {
        Enclosure::Whole
    };
    let (feedback_type, item) = match (args.category, &args.feedback_type, &args.original) {
        (Some(category), ..) => (
            incidents::feedback_type(category),
            incidents::item(incident(args, category, config)?),
        ),
        (None, Some(feedback_type), Some(original)) => (
            feedback_type.as_str(),
            item(args, feedback_type, original, config)?,
        ),
        _ => bail!("give --type and --original, or --category"),
    };
    Ok(Draft {
        feedback_type: feedback_type.to_owned(),
        as_xarf: args.format.as_ref().map(|format| format == "xarf"),
        from,
        to: args.to.join(", "),
        note: args.note.clone().unwrap_or_default(),
        enclosure,
        redact: args.redact,
        redact_remaining: args.redact_remaining,
        items: vec![item],
        ..Draft::default()
    })
}

fn incident(args: &Args, category: Category, config: &Config) -> anyhow::Result<Incident> {
    let address = |typed: &String| {
        address::ip(typed).with_context(|| format!("--source-ip: `{typed}` is not an IP address"))
    };
    let log = args.log.as_deref().map(mailbox::read_one).transpose()?;
    let named = Named {
        urls: args.url.clone(),
        addresses: args
            .source_ip
            .iter()
            .map(address)
            .collect::<Result<_, _>>()?,
        log: log.map(|bytes| text::decode(&bytes, None).into_owned()),
    };
    let mut incident = incidents::incident(config, &named, Some(category))?;
    ensure!(
        !incident.sightings.is_empty(),
        "say what to report with --url, --source-ip or --log"
    );
    let logged: Vec<_> = incident
        .sightings
        .iter()
        .filter(|sighting| sighting.line_count > 0)
        .map(Sighting::source)
        .collect();
    ensure!(
        !named.addresses.is_empty() || logged.len() < 2,
        "the log accuses {}, which may belong to different desks; name this one's with --source-ip: {}",
        text::counted(logged.len(), "source"),
        logged.join(", ")
    );
    incident.zone = args.zone.clone().unwrap_or_default();
    if let Some(typed) = &args.time {
        let time = typed_time::ago(typed, &ZonedDateTime::now()).map_err(anyhow::Error::msg)?;
        incident.time = time.strftime("%F %T UTC").to_string();
        // The operator's time outranks the log's. A port belongs to one line, and its time.
        for sighting in &mut incident.sightings {
            let logged = sighting.last.filter(|last| last.has_zone);
            sighting.source_port.take_if(|_| {
                sighting.line_count > 1 && logged.is_some_and(|last| last.instant != time)
            });
            (sighting.first, sighting.last) = (None, None);
        }
    }
    ensure!(
        !incident.needs_zone() || args.zone.is_some(),
        "the log's times have no zone; give it with --zone, as in --zone UTC or --zone Europe/Berlin"
    );
    Ok(incident)
}

fn item(
    args: &Args,
    feedback_type: &str,
    original: &Path,
    config: &Config,
) -> anyhow::Result<Item> {
    ensure!(
        args.removal_recipient.is_empty() || fields::is_opt_out(feedback_type),
        "--removal-recipient goes only with the opt-out types"
    );
    ensure!(
        args.source_ip.len() < 2,
        "a mail has one source, so give --source-ip once"
    );
    let is_no_file =
        !original.exists() && Named::in_text(&original.to_string_lossy()).log.is_none();
    ensure!(
        !is_no_file,
        "--original takes a saved mail. To report a URL or an address, use --category with --url or --source-ip"
    );
    let subject = Subject::file(mailbox::read_one(original)?);
    let mut item = composing::start_item(config, Purpose::Report, About::Message, subject).item;
    if let Some(ip) = args.source_ip.first() {
        if address::ip(ip) != address::ip(item.field("Source-IP")) {
            item.fields.remove("Source-Port");
        }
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
