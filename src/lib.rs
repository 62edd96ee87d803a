//! A terminal console for abuse desks: read, triage and send email feedback reports (ARF, RFC 5965).
//!
//! The interface for other programs is the command line and its JSON. docs/architecture.md maps the modules.

mod address_hash;
mod cli;
mod command;
mod compose;
mod config;
mod content_id;
mod demo;
mod desk;
mod disk;
mod fetch;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod index;
mod login;
mod mailbox;
mod oauth;
mod present;
mod report;
mod send;
mod sorting;
mod spreadsheet;
mod text;
mod tls;
mod tui;
mod workflow;

use std::{io, process::ExitCode};

use clap::Parser;

/// Runs arfdesk with the process's arguments, and gives its exit code.
pub fn run() -> ExitCode {
    let args = cli::Args::parse();
    let outcome = match args.command {
        // There the flag is the console's, and to pass it over would give a short answer.
        Some(_) if args.console.all_folders => {
            Err(anyhow::anyhow!("put --all-folders after the subcommand"))
        }
        Some(command) => cli::run(command, args.config, tui::check_config),
        None => {
            tui::run(&args.console, args.config.as_deref()).map(|()| cli::output::Exit::Success)
        }
    };
    let exit = outcome.unwrap_or_else(|error| {
        // A reader that has seen enough, such as `head`, is no failure.
        if error
            .downcast_ref::<io::Error>()
            .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
        {
            return cli::output::Exit::Success;
        }
        cli::output::tell(format_args!("{error:#}"));
        if error.chain().any(workflow::error::is_desk_away) {
            return cli::output::Exit::Later;
        }
        cli::output::Exit::Trouble
    });
    ExitCode::from(exit as u8)
}
