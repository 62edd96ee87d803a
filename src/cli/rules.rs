//! `arfdesk rules`

use std::{
    io::Write,
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::{
    output::{Exit, tell},
    whole_desk::WholeDesk,
};
use crate::{
    config::Config,
    desk::Desk,
    index::{shared::SharedTable, updates::Update},
    text::{self, counted},
    workflow::{
        desk_sync::{DeskNews, DeskSync},
        live_index::{LiveIndex, News},
        opened::Opened,
        rules::{Mode, PassReport, RuleContext, Rules, Target},
        upkeep::{self, Upkeep, UpkeepMode},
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
    },
}

pub fn run(command: &Command, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let Command::Run {
        path,
        dry_run,
        watch,
    } = command;
    if config.rules.is_empty() {
        tell(format_args!(
            "{} has no [[rules]]",
            config.source.path.display()
        ));
    }
    if *watch {
        return keep_running(path.as_deref(), config, out);
    }
    let mode = if *dry_run { Mode::DryRun } else { Mode::Act };
    let whole = match mode {
        Mode::Act => WholeDesk::open(path.as_deref(), config)?,
        Mode::DryRun => WholeDesk::only_look(path.as_deref(), config)?,
    };
    let is_signalled = catch_signals()?;
    let table = &whole.opened.table;
    let round = Rules::default().run(RuleContext {
        casework: whole.casework(),
        archive: &whole.opened.archive,
        mode,
        take_renames: &|renames| table.write().apply(Update::Renamed(renames)),
        is_ending: &|| is_signalled.load(Ordering::Relaxed),
    });
    write_round(&round, mode, table, out)?;
    if is_signalled.load(Ordering::Relaxed) {
        tell("stopped early; the next run does the rest");
        return Ok(Exit::Later);
    }
    if !round.problems.is_empty() {
        return Ok(Exit::Trouble);
    }
    // Standard output stays empty, so that cron has nothing to mail.
    if round.outcome.is_empty() && mode == Mode::DryRun {
        tell("no rule has anything to do");
    }
    Ok(Exit::Success)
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

fn keep_running(path: Option<&Path>, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    let opened = Opened::at(&config.mailbox_or_default(path)?, config)?;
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
    let mut upkeep = Upkeep::new(&opened, &index, config, &desk, UpkeepMode::All);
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
        if let Some(round) = upkeep.run_if_due(&is_ending) {
            write_round(&round, Mode::Act, &opened.table, out)?;
            out.flush()?;
        }
        thread::sleep(upkeep::PAUSE);
    }
    index.close();
    Ok(Exit::Success)
}

fn write_round(
    round: &PassReport,
    mode: Mode,
    table: &SharedTable,
    out: &mut dyn Write,
) -> std::io::Result<()> {
    for sentence in round.problems.iter().chain(&round.remarks) {
        tell(sentence);
    }
    let verb = match mode {
        Mode::Act => "acted",
        Mode::DryRun => "would act",
    };
    for deeds in &round.outcome {
        let heading = format!(
            "Rule {} {verb} on {}: {}",
            deeds.rule,
            deeds.extent(),
            deeds.actions
        );
        writeln!(out, "{}", text::safe(&heading))?;
        for target in &deeds.targets {
            let name = match target {
                Target::Case { id, offender } => format!("case {id}  {offender}"),
                Target::Message(message) => table.read().path_of(*message).display().to_string(),
            };
            writeln!(out, "  {}", text::safe(&name))?;
        }
        if deeds.drafts > 0 {
            writeln!(
                out,
                "  drafted {}, and sent nothing",
                counted(deeds.drafts, "notice")
            )?;
        }
    }
    Ok(())
}
