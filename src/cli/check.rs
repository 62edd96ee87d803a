//! `arfdesk check`

use std::{
    io::{self, IsTerminal, Write},
    path::PathBuf,
};

use super::{Exit, progress::Progress, tell};
use crate::{
    config::Config,
    disk,
    mailbox::{Kind, Mailbox},
    report::warning::Severity,
    text,
};

#[derive(clap::Args)]
pub struct Args {
    /// Messages or whole mailboxes, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

/// A file that cannot be read is reported and skipped, and outranks errors in the others.
pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let (mut has_error, mut has_trouble) = (false, false);
    let mut skip = |error: disk::Error| {
        tell(error);
        has_trouble = true;
    };
    for path in &args.files {
        let Ok((listing, mailbox)) = Mailbox::open(path)
            .and_then(|mailbox| Ok((mailbox.listing()?, mailbox)))
            .map_err(&mut skip)
        else {
            continue;
        };
        for skipped in &listing.skipped {
            tell(skipped);
        }
        let names = listing.names;
        // On a terminal, the findings themselves show the progress.
        let progress = (!io::stdout().is_terminal())
            .then(Progress::new)
            .transpose()?;
        for (index, name) in names.iter().enumerate() {
            progress
                .iter()
                .for_each(|progress| progress.advance(1, names.len()));
            let Ok(bytes) = mailbox.read(name).map_err(&mut skip) else {
                continue;
            };
            let (report, _) = config.index.read(Ok(bytes));
            let number = if mailbox.kind == Kind::Mbox && names.len() > 1 {
                format!(" #{}", index + 1)
            } else {
                String::new()
            };
            let mut say = |words: &str| {
                writeln!(
                    out,
                    "{}",
                    text::safe(&format!(
                        "{}{number}: {words}",
                        mailbox.file_of(name).display()
                    ))
                )
            };
            for warning in report.warnings.iter() {
                say(&format!(
                    "{}: {} [{}]",
                    warning.code.severity().name(),
                    warning.explained(),
                    warning.code.name()
                ))?;
            }
            if report.warnings.is_empty() {
                say("ok")?;
            }
            has_error |= report.warnings.count(Severity::Error) > 0;
        }
    }
    Ok(match (has_trouble, has_error) {
        (true, _) => Exit::Trouble,
        (_, true) => Exit::No,
        _ => Exit::Success,
    })
}
