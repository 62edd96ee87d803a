//! The command line: its arguments, and one file for each subcommand.
//!
//! [`run`] loads the config and calls the subcommand's own `run`, which writes to standard output and gives an `output::Exit`.
//! Those that list mail start from `selection`, and those on cases from `whole_desk`. Those that write a mail end in
//! `send_or_print`.

mod case;
mod cases;
mod check;
mod compose;
mod contact;
mod correct;
mod desk;
mod doctor;
mod events;
mod fetch;
mod generate;
mod init;
mod list;
mod login;
mod measures;
mod outbox;
pub mod output;
mod progress;
mod report;
mod retention;
mod rules;
mod selection;
mod send_or_print;
mod show;
mod stats;
mod summary;
mod suppressions;
mod whole_desk;

use std::{
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use clap::{Parser, Subcommand};

use self::output::Exit;
use crate::config::{Config, Dirs};

const OUTPUT_BUFFER_BYTES: usize = 64 * 1024;

/// A terminal console for abuse desks: read, triage and send email feedback reports (ARF)
#[derive(Parser)]
#[command(
    name = "arfdesk",
    version,
    after_help = "Start with `arfdesk --demo`, and press ? for the keys."
)]
pub struct Args {
    #[command(flatten)]
    pub console: ConsoleArgs,
    /// Use this config file
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(clap::Args)]
pub struct ConsoleArgs {
    /// A Maildir, a folder of messages, an mbox or one message [default: the config's, $MAILDIR, ~/Maildir]
    pub path: Option<PathBuf>,
    /// Open a temporary mailbox of sample reports; nothing leaves the machine
    #[arg(long, conflicts_with = "path")]
    pub demo: bool,
    /// Start on every folder but Sent, Drafts, Trash and Junk
    #[arg(long)]
    pub all_folders: bool,
    /// Change nothing in the mailbox
    #[arg(long)]
    pub read_only: bool,
    /// default, dark, light, high-contrast, monochrome, or a theme of your own
    #[arg(long, value_name = "NAME")]
    pub theme: Option<String>,
}

#[derive(Subcommand)]
pub enum Command {
    /// List the messages of a mailbox, newest first
    List(list::Args),
    /// List the events in the reports, one a row, newest first
    Events(events::Args),
    /// Show one message, decoded
    Show(show::Args),
    /// Say what is wrong with reports; exit 1 if one has an error
    Check(check::Args),
    /// Count reports by a key, largest first
    Stats(stats::Args),
    /// List who to stop mailing, from complaints and opt-outs
    Suppressions(suppressions::Args),
    /// Change what a message is counted as; the mail itself stays as it is
    Correct(correct::Args),
    /// List the cases that are not closed, the most urgent first
    Cases(cases::Args),
    /// Show one case, act on it, or open one by hand
    Case(case::Args),
    /// List the measures that are in force, the oldest first
    Measures(measures::Args),
    /// Apply the rules of the config, or take back what one did
    #[command(subcommand)]
    Rules(rules::Command),
    /// Give a period's numbers: reports, offenders, cases, and how quickly they were handled
    Summary(summary::Args),
    /// Write a report about a message, a URL, an address or a log, and print or send it
    Compose(Box<compose::Args>),
    /// Report each spam of a folder to its desk, once
    Report(report::Args),
    /// Suggest whom to report an address or a message to; this asks DNS and RDAP
    Contact(contact::Args),
    /// List, send or discard messages that have not left yet
    #[command(subcommand)]
    Outbox(outbox::Command),
    /// Copy or merge the desk store
    #[command(subcommand)]
    Desk(desk::Command),
    /// Copy new mail from the IMAP accounts into the Maildir; changes nothing on a server
    Fetch(fetch::Args),
    /// Remove mail that is older than retention.keep; without --yes, only say what would go
    Expire(retention::ExpireArgs),
    /// Remove one person's mail and words; without --yes, only say what would go
    Erase(retention::EraseArgs),
    /// Sign in to an OAuth provider, such as Microsoft 365 or Google
    Login(login::Args),
    /// Write a commented config file; on a terminal, ask where the mail is
    Init,
    /// Check the config, the mailbox, permissions, the logins and the DKIM key; sends nothing
    Doctor,
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

/// Checks the part of the config that only the console understands.
pub type ConsoleCheck = fn(&Config) -> anyhow::Result<()>;

fn load_config(file: Option<&Path>, console_check: ConsoleCheck) -> anyhow::Result<Config> {
    let config = Config::load(file, Dirs::of_user()?)?;
    console_check(&config)?;
    Ok(config)
}

pub fn run(
    command: Command,
    config_file: Option<PathBuf>,
    console_check: ConsoleCheck,
) -> anyhow::Result<Exit> {
    // Each subcommand asks for the config itself, since some must work when it is broken.
    let config = || load_config(config_file.as_deref(), console_check);
    let mut stdout = BufWriter::with_capacity(OUTPUT_BUFFER_BYTES, io::stdout().lock());
    let out = &mut stdout;
    let exit = match command {
        Command::List(args) => list::run(&args, &config()?, out),
        Command::Events(args) => events::run(&args, &config()?, out),
        Command::Show(args) => show::run(&args, &config()?, out),
        Command::Correct(args) => correct::run(&args, &config()?, out),
        Command::Cases(args) => cases::run(&args, &config()?, out),
        Command::Case(args) => case::run(&args, &config()?, out),
        Command::Measures(args) => measures::run(&args, &config()?, out),
        Command::Rules(command) => rules::run(&command, &config()?, out),
        Command::Summary(args) => summary::run(&args, &config()?, out),
        Command::Check(args) => check::run(&args, &config()?, out),
        Command::Stats(args) => stats::run(&args, &config()?, out),
        Command::Suppressions(args) => suppressions::run(&args, &config()?, out),
        Command::Compose(args) => compose::run(&args, &config()?, out),
        Command::Report(args) => report::run(&args, &config()?, out),
        Command::Contact(args) => contact::run(&args, &config()?, out),
        Command::Outbox(command) => outbox::run(&command, &config()?, out),
        Command::Desk(command) => desk::run(&command, &config()?, out),
        Command::Fetch(args) => fetch::run(&args, &config()?, out),
        Command::Login(args) => login::run(&args, &config()?, out),
        Command::Expire(args) => retention::expire(&args, &config()?, out),
        Command::Erase(args) => retention::erase(&args, &config()?, out),
        Command::Init => init::run(config_file, out),
        Command::Doctor => doctor::run(config(), out),
        Command::Completions { shell } => generate::completions::<Args>(shell, out),
        Command::Man => generate::man::<Args>(out),
    }?;
    out.flush()?;
    Ok(exit)
}
