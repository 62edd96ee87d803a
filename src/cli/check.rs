//! `arfdesk check`

use std::{
    io::{self, IsTerminal, Write},
    path::{Path, PathBuf},
};

use super::{
    output::{Exit, tell},
    progress::Progress,
};
use crate::{
    config::Config,
    mailbox::{Kind, Mailbox},
    report::{
        Report,
        warning::{Code, Severity},
    },
    text,
    workflow::queries::opened::ScanObserver,
};

#[derive(clap::Args)]
pub struct Args {
    /// Messages or whole mailboxes, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

#[derive(Default)]
struct Findings {
    has_error: bool,
    has_unreadable_file: bool,
}

/// A file that cannot be read is reported and skipped, and outranks errors in the others.
pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let mut findings = Findings::default();
    for path in &args.files {
        check_mailbox(path, config, &mut findings, out)?;
    }
    Ok(if findings.has_unreadable_file {
        Exit::Trouble
    } else if findings.has_error {
        Exit::No
    } else {
        Exit::Success
    })
}

fn check_mailbox(
    path: &Path,
    config: &Config,
    findings: &mut Findings,
    out: &mut dyn Write,
) -> anyhow::Result<()> {
    let opened = Mailbox::open(path).and_then(|mailbox| Ok((mailbox.listing()?, mailbox)));
    let (listing, mailbox) = match opened {
        Ok(opened) => opened,
        Err(error) => {
            tell(error);
            findings.has_unreadable_file = true;
            return Ok(());
        }
    };
    for skipped in &listing.skipped {
        tell(skipped);
    }
    // On a terminal, the findings themselves show the progress.
    let progress = Progress::new()?;
    progress.listed(listing.names.len());
    let shows_progress = !io::stdout().is_terminal();
    for (index, name) in listing.names.iter().enumerate() {
        if shows_progress {
            progress.found(1, 1);
        }
        let mut label = mailbox.file_of(name).display().to_string();
        if mailbox.kind == Kind::Mbox && listing.names.len() > 1 {
            label += &format!(" #{}", index + 1);
        }
        match mailbox.read(name) {
            Ok(bytes) => {
                let report = config.index.read(Ok(bytes)).report;
                findings.has_error |= report.warnings.count(Severity::Error) > 0;
                write_warnings(&label, &report, out)?;
            }
            Err(error) => {
                tell(error);
                findings.has_unreadable_file = true;
            }
        }
    }
    Ok(())
}

fn write_warnings(label: &str, report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut say = |words: &str| writeln!(out, "{}", text::safe(&format!("{label}: {words}")));
    // A report about an old mail has no fault. That note is for whoever handles its case.
    let faults = report
        .warnings
        .iter()
        .filter(|warning| warning.code != Code::OldIncident);
    if faults.clone().next().is_none() {
        return say("ok");
    }
    for warning in faults {
        let code = warning.code;
        say(&format!(
            "{}: {} [{}]",
            code.severity().name(),
            warning.explained(),
            code.name()
        ))?;
    }
    Ok(())
}
