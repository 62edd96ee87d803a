//! A progress bar on standard error, shown only on a terminal and only once the work has taken a while.

use std::{
    sync::Once,
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::output::tell;
use crate::workflow::queries::opened::ScanObserver;

const QUIET_START: Duration = Duration::from_millis(250);

pub struct Progress {
    bar: ProgressBar,
    started: Instant,
    shown: Once,
    asking: Once,
}

impl Progress {
    pub fn new() -> anyhow::Result<Self> {
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {human_pos}/{human_len}")?;
        Ok(Self {
            bar: ProgressBar::hidden()
                .with_style(style)
                .with_prefix("Reading"),
            started: Instant::now(),
            shown: Once::new(),
            asking: Once::new(),
        })
    }

    pub fn step(&self, doing: &str, done: usize, total: usize) {
        self.bar.set_prefix(doing.to_owned());
        self.bar.set_length(total as u64);
        self.bar.set_position(done as u64);
        self.show_if_slow();
    }

    fn show_if_slow(&self) {
        if self.started.elapsed() > QUIET_START {
            self.shown
                .call_once(|| self.bar.set_draw_target(ProgressDrawTarget::stderr()));
        }
    }
}

impl ScanObserver for Progress {
    fn listed(&self, entries: usize) {
        self.bar.set_length(entries as u64);
    }

    fn found(&self, messages: usize, _read_anew: usize) {
        self.show_if_slow();
        self.bar.inc(messages as u64);
    }

    fn asking(&self, events_left: usize) {
        self.asking.call_once(|| {
            self.bar.set_prefix("Looking up customers");
            self.bar.set_length(events_left as u64);
        });
        self.show_if_slow();
        let total = self.bar.length().unwrap_or_default();
        self.bar
            .set_position(total.saturating_sub(events_left as u64));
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
