//! A progress bar on standard error, shown only on a terminal and only once the work has taken a while.

use std::{
    sync::Once,
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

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

    pub fn advance(&self, count: usize, total: usize) {
        if self.started.elapsed() > Duration::from_millis(250) {
            self.shown.call_once(|| {
                self.bar.set_length(total as u64);
                self.bar.set_draw_target(ProgressDrawTarget::stderr());
            });
        }
        self.bar.inc(count as u64);
    }

    /// [`super::tell`], above the bar.
    pub fn tell(&self, message: impl std::fmt::Display) {
        self.bar.suspend(|| super::tell(message));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
