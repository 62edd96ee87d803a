//! The database's password, which is fetched once and then remembered.

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use crate::command;

const TIME_LIMIT: Duration = Duration::from_secs(30);
/// The command may ask for a passphrase, so it must not run on every try to connect.
const PAUSE_BETWEEN_RUNS: Duration = Duration::from_secs(60);

pub enum Password {
    None,
    InUrl(String),
    FromCommand {
        command: String,
        last_run: Mutex<Option<Run>>,
    },
}

pub struct Run {
    outcome: Result<String, String>,
    ended: Instant,
    is_refused: bool,
}

impl Run {
    fn is_worth_repeating(&self) -> bool {
        let has_failed = self.is_refused || self.outcome.is_err();
        has_failed && self.ended.elapsed() >= PAUSE_BETWEEN_RUNS
    }
}

impl Password {
    pub fn get(&self) -> Result<Option<String>, String> {
        match self {
            Self::None => Ok(None),
            Self::InUrl(password) => Ok(Some(password.clone())),
            Self::FromCommand { command, last_run } => {
                let mut last_run = lock(last_run);
                last_run.take_if(|run| run.is_worth_repeating());
                let run = last_run.get_or_insert_with(|| Run {
                    outcome: command::fetch_password(command, TIME_LIMIT),
                    ended: Instant::now(),
                    is_refused: false,
                });
                let outcome = run.outcome.clone().map(Some);
                outcome.map_err(|problem| format!("desk.password_command {problem}"))
            }
        }
    }

    /// The password may have been changed, so the command gets another run in time.
    pub fn note_refusal(&self) {
        if let Self::FromCommand { last_run, .. } = self
            && let Some(run) = lock(last_run).as_mut()
        {
            run.is_refused = true;
        }
    }
}

fn lock(last_run: &Mutex<Option<Run>>) -> MutexGuard<'_, Option<Run>> {
    last_run.lock().unwrap_or_else(PoisonError::into_inner)
}
