//! When to draw: at once after a lone key, less often while a key is held, and never when nothing happened.

use std::time::{Duration, Instant};

use crate::tui::framework::{
    effect::{Event, Input},
    key::Key,
};

/// The same key again within this time is a held key.
const REPEAT: Duration = Duration::from_millis(70);
/// Fewer repeats than this are just quick typing.
const FEWEST_REPEATS_HELD: usize = 4;

#[derive(Clone, Copy)]
struct LastKey {
    key: Key,
    at: Instant,
    times_in_a_row: usize,
}

pub struct FrameThrottle {
    /// SSH buffers megabytes, so writing never blocks, however slow the link. There the terminal is asked to answer
    /// each frame, and the next waits for that answer. Elsewhere a slow terminal blocks the write itself.
    asks_terminal: bool,
    is_frame_in_transit: bool,
    is_stale: bool,
    last_key: Option<LastKey>,
}

impl FrameThrottle {
    pub fn new() -> Self {
        Self {
            asks_terminal: std::env::var_os("SSH_CONNECTION").is_some(),
            is_frame_in_transit: false,
            is_stale: false,
            last_key: None,
        }
    }

    pub fn note(&mut self, event: &Event) {
        self.is_stale = true;
        let Event::Input(Input::Key(key)) = *event else {
            return;
        };
        let is_repeat = |last: &LastKey| {
            last.key == key && (self.is_frame_in_transit || last.at.elapsed() < REPEAT)
        };
        let times_before = self
            .last_key
            .filter(is_repeat)
            .map_or(0, |last| last.times_in_a_row);
        self.last_key = Some(LastKey {
            key,
            at: Instant::now(),
            times_in_a_row: times_before + 1,
        });
    }

    pub fn is_frame_due(&self) -> bool {
        self.is_stale && !self.is_frame_in_transit
    }

    /// Says whether to ask the terminal for an answer to the frame, which took so many bytes.
    pub fn note_frame(&mut self, bytes: usize) -> bool {
        let is_held = |last: LastKey| {
            last.times_in_a_row >= FEWEST_REPEATS_HELD && last.at.elapsed() < REPEAT
        };
        self.is_stale = false;
        self.is_frame_in_transit =
            self.asks_terminal && self.last_key.is_some_and(is_held) && bytes > 0;
        self.is_frame_in_transit
    }

    /// A terminal that did not answer is not asked again.
    pub fn note_arrival(&mut self, has_answered: bool) {
        self.is_frame_in_transit = false;
        self.asks_terminal = has_answered;
        if let Some(last) = &mut self.last_key {
            last.at = Instant::now();
        }
    }
}
