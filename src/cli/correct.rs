//! `arfdesk correct`

use std::{io::Write, net::IpAddr, path::PathBuf};

use anyhow::{bail, ensure};
use jiff::Timestamp;

use super::{
    output::{Exit, tell},
    whole_desk::tell_if_kept,
};
use crate::{
    config::Config,
    content_id::ContentId,
    desk::{Act, Desk},
    mailbox::Mailbox,
    present::history,
    report::{Category, Correction},
    text,
    workflow::triage::correcting::{self, Request},
};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Answer {
    Yes,
    No,
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("change").required(true).multiple(true))]
pub struct Args {
    /// The message, or - for standard input. It is not changed
    file: PathBuf,
    /// The offending address; repeat it for a report that accuses several
    #[arg(long, group = "change", value_name = "IP", value_parser = correcting::source_named)]
    source_ip: Vec<IpAddr>,
    /// spam, phishing, malware, login-attack, copyright and so on
    #[arg(long, group = "change", value_name = "C", value_parser = correcting::category_named)]
    category: Option<Category>,
    /// The offending page; repeat it for several
    #[arg(long, group = "change", value_name = "URL", value_parser = correcting::url_named)]
    url: Vec<String>,
    /// When it happened, with a zone, as in '2026-03-08 06:30 UTC'
    #[arg(long, group = "change", value_name = "TIME", value_parser = correcting::time_named)]
    time: Option<Timestamp>,
    /// Whose it is, or `none` if it is not ours
    #[arg(long, group = "change", value_name = "NAME")]
    customer: Option<String>,
    /// Whether it counts as a complaint
    #[arg(long, group = "change", value_enum)]
    complaint: Option<Answer>,
    /// Whether to keep it from every customer; `no` needs --reason
    #[arg(long, group = "change", value_enum)]
    confidential: Option<Answer>,
    /// Why it is confidential, or is not. This goes on the case's timeline
    #[arg(long, value_name = "TEXT", requires = "confidential")]
    reason: Option<String>,
    /// Drop the earlier corrections first, except a confidential mark
    #[arg(long, group = "change")]
    clear: bool,
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let desk = Desk::new(&config.desk);
    let request = request(args)?;
    let message = content_of(args)?;
    if let Some(step) = request.step_for(message, desk.current_decisions()?.as_ref()) {
        let saved = desk.record(vec![Act::on_message(message, step.change)])?;
        tell_if_kept(&saved);
    }
    if let Some(doubt) = request.doubt(&config.index.owners) {
        tell(doubt);
    }
    let outcome = match desk.decisions().correction(message) {
        Some(correction) => history::correction(correction),
        None => "no correction".into(),
    };
    let line = format!("{}: {outcome}", args.file.display());
    writeln!(out, "{}", text::safe(&line))?;
    Ok(Exit::Success)
}

fn request(args: &Args) -> anyhow::Result<Request> {
    let reason = args.reason.as_deref().and_then(correcting::reason_from);
    ensure!(
        args.confidential != Some(Answer::No) || reason.is_some(),
        "--confidential no needs --reason, which says why customers may hear of this mail"
    );
    let request = Request {
        clears: args.clear,
        changes: Correction {
            source_ips: args.source_ip.clone(),
            category: args.category,
            customer: args.customer.as_deref().map(correcting::customer_named),
            is_complaint: args.complaint.map(|answer| answer == Answer::Yes),
            confidential: args.confidential.map(|answer| answer == Answer::Yes),
            reason,
            urls: args.url.clone(),
            time: args.time,
        },
    };
    ensure!(
        !(request.changes.names_an_offence() && args.complaint == Some(Answer::No)),
        "a mail that is no complaint has no source, category, URL, time or customer"
    );
    Ok(request)
}

/// The file is read as the index reads it, so that both give it the same id.
fn content_of(args: &Args) -> anyhow::Result<ContentId> {
    let shown = args.file.display();
    ensure!(
        !args.file.is_dir(),
        "{shown} is a directory; name one message"
    );
    let mailbox = Mailbox::open(&args.file)?;
    let listing = mailbox.listing()?;
    let mut names = listing.names.iter();
    match (names.next(), names.next()) {
        (Some(name), None) => Ok(ContentId::of(&mailbox.read(name)?)),
        (None, _) => bail!("{shown} has no message"),
        (Some(_), Some(_)) => {
            bail!("{shown} has several messages; open it in the console and pick one")
        }
    }
}
