//! What the messages of one program share: the pause between them, and perhaps one connection.

use std::{
    fmt,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    thread,
    time::{Duration, Instant},
};

use lettre::transport::smtp::commands::Rset;

use super::session::Session;

#[derive(Default)]
struct State {
    last_sent: Option<Instant>,
    keeps_session: bool,
    idle: Option<Session>,
}

#[derive(Clone, Default)]
pub struct Pacing {
    /// The least time from one message to the next.
    pub interval: Duration,
    state: Arc<Mutex<State>>,
}

/// While this lives, messages share one connection.
pub struct KeptConnection(Pacing);

impl Pacing {
    pub fn new(interval: Duration) -> Self {
        Self {
            interval,
            ..Self::default()
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn keep_connection(&self) -> KeptConnection {
        self.state().keeps_session = true;
        KeptConnection(self.clone())
    }

    pub(super) fn wait_for_turn(&self) {
        let mut state = self.state();
        if let Some(last) = state.last_sent {
            thread::sleep(self.interval.saturating_sub(last.elapsed()));
        }
        state.last_sent = Some(Instant::now());
    }

    /// The last message's session, if the server still answers on it.
    pub(super) fn idle_session(&self) -> Option<Session> {
        let mut session = self.state().idle.take()?;
        let is_alive = session
            .connection
            .command(Rset)
            .is_ok_and(|reply| reply.is_success());
        is_alive.then_some(session)
    }

    pub(super) fn put_aside(&self, session: Session) {
        let mut state = self.state();
        state.idle = state.keeps_session.then_some(session);
    }
}

impl Drop for KeptConnection {
    fn drop(&mut self) {
        let mut state = self.0.state();
        state.keeps_session = false;
        state.idle = None;
    }
}

impl fmt::Debug for Pacing {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Pacing")
            .field("interval", &self.interval)
            .finish_non_exhaustive()
    }
}
