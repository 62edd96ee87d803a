//! Tells whether mbsync has run, which decides if a message may have its old UID back.
//!
//! A message that returns to its folder before the next sync should keep its `,U=`, or mbsync
//! expunges it on the server and uploads it again. After a sync it must not keep it: mbsync has
//! forgotten that UID, would take the file for an old one, and would never upload it.

use std::{
    fs,
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

/// How long it is assumed that no sync has run, when mbsync's state is nowhere to be found.
const UNSEEN_SYNC_GRACE: Duration = Duration::from_secs(60);

/// What could be seen of mbsync's work on a folder at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyncMark {
    taken: SystemTime,
    /// When a state, journal or lock file was last written, if there is one.
    last_activity: Option<SystemTime>,
}

impl SyncMark {
    pub fn of(folder: &Path) -> Self {
        // `SyncState *` puts the state into each folder.
        let mut last_activity = newest_file(folder, ".mbsyncstate");
        if last_activity.is_none() {
            for directory in default_state_directories() {
                last_activity = last_activity.max(newest_file(&directory, ""));
            }
        }
        Self {
            taken: SystemTime::now(),
            last_activity,
        }
    }

    pub fn may_have_synced_since(&self, earlier: &Self) -> bool {
        if self.last_activity.is_some() || earlier.last_activity.is_some() {
            return self.last_activity != earlier.last_activity;
        }
        let elapsed = self.taken.duration_since(earlier.taken);
        elapsed.unwrap_or_default() > UNSEEN_SYNC_GRACE
    }
}

/// The first is the default up to isync 1.4, and the second from 1.5 on.
fn default_state_directories() -> Vec<PathBuf> {
    let Some(user) = directories::BaseDirs::new() else {
        return Vec::new();
    };
    let mut directories = vec![user.home_dir().join(".mbsync")];
    directories.extend(user.state_dir().map(|state| state.join("isync")));
    directories
}

/// The latest time of the files in `directory` whose names start with `prefix`.
fn newest_file(directory: &Path, prefix: &str) -> Option<SystemTime> {
    let mut newest = None;
    for entry in fs::read_dir(directory).ok()?.flatten() {
        if entry.file_name().to_string_lossy().starts_with(prefix) {
            let modified = entry.metadata().and_then(|file| file.modified());
            newest = newest.max(modified.ok());
        }
    }
    newest
}
