//! Notices that a mailbox may have changed: at once where the file system sends events, and by polling anywhere.

use std::{
    path::PathBuf,
    sync::mpsc::{self, Receiver},
    time::{Duration, SystemTime},
};

use notify::{Config, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use super::{Kind, Mailbox};

const POLL: Duration = Duration::from_secs(1);
/// A second change within one tick of a coarse file-system clock leaves the time as it was.
const CLOCK_TICK: Duration = Duration::from_secs(2);

pub struct Watch {
    paths: Vec<PathBuf>,
    times: Vec<Option<SystemTime>>,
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
            times: Vec::new(),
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
        let times: Vec<_> = self
            .paths
            .iter()
            .map(|path| path.metadata().and_then(|found| found.modified()).ok())
            .collect();
        let unsettled = times
            .iter()
            .flatten()
            .any(|time| time.elapsed().is_ok_and(|age| age < CLOCK_TICK));
        let changed = times != self.times || (self.unsettled && !unsettled);
        (self.times, self.unsettled) = (times, unsettled);
        changed
    }
}
