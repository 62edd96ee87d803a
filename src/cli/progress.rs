//! A progress bar on standard error, shown only on a terminal and only once the work has taken a while.

use std::{
    sync::Once,
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::output::tell;
use crate::workflow::opened::ScanObserver;

const QUIET_START: Duration = Duration::from_millis(250);

pub struct Progress {
    bar: ProgressBar,
    started: Instant,
    shown: Once,
}

impl Progress {
    pub fn new() -> anyhow::Result<Self> {
        let style = ProgressStyle::with_template("Reading {wide_bar} {human_pos}/{human_len}")?;
        Ok(Self {
            bar: ProgressBar::hidden().with_style(style),
            started: Instant::now(),
            shown: Once::new(),
        })
    }
}

impl ScanObserver for Progress {
    fn listed(&self, entries: usize) {
        self.bar.set_length(entries as u64);
    }

    fn found(&self, messages: usize, _read_anew: usize) {
        if self.started.elapsed() > QUIET_START {
            self.shown
                .call_once(|| self.bar.set_draw_target(ProgressDrawTarget::stderr()));
        }
        self.bar.inc(messages as u64);
    }

    fn skipped(&self, sentence: &str) {
        self.bar.suspend(|| tell(sentence));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
