//! `arfdesk rules`

use std::{
    io::Write,
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
        mpsc,
    },
    thread,
};

use anyhow::ensure;
use jiff::ZonedDateTime;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::{
    output::{Exit, tell},
    progress::Progress,
    whole_desk::WholeDesk,
};
use crate::{
    config::Config,
    desk::Desk,
    index::{shared::SharedTable, updates::Update},
    text::{self, counted},
    workflow::{
        background::{
            desk_sync::{DeskNews, DeskSync},
            fetching::{self, FetchNews, Poller},
            upkeep::{self, Upkeep, UpkeepMode},
        },
        live_index::{LiveIndex, News},
        queries::opened::Opened,
        rules::{Mode, PassReport, RuleContext, Rules, Target, undo},
        typed_time,
    },
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Apply each rule to the messages and cases that it has not acted on yet, in all folders
    Run {
        /// The Maildir, or another tree of folders [default: the console's]
        path: Option<PathBuf>,
        /// Show what would be done, and change nothing
        #[arg(long, conflicts_with = "watch")]
        dry_run: bool,
        /// Keep running, and act on mail as it arrives
        #[arg(long)]
        watch: bool,
        /// Send the notices, reminders and receipts that need no person; all others stay drafts
        #[arg(long, conflicts_with = "dry_run")]
        send: bool,
    },
    /// Take back what a rule has done, and list what cannot be taken back
    Undo {
        /// The rule's name
        name: String,
        /// The Maildir, or another tree of folders [default: the console's]
        path: Option<PathBuf>,
        /// A length of time before now, such as 12h, or a time
        #[arg(long, value_name = "WHEN")]
        since: String,
        /// Show what would be taken back, and change nothing
        #[arg(long)]
        dry_run: bool,
    },
}

pub fn run(command: &Command, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let mode_of = |dry_run: &bool| if *dry_run { Mode::DryRun } else { Mode::Act };
    let (path, mode, watch, sends) = match command {
        Command::Run {
            path,
            dry_run,
            watch,
            send,
        } => (path, mode_of(dry_run), watch, *send),
        Command::Undo {
            name,
            path,
            since,
            dry_run,
        } => {
            return undo(
                name,
                since,
                &open(path.as_deref(), mode_of(dry_run), config)?,
                mode_of(dry_run),
                out,
            );
        }
    };
    ensure!(
        !sends || config.send.transport.is_some(),
        "sending is not set up; `arfdesk init` writes a config"
    );
    if config.rules.is_empty() {
        tell(format_args!(
            "{} has no [[rules]]",
            config.source.path.display()
        ));
    }
    if *watch {
        return keep_running(path.as_deref(), sends, config, out);
    }
    let whole = open(path.as_deref(), mode, config)?;
    let is_signalled = catch_signals()?;
    let _connection = config.send.keep_connection();
    let table = &whole.opened.table;
    let pass = Rules::default().run(RuleContext {
        casework: whole.casework(),
        archive: &whole.opened.archive,
        mode,
        sends,
        take_renames: &|renames| table.write().apply(Update::Renamed(renames)),
        is_ending: &|| is_signalled.load(Ordering::Relaxed),
    });
    write_pass(&pass, mode, table, out)?;
    if is_signalled.load(Ordering::Relaxed) {
        tell("stopped early; the next run does the rest");
        return Ok(Exit::Later);
    }
    if !pass.problems.is_empty() {
        return Ok(Exit::Trouble);
    }
    // Standard output stays empty, so that cron has nothing to mail.
    if pass.outcomes.is_empty() && mode == Mode::DryRun {
        tell("no rule has anything to do");
    }
    Ok(Exit::Success)
}

fn open<'a>(path: Option<&Path>, mode: Mode, config: &'a Config) -> anyhow::Result<WholeDesk<'a>> {
    match mode {
        Mode::Act => WholeDesk::open(path, config),
        Mode::DryRun => WholeDesk::only_look(path, config),
    }
}

