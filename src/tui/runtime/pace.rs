//! When to draw: at once after a lone key, less often while keys stream in, and never when nothing happened.

use std::time::{Duration, Instant};

use crate::{config::Config, tui::state::event::Event};

/// Input closer together than this is a held key.
const REPEAT: Duration = Duration::from_millis(70);
const SHORTEST_FRAME: Duration = Duration::from_millis(8);

pub struct Pace {
    /// SSH buffers megabytes, so a slow link cannot be felt from here, and the rate has to be assumed.
    bytes_per_second: Option<u32>,
    is_stale: bool,
    last_input: Option<Instant>,
    is_repeating: bool,
    /// When the last frame was drawn, and when the link will have carried it.
    drawn: Instant,
    carried: Instant,
}

impl Pace {
    pub fn new(config: &Config) -> Self {
        let bytes_per_second =
            std::env::var_os("SSH_CONNECTION").map(|_| config.ui.ssh_bytes_per_second.map_or(32_000, u32::from));
        Self {
            bytes_per_second,
            is_stale: false,
            last_input: None,
            is_repeating: false,
            drawn: Instant::now(),
            carried: Instant::now(),
        }
    }

    pub fn note(&mut self, event: &Event) {
        self.is_stale = true;
        if matches!(event, Event::Input(_)) {
            self.is_repeating = self.last_input.replace(Instant::now()).is_some_and(|last| last.elapsed() < REPEAT);
        }
    }

    /// How long until the next frame is due; `None` if none is.
    pub fn wait(&self) -> Option<Duration> {
        let due = match self.last_input.filter(|_| self.is_repeating) {
            Some(last) => self.carried.max(self.drawn + SHORTEST_FRAME).min(last + REPEAT),
            None => self.drawn,
        };
        self.is_stale.then(|| due.saturating_duration_since(Instant::now()))
    }

    pub fn drew(&mut self, bytes: usize) {
        (self.is_stale, self.drawn) = (false, Instant::now());
        if let Some(rate) = self.bytes_per_second {
            self.carried = self.carried.max(self.drawn) + Duration::from_secs_f64(bytes as f64 / f64::from(rate));
        }
    }
}
