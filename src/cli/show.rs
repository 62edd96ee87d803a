//! `arfdesk show`

use std::{io::Write, path::PathBuf};

use anyhow::bail;
use jiff::ZonedDateTime;

use super::{Exit, tell};
use crate::{
    config::Config,
    mailbox::Mailbox,
    present::{evidence, json, panes},
    report::{Report, content::Content},
    text,
};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(clap::Args)]
pub struct Args {
    /// A message, an mbox, or - for standard input
    file: PathBuf,
    /// JSON is one object a message
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    if args.file.is_dir() {
        bail!(
            "{} is a directory; `arfdesk list` shows what is in it",
            args.file.display()
        );
    }
    let mailbox = Mailbox::open(&args.file)?;
    let listing = mailbox.listing()?;
    for skipped in &listing.skipped {
        tell(skipped);
    }
    for name in listing.names.iter() {
        let (report, _) = config.index.read(Ok(mailbox.read(name)?));
        match args.format {
            Format::Json => writeln!(
                out,
                "{}",
                json::line(&json::report(&report, &args.file, &config.index.owners))
            )?,
            Format::Text => write_text(&report, config, out)?,
        }
    }
    Ok(Exit::Success)
}

fn write_text(report: &Report, config: &Config, out: &mut dyn Write) -> std::io::Result<()> {
    let (now, original) = (ZonedDateTime::now(), report.original.as_deref());
    let content = original.map(Content::of).unwrap_or_default();
    let sections = [
        Some(("1 Description", panes::description(report))),
        Some((
            "2 Report",
            panes::fields(Default::default(), report, &[], &config.index.owners, &now),
        )),
        Some((
            "3 Original",
            panes::original(original, &content, panes::Header::Main),
        )),
        original
            .filter(|found| found.headers.has("Received"))
            .map(|_| {
                (
                    "Hops",
                    evidence::hops(original, report.facts.source_ip, &config.index.reader, &now),
                )
            }),
        (!content.links.is_empty()).then(|| ("Links", evidence::links(&content))),
        (!content.attachments.is_empty())
            .then(|| ("Attachments", evidence::attachments(&content.attachments))),
        (!report.warnings.is_empty()).then(|| ("Warnings", evidence::warnings(report))),
    ];
    for (title, document) in sections.into_iter().flatten() {
        writeln!(out, "== {title} ==")?;
        // The indent keeps a message from writing a heading of its own.
        for line in document.text().lines() {
            if line.is_empty() {
                out.write_all(b"\n")
            } else {
                writeln!(out, "  {}", text::safe(line))
            }?;
        }
        writeln!(out)?;
    }
    Ok(())
}
