//! Dovecot's lock on a folder: a file that exists while the lock is held, and names its holder.

use std::{
    fs,
    io::{ErrorKind, Write},
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use rustix::{
    io::Errno,
    process::{Pid, test_kill_process},
};

use super::files::FileState;
use crate::disk::{self, OnPath};

const LONGEST_WAIT: Duration = Duration::from_secs(5);
const RETRY_PAUSE: Duration = Duration::from_millis(50);
/// Dovecot itself overrides a lock that has not been touched for this long.
const STALE_AGE: Duration = Duration::from_secs(120);

/// The lock is held until this is dropped.
pub struct Dotlock {
    path: PathBuf,
}

impl Dotlock {
    /// Waits a few seconds for a holder that is alive, and takes the lock from one that is not.
    pub fn take(folder: &Path) -> disk::Result<Self> {
        let path = folder.join("dovecot-uidlist.lock");
        let deadline = Instant::now() + LONGEST_WAIT;
        let mut file = loop {
            match disk::create_new(&path) {
                Err(error) if error.cause.kind() == ErrorKind::AlreadyExists => {}
                outcome => break outcome?,
            }
            if Instant::now() >= deadline {
                let cause = "the mail server is holding it; try again in a moment";
                return Err(disk::Error::new("lock", &path, cause));
            }
            if !remove_if_stale(&path) {
                std::thread::sleep(RETRY_PAUSE);
            }
        };
        let lock = Self { path };
        // With the holder named, Dovecot can break the lock at once if this process dies.
        write!(file, "{}:{}", std::process::id(), host_name()).on("write", &lock.path)?;
        Ok(lock)
    }
}

impl Drop for Dotlock {
    fn drop(&mut self) {
        // A lock that stays behind goes stale, and is then broken by whoever needs it next.
        let _ = fs::remove_file(&self.path);
    }
}

/// Says whether the lock was removed.
fn remove_if_stale(lock: &Path) -> bool {
    let Some(judged) = FileState::at(lock) else {
        return false;
    };
    let age = judged.modified.and_then(|time| time.elapsed().ok());
    let is_stale = age.is_some_and(|age| age > STALE_AGE) || has_dead_holder(lock);
    // Another program may have broken the same lock meanwhile, and taken a new one.
    is_stale && FileState::at(lock) == Some(judged) && fs::remove_file(lock).is_ok()
}

/// Only a holder on this host can be known to be dead.
fn has_dead_holder(lock: &Path) -> bool {
    let holder = fs::read_to_string(lock).unwrap_or_default();
    let Some((process, host)) = holder.trim_end().split_once(':') else {
        return false;
    };
    let positive = process.parse().ok().filter(|&number| number > 0);
    let Some(process) = positive.and_then(Pid::from_raw) else {
        return false;
    };
    host == host_name() && test_kill_process(process) == Err(Errno::SRCH)
}

fn host_name() -> String {
    let system = rustix::system::uname();
    system.nodename().to_string_lossy().into_owned()
}
