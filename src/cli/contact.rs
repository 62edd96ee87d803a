//! `arfdesk contact`

use std::{io::Write, net::IpAddr, path::PathBuf};

use super::{Exit, tell};
use crate::{
    compose::Purpose,
    config::Config,
    mailbox,
    present::tabular::{self, Format},
    send::contact::{self, Question},
    workflow::composing::{self, About},
};

#[derive(clap::Args)]
pub struct Args {
    /// An IP address, a message, or - for standard input
    #[arg(value_name = "IP|FILE")]
    subject: PathBuf,
    /// The feedback type, for the contacts table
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
    let (feedback_type, may_use_network) = (args.feedback_type.as_str(), !args.offline);
    let findings = match args.subject.to_string_lossy().parse::<IpAddr>() {
        Ok(ip) => {
            let question = Question {
                source_ip: Some(ip.to_canonical()),
                original: None,
                feedback_type,
                may_use_network,
            };
            contact::find(&question, &config.contact, &config.index.reader)
        }
        Err(_) => {
            let (item, _) = composing::item(
                config,
                Purpose::Report,
                About::Enclosed,
                mailbox::read_one(&args.subject)?.into(),
                None,
            );
            composing::contacts(config, &item, feedback_type, may_use_network)
        }
    };
    findings
        .failures
        .iter()
        .chain(&findings.remarks)
        .for_each(tell);
    if findings.suggestions.is_empty() && findings.failures.is_empty() {
        tell("no contact was found");
        return Ok(Exit::No);
    } else if findings.suggestions.is_empty() {
        return Ok(Exit::Later);
    }
    let rows = findings.suggestions.into_iter().map(|found| {
        [
            found.address.into(),
            found.source.into(),
            found.reason.into(),
        ]
    });
    tabular::write(out, args.format, ["address", "source", "reason"], rows)?;
    Ok(Exit::Success)
}
