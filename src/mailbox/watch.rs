//! Notices that a mailbox may have changed: at once where the file system sends events, and by polling anywhere.

use std::{
    path::PathBuf,
    sync::mpsc::{self, Receiver},
    time::Duration,
};

use notify::{Config, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use super::{
    files::FileState,
    store::{Kind, Mailbox},
};

const POLL: Duration = Duration::from_secs(1);
/// A second change within one tick of a coarse file-system clock leaves the time as it was.
const CLOCK_TICK: Duration = Duration::from_secs(2);

pub struct Watch {
    paths: Vec<PathBuf>,
    states: Vec<Option<FileState>>,
    unsettled: bool,
    events: Receiver<()>,
    /// Held so that the channel stays open when there is no watcher.
    _source: (mpsc::SyncSender<()>, Option<RecommendedWatcher>),
}

impl Watch {
    /// Remembers the mailbox as it is now. Call this before listing it, so that nothing falls in between.
    pub fn polling(mailbox: &Mailbox) -> Self {
        let paths = match mailbox.kind {
            Kind::Maildir => vec![mailbox.path.join("new"), mailbox.path.join("cur")],
            _ => vec![mailbox.path.clone()],
        };
        let (sender, events) = mpsc::sync_channel(1);
        let mut watch = Self {
            paths,
            states: Vec::new(),
            unsettled: false,
            events,
            _source: (sender, None),
        };
        watch.poll();
        watch
    }

    /// Also listens for events. Where that fails, polling still sees every change.
    pub fn listen(&mut self) {
        let sender = self._source.0.clone();
        let notify = move |_| {
            let _ = sender.try_send(());
        };
        let mut watcher = RecommendedWatcher::new(
            notify,
            Config::default().with_event_kinds(EventKindMask::CORE),
        )
        .ok();
        if let Some(watcher) = &mut watcher {
            for path in &self.paths {
                let _ = watcher.watch(path, RecursiveMode::NonRecursive);
            }
        }
        self._source.1 = watcher;
    }

    /// Waits up to a second, and says whether to look again.
    pub fn wait(&mut self) -> bool {
        let notified = self.events.recv_timeout(POLL).is_ok();
        self.poll() || notified
    }

    fn poll(&mut self) -> bool {
        let states: Vec<_> = self.paths.iter().map(|path| FileState::at(path)).collect();
        let unsettled = states
            .iter()
            .flatten()
            .filter_map(|state| state.modified)
            .any(|time| time.elapsed().is_ok_and(|age| age < CLOCK_TICK));
        let changed = states != self.states || (self.unsettled && !unsettled);
        let id = |state: &Option<FileState>| state.map(|state| state.id);
        let is_replaced = !states.iter().map(id).eq(self.states.iter().map(id));
        self.states = states;
        self.unsettled = unsettled;
        // Events come from the directory that was listened to, wherever that has gone.
        if is_replaced && self._source.1.is_some() {
            self.listen();
        }
        changed
    }
}
