//! `arfdesk desk`

use std::io::Write;

use anyhow::{anyhow, ensure};

use super::output::Exit;
use crate::{
    config::Config,
    desk::{self, Copied},
    text::thousands,
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add a desk's notes, cases and history to another desk, whole or not at all
    Copy {
        /// A PostgreSQL URL, or a desk file
        #[arg(long, value_name = "URL|FILE")]
        to: String,
        /// The desk to read [default: the config's]
        #[arg(long, value_name = "URL|FILE")]
        from: Option<String>,
    },
}

pub fn run(command: &Command, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let Command::Copy { to, from } = command;
    let desk_at = |text: &str, flag: &str| {
        let options = config.dirs.desk_at(text, &config.desk);
        options.map_err(|problem| anyhow!("{flag}: {problem}"))
    };
    let source = match from {
        Some(from) => desk_at(from, "--from")?,
        None => config.desk.clone(),
    };
    let destination = desk_at(to, "--to")?;
    let Copied { added, comparison } = desk::copy(&source, &destination)?;
    let all = thousands(comparison.all());
    ensure!(
        comparison.missing == 0,
        "the copy is not whole: the destination lacks {} of the source's {all} entries",
        thousands(comparison.missing)
    );
    writeln!(out, "Added {} of {all} entries.", thousands(added))?;
    writeln!(
        out,
        "Compared the two desks: the destination has every entry of the source."
    )?;
    if comparison.done_on_both > 0 {
        writeln!(
            out,
            "For {} of them, such as the opening of a case, it keeps its own record of the same step.",
            thousands(comparison.done_on_both)
        )?;
    }
    if destination.kept_dir != config.desk.kept_dir {
        writeln!(
            out,
            "The config still names another desk. To work on the copy, set `database` under [desk]."
        )?;
    }
    Ok(Exit::Success)
}
