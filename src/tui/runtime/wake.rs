//! How the other threads wake the main loop.

use std::sync::mpsc::Sender;

use crate::tui::framework::{app_state::News, effect::Event};

pub enum Wake {
    Event(Event),
    /// The terminal has taken in the last frame, or has not said so in time.
    FrameArrived {
        has_answered: bool,
    },
    /// A signal has come, or the terminal is gone.
    Stop,
}

#[derive(Clone)]
pub struct Waker(pub Sender<Wake>);

impl Waker {
    /// Once the loop has ended there is nobody to wake.
    pub fn wake(&self, wake: Wake) {
        let _ = self.0.send(wake);
    }

    pub fn tell(&self, event: Event) {
        self.wake(Wake::Event(event));
    }

    pub fn tell_news(&self, news: News) {
        self.tell(Event::News(news));
    }
}
