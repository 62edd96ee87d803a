//! Collects the file system's events for any number of folders, through one inotify instance.

use std::{
    collections::HashSet,
    mem,
    path::Path,
    sync::{Arc, Condvar, Mutex, PoisonError},
    time::Duration,
};

use notify::{
    Config, Event, EventKindMask, RecommendedWatcher, RecursiveMode, WatchPathConfig, Watcher,
};

/// The folders that events have come for. However many events there are, this stays small.
#[derive(Default)]
pub struct Heard {
    folders: HashSet<u64>,
    /// The kernel's queue overflowed, or an event came for no known folder.
    has_lost_track: bool,
}

impl Heard {
    pub fn concerns(&self, folder: u64) -> bool {
        self.has_lost_track || self.folders.contains(&folder)
    }

    fn is_nothing(&self) -> bool {
        !self.has_lost_track && self.folders.is_empty()
    }
}

/// What the thread that reads events shares with the one that waits for them.
#[derive(Default)]
struct Shared {
    heard: Mutex<Heard>,
    has_news: Condvar,
}

/// Every failure to listen is ignored here, because polling sees each change as well.
#[derive(Default)]
pub struct Events {
    watcher: Option<RecommendedWatcher>,
    shared: Arc<Shared>,
}

impl Events {
    pub fn start(&mut self) {
        let shared = Arc::clone(&self.shared);
        let note = move |event: notify::Result<Event>| {
            let mut heard = shared.heard.lock().unwrap_or_else(PoisonError::into_inner);
            let reliable = event.ok().filter(|event| !event.need_rescan());
            if let Some(folder) = reliable.and_then(|event| event.user_data()) {
                heard.folders.insert(folder);
            } else {
                heard.has_lost_track = true;
            }
            shared.has_news.notify_one();
        };
        // These kinds leave out the events that our own reading would cause.
        let config = Config::default().with_event_kinds(EventKindMask::CORE);
        self.watcher = RecommendedWatcher::new(note, config).ok();
    }

    /// Listens to what is at `path` now, on behalf of the folder with this number.
    pub fn listen(&mut self, path: &Path, folder: u64) {
        if let Some(watcher) = &mut self.watcher {
            let config = WatchPathConfig::new(RecursiveMode::NonRecursive).with_user_data(folder);
            let _ = watcher.watch_with(path, config);
        }
    }

    pub fn stop_listening(&mut self, path: &Path) {
        if let Some(watcher) = &mut self.watcher {
            let _ = watcher.unwatch(path);
        }
    }

    /// Gives what was heard since the last call, as soon as there is something or time is up.
    pub fn wait(&self, patience: Duration) -> Heard {
        let Shared { heard, has_news } = self.shared.as_ref();
        let heard = heard.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut heard, _) = has_news
            .wait_timeout_while(heard, patience, |heard| heard.is_nothing())
            .unwrap_or_else(PoisonError::into_inner);
        mem::take(&mut heard)
    }
}
