//! When to draw: at once after a lone key, less often while a key is held, and never when nothing happened.

use std::time::{Duration, Instant};

use crate::tui::state::event::{Event, Input};

/// The same key again within this time is a held key.
const REPEAT: Duration = Duration::from_millis(70);
/// Fewer repeats than this are just quick typing.
const HELD: usize = 4;

pub struct Pace {
    /// SSH buffers megabytes, so writing never blocks, however slow the link. There the terminal is asked to answer
    /// each frame, and the next waits for that answer. Elsewhere a slow terminal blocks the write itself.
    asks_terminal: bool,
    is_in_transit: bool,
    is_stale: bool,
    /// The last key, when it came, and how often in a row.
    last_key: Option<(crate::tui::keys::Key, Instant, usize)>,
}

impl Pace {
    pub fn new() -> Self {
        Self {
            asks_terminal: std::env::var_os("SSH_CONNECTION").is_some(),
            is_in_transit: false,
            is_stale: false,
            last_key: None,
        }
    }

    pub fn note(&mut self, event: &Event) {
        self.is_stale = true;
        if let Event::Input(Input::Key(key)) = event {
            let is_repeat = |&(last, at, _): &(_, Instant, _)| {
                last == *key && (self.is_in_transit || at.elapsed() < REPEAT)
            };
            self.last_key = Some((
                *key,
                Instant::now(),
                self.last_key
                    .filter(is_repeat)
                    .map_or(1, |(.., count)| count + 1),
            ));
        }
    }

    pub fn is_due(&self) -> bool {
        self.is_stale && !self.is_in_transit
    }

    /// Says whether to ask the terminal for an answer to this frame.
    pub fn drew(&mut self, bytes: usize) -> bool {
        let is_held = self
            .last_key
            .is_some_and(|(_, at, count)| count >= HELD && at.elapsed() < REPEAT);
        (self.is_stale, self.is_in_transit) = (false, self.asks_terminal && is_held && bytes > 0);
        self.is_in_transit
    }

    /// A terminal that did not answer is not asked again.
    pub fn arrived(&mut self, has_answered: bool) {
        (self.is_in_transit, self.asks_terminal) = (false, has_answered);
        self.last_key
            .iter_mut()
            .for_each(|(_, at, _)| *at = Instant::now());
    }
}
