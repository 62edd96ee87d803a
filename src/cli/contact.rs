//! `arfdesk contact`: whom to report an IP address or a message to.

use std::{io::Write, net::IpAddr, path::PathBuf};

use serde_json::Value;

use super::output::{Exit, tell};
use crate::{
    compose::Purpose,
    config::Config,
    mailbox,
    present::tabular::{self, Format},
    send::contact::{self, Findings, Question, Suggestion},
    workflow::drafts::{
        composing::{self, About},
        recipients::{self, Reach},
    },
};

#[derive(clap::Args)]
pub struct Args {
    /// An IP address, a message, or - for standard input
    #[arg(value_name = "IP|FILE")]
    subject: PathBuf,
    /// The feedback type, for the contacts table; fraud also looks up the links' hosts
    #[arg(long = "type", value_name = "TYPE", default_value = "abuse")]
    feedback_type: String,
    /// Use only the contacts table and the message
    #[arg(long)]
    offline: bool,
    /// JSON is one object a line
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let findings = match args.subject.to_string_lossy().parse() {
        Ok(ip) => find_for_address(ip, args, config),
        Err(_) => find_for_message(args, config)?,
    };
    for line in findings.failures.iter().chain(&findings.remarks) {
        tell(line);
    }
    if findings.suggestions.is_empty() {
        // A look-up that got no answer may yet find a contact.
        if !findings.failures.is_empty() {
            return Ok(Exit::Later);
        }
        tell("no contact was found");
        return Ok(Exit::No);
    }
    let rows = findings.suggestions.into_iter().map(row);
    tabular::write(out, args.format, &["address", "source", "reason"], rows)?;
    Ok(Exit::Success)
}

fn row(suggestion: Suggestion) -> [Value; 3] {
    [
        suggestion.address.into(),
        suggestion.source.into(),
        suggestion.reason.into(),
    ]
}

fn find_for_address(ip: IpAddr, args: &Args, config: &Config) -> Findings {
    let question = Question {
        hosts: &[],
        source_ip: Some(ip.to_canonical()),
        original: None,
        feedback_type: &args.feedback_type,
        may_use_network: !args.offline,
    };
    contact::find(&question, &config.contact, &config.index.reader)
}

/// Starts a report as the form would, so that both suggest the same recipients.
fn find_for_message(args: &Args, config: &Config) -> anyhow::Result<Findings> {
    let subject = composing::Subject::file(mailbox::read_one(&args.subject)?);
    let item = composing::start_item(config, Purpose::Report, About::Enclosed, subject).item;
    let reach = if args.offline {
        Reach::Offline
    } else {
        Reach::NetworkAndLinks
    };
    Ok(recipients::find(config, &item, &args.feedback_type, reach))
}
