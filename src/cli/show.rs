//! `arfdesk show`

use std::{io::Write, path::PathBuf};

use anyhow::bail;
use jiff::ZonedDateTime;

use super::{
    output::{Exit, tell},
    selection::decisions_if_possible,
};
use crate::{
    config::Config,
    desk::Desk,
    mailbox::Mailbox,
    present::{document::Document, evidence, json, panes},
    report::Report,
    text,
    workflow::customer_lookup::ReportLookups,
};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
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
    let decisions = decisions_if_possible(&Desk::new(&config.desk));
    let mut lookups = ReportLookups::new(&config.index.owners);
    for name in listing.names.iter() {
        let report = config
            .index
            .read_corrected(Ok(mailbox.read(name)?), &decisions)
            .report;
        for problem in lookups.ask_about(&report) {
            tell(problem);
        }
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
    let now = ZonedDateTime::now();
    let original = report.original.as_deref();
    let third = panes::ThirdPane::of(report, 0);
    let content = &third.content;
    let mut fields = panes::fields(Document::default(), report, &[], &config.index.owners, &now);
    panes::add_reasons(report, &mut fields);
    panes::add_sources(report, &mut fields);
    write_section("1 Description", &panes::description(report), out)?;
    write_section("2 Report", &fields, out)?;
    write_section(third.title, third.document(panes::Header::Main), out)?;
    if !report.explanation.quotes.is_empty() {
        write_section("Read from", &evidence::quotes(report), out)?;
    }
    if original.is_some_and(|original| original.headers.has("Received")) {
        let hops = evidence::hops(original, report.facts.source_ip, &config.index.reader, &now);
        write_section("Hops", &hops, out)?;
    }
    if !content.links.is_empty() {
        write_section("Links", &evidence::links(content), out)?;
    }
    if !content.attachments.is_empty() {
        write_section(
            "Attachments",
            &evidence::attachments(&content.attachments),
            out,
        )?;
    }
    if !report.warnings.is_empty() {
        write_section("Warnings", &evidence::warnings(report), out)?;
    }
    Ok(())
}

pub fn write_section(title: &str, document: &Document, out: &mut dyn Write) -> std::io::Result<()> {
    writeln!(out, "== {title} ==")?;
    for line in document.text().lines() {
        // The indent keeps a message from writing a heading of its own.
        let indent = if line.is_empty() { "" } else { "  " };
        writeln!(out, "{indent}{}", text::safe(line))?;
    }
    writeln!(out)
}