fn undo(
    name: &str,
    since: &str,
    whole: &WholeDesk,
    mode: Mode,
    out: &mut dyn Write,
) -> anyhow::Result<Exit> {
    let since = typed_time::ago(since, &ZonedDateTime::now()).map_err(anyhow::Error::msg)?;
    let table = &whole.opened.table;
    let context = RuleContext {
        casework: whole.casework(),
        archive: &whole.opened.archive,
        mode,
        sends: false,
        take_renames: &|renames| table.write().apply(Update::Renamed(renames)),
        is_ending: &|| false,
    };
    let entries = undo::entries_of(context, name, since)?;
    let is_known = !entries.is_empty() || whole.config.rules.iter().any(|rule| rule.name == name);
    ensure!(
        is_known,
        "the config has no rule `{name}`, and none of that name has acted in that time"
    );
    // The rule may have moved mail to the trash.
    whole
        .opened
        .load_the_rest(whole.config, &whole.desk.decisions(), &Progress::new()?)?;
    let report = undo::undo(context, name, &entries)?;
    let verb = if mode == Mode::Act {
        "Took"
    } else {
        "Would take"
    };
    writeln!(
        out,
        "{verb} back {}",
        counted(report.taken_back.len(), "change")
    )?;
    let write_lines = |lines: &[String], out: &mut dyn Write| {
        lines
            .iter()
            .try_for_each(|line| writeln!(out, "  {}", text::safe(line)))
    };
    write_lines(&report.taken_back, out)?;
    if !report.kept.is_empty() {
        writeln!(
            out,
            "Cannot take back {}",
            counted(report.kept.len(), "change")
        )?;
        write_lines(&report.kept, out)?;
    }
    report.problems.iter().for_each(tell);
    Ok(if report.problems.is_empty() {
        Exit::Success
    } else {
        Exit::Trouble
    })
}

/// The first signal lets what is claimed be finished. A second one ends the program at once.
fn catch_signals() -> std::io::Result<Arc<AtomicBool>> {
    let is_signalled = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        signal_hook::flag::register_conditional_default(signal, Arc::clone(&is_signalled))?;
        signal_hook::flag::register(signal, Arc::clone(&is_signalled))?;
    }
    Ok(is_signalled)
}

fn keep_running(
    path: Option<&Path>,
    sends: bool,
    config: &Config,
    out: &mut dyn Write,
) -> anyhow::Result<Exit> {
    let path = config.mailbox_or_default(path)?;
    let (_lifeline, polling) = mpsc::channel();
    if let Some(maildir) = fetching::maildir_for(&path, config) {
        let poller = Poller::new(maildir, config)?;
        let tell_trouble = |news| {
            if let FetchNews::StatusMessage(status_message) = news {
                tell(status_message.text);
            }
        };
        thread::spawn(move || poller.run(&polling, &tell_trouble));
    }
    let opened = Opened::at(&path, config)?;
    let is_signalled = catch_signals()?;
    let is_ending = || is_signalled.load(Ordering::Relaxed);
    let desk = Desk::new(&config.desk);
    let listener = Arc::new(|news| {
        if let News::StatusMessage(status_message) = news {
            tell(status_message.text);
        }
    });
    let index = LiveIndex::start(&opened, &Arc::new(config.clone()), &desk, listener);
    let mut desk_sync = DeskSync::new(desk.clone());
    let mut upkeep = Upkeep::new(
        &opened,
        &index,
        config,
        &desk,
        if sends {
            UpkeepMode::Sending
        } else {
            UpkeepMode::All
        },
    );
    while !is_ending() {
        // A failure becomes the outage that the news tells of.
        let _ = desk.catch_up();
        for news in desk_sync.news() {
            match news {
                DeskNews::Outage(Some(outage)) => {
                    tell(format_args!("the rules wait: {}", outage.cause))
                }
                DeskNews::Outage(None) => tell("the desk is back"),
                DeskNews::Decisions(_) | DeskNews::FirstRead | DeskNews::StatusMessage(_) => {}
            }
        }
        if let Some(pass) = upkeep.run_if_due(&is_ending) {
            write_pass(&pass, Mode::Act, &opened.table, out)?;
            out.flush()?;
        }
        thread::sleep(upkeep::PAUSE);
    }
    index.close();
    Ok(Exit::Success)
}

fn write_pass(
    pass: &PassReport,
    mode: Mode,
    table: &SharedTable,
    out: &mut dyn Write,
) -> std::io::Result<()> {
    for sentence in pass.problems.iter().chain(&pass.remarks) {
        tell(sentence);
    }
    let verb = match mode {
        Mode::Act => "acted",
        Mode::DryRun => "would act",
    };
    for outcome in &pass.outcomes {
        let heading = format!(
            "Rule {} {verb} on {}: {}",
            outcome.rule,
            outcome.extent(),
            outcome.actions
        );
        writeln!(out, "{}", text::safe(&heading))?;
        for target in &outcome.targets {
            let name = match target {
                Target::Case { id, offender } => format!("case {id}  {offender}"),
                Target::Message(message) => table.read().path_of(*message).display().to_string(),
            };
            writeln!(out, "  {}", text::safe(&name))?;
        }
        let drafted = counted(outcome.drafts, "mail");
        match (outcome.drafts, outcome.sent) {
            (0, 0) => {}
            (_, 0) => writeln!(out, "  drafted {drafted}, and sent nothing")?,
            (_, sent) => writeln!(
                out,
                "  sent {}, and drafted {drafted}",
                counted(sent, "mail")
            )?,
        }
    }
    Ok(())
}
