//! `arfdesk fetch`

use std::{cell::RefCell, io::Write, sync::mpsc};

use anyhow::ensure;

use super::{
    output::{Exit, tell},
    progress::Progress,
};
use crate::{
    config::Config,
    fetch::{Observer, Timing},
    text,
    workflow::background::fetching::{self, FetchNews, Poller},
};

#[derive(clap::Args)]
pub struct Args {
    /// Keep running, and fetch each minute
    #[arg(long)]
    watch: bool,
}

pub fn run(args: &Args, config: &Config, out: &mut dyn Write) -> anyhow::Result<Exit> {
    ensure!(
        !config.fetch.is_empty(),
        "{} has no [fetch.NAME], so there is no account to fetch from",
        config.source.path.display()
    );
    let maildir = config.mailbox_or_default(None)?;
    if args.watch {
        let (_lifeline, never_ending) = mpsc::channel();
        let out = RefCell::new(out);
        Poller::new(maildir, config)?.run(&never_ending, &|news| match news {
            FetchNews::Round(outcome) if outcome.stored > 0 => {
                let mut out = out.borrow_mut();
                // Fetching goes on although nobody reads of it.
                let _ =
                    writeln!(out, "{}", text::safe(&outcome.in_words())).and_then(|()| out.flush());
            }
            FetchNews::StatusMessage(status_message) => tell(status_message.text),
            _ => {}
        });
        return Ok(Exit::Success);
    }
    let outcomes = fetching::fetcher(&maildir, config)?.round(Timing::Now, &Progress::new()?)?;
    for outcome in &outcomes {
        if outcome.failure.is_none() || outcome.stored > 0 {
            writeln!(out, "{}", text::safe(&outcome.in_words()))?;
        }
        let failure = outcome.failure.as_ref().map(ToString::to_string);
        for sentence in outcome.remarks.iter().chain(&outcome.left).chain(&failure) {
            tell(format_args!("{}: {sentence}", outcome.account));
        }
    }
    let failures = Vec::from_iter(
        outcomes
            .iter()
            .filter_map(|outcome| outcome.failure.as_ref()),
    );
    Ok(if failures.iter().any(|failure| !failure.is_transient()) {
        Exit::Trouble
    } else if !failures.is_empty() {
        Exit::Later
    } else if outcomes.iter().any(|outcome| !outcome.left.is_empty()) {
        Exit::No
    } else {
        Exit::Success
    })
}

impl Observer for Progress {
    fn progress(&self, folder: &str, done: usize, total: usize) {
        self.step(&format!("Fetching {}", text::safe(folder)), done, total);
    }

    fn waiting(&self) {
        tell("waiting for another fetch into this Maildir to end");
    }
}
