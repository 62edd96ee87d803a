//! What the threads that use the terminal know of each other.

use std::sync::{Mutex, atomic::AtomicBool};

use crate::tui::runtime::wake::Waker;

/// Keeps the input thread off the terminal while another program has it.
#[derive(Default)]
pub struct Gate {
    pub is_lent: AtomicBool,
    pub is_closed: AtomicBool,
    pub wants_answer: AtomicBool,
    /// The process was stopped and runs again, so the terminal is to be taken anew.
    pub was_continued: AtomicBool,
    /// The screen no longer shows the last frame.
    pub was_cleared: AtomicBool,
    pub reading: Mutex<()>,
}

/// What the threads that watch the terminal share.
#[derive(Clone)]
pub struct Link {
    pub waker: Waker,
    pub uses_mouse: bool,
}

impl Link {
    pub fn spawn(&self, work: impl FnOnce(Self) + Send + 'static) {
        let link = self.clone();
        std::thread::spawn(move || work(link));
    }
}
