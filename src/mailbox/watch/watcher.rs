//! Keeps track of the folders of an archive, and says which of them need another look.

use std::{
    collections::HashSet,
    mem,
    path::PathBuf,
    time::{Duration, Instant},
};

use super::{
    events::Events,
    polled::{Difference, Polled},
};
use crate::mailbox::{
    archive::{Archive, ArchiveFolder},
    store::{Kind, Mailbox},
};

const POLL_INTERVAL: Duration = Duration::from_secs(1);
/// After looking for folders, the watch rests this many times as long as that took.
const REST_FACTOR: u32 = 10;

/// What happened during one wait. A folder is known by the path of its mailbox.
#[derive(Debug, Default)]
pub struct Changes {
    /// The messages of these folders may have changed.
    pub changed: Vec<PathBuf>,
    /// These are watched from now on, and need a first listing.
    pub appeared: Vec<ArchiveFolder>,
    /// A path is both here and in `appeared` when it has become another kind of mailbox, so deal
    /// with these first.
    pub vanished: Vec<PathBuf>,
}

pub struct Watch {
    archive: Archive,
    folders: Vec<Watched>,
    /// The directories in which a folder could appear or vanish. They are only polled, since a
    /// mail server changes its own files in them all the time.
    directories: Vec<Polled>,
    needs_refresh: bool,
    events: Events,
    next_number: u64,
    next_poll: Instant,
    earliest_refresh: Instant,
}

struct Watched {
    /// Events name the folder by this number.
    number: u64,
    path: PathBuf,
    kind: Kind,
    /// A Maildir's `new` and `cur`, or else the mailbox itself.
    places: Vec<Polled>,
}

impl Watch {
    /// Remembers the folders as they are now. Call this before listing them, so that nothing falls
    /// in between.
    pub fn over(archive: Archive) -> Self {
        let mut watch = Self {
            directories: polled_directories(&archive),
            archive,
            folders: Vec::new(),
            needs_refresh: false,
            events: Events::default(),
            next_number: 0,
            next_poll: Instant::now() + POLL_INTERVAL,
            earliest_refresh: Instant::now(),
        };
        for folder in watch.archive.folders() {
            watch.add(&folder.mailbox);
        }
        watch
    }

    /// The archive as it is after the last wait, with its current problems.
    pub fn archive(&self) -> &Archive {
        &self.archive
    }

    /// Also listens for events. Where that fails, polling still sees every change.
    pub fn listen(&mut self) {
        self.events.start();
        for folder in &self.folders {
            folder.listen(&mut self.events);
        }
        // What changed before this moment sent no event.
        self.next_poll = Instant::now();
    }

    /// Waits up to a second, and says where to look again.
    pub fn wait_for_changes(&mut self) -> Changes {
        let patience = self.next_poll.saturating_duration_since(Instant::now());
        let heard = self.events.wait(patience);
        // Between polls, an event costs a look at its own folder only.
        let is_poll_due = Instant::now() >= self.next_poll;
        let mut changes = Changes::default();
        for folder in &mut self.folders {
            let was_heard = heard.concerns(folder.number);
            let looks_different = (was_heard || is_poll_due) && folder.look(&mut self.events);
            if was_heard || looks_different {
                changes.changed.push(folder.path.clone());
                // A file among the messages may have grown into an mbox.
                self.needs_refresh |= folder.kind == Kind::Folder;
            }
        }
        if is_poll_due {
            for directory in &mut self.directories {
                self.needs_refresh |= directory.look() != Difference::None;
            }
            if self.needs_refresh && Instant::now() >= self.earliest_refresh {
                self.refresh(&mut changes);
            }
            self.next_poll = Instant::now() + POLL_INTERVAL;
        }
        changes
    }

    /// Looks for folders again, and notes those that have come or gone.
    fn refresh(&mut self, changes: &mut Changes) {
        let started = Instant::now();
        self.archive.refresh();
        self.directories = polled_directories(&self.archive);
        self.needs_refresh = false;
        self.earliest_refresh = Instant::now() + started.elapsed() * REST_FACTOR;

        let current = self.archive.folders();
        let mut unwatched = HashSet::new();
        for folder in &current {
            unwatched.insert((folder.mailbox.path.clone(), folder.mailbox.kind));
        }
        for folder in mem::take(&mut self.folders) {
            if unwatched.remove(&(folder.path.clone(), folder.kind)) {
                self.folders.push(folder);
            } else {
                folder.stop_listening(&mut self.events);
                changes.changed.retain(|path| *path != folder.path);
                changes.vanished.push(folder.path);
            }
        }
        for folder in current {
            if unwatched.contains(&(folder.mailbox.path.clone(), folder.mailbox.kind)) {
                self.add(&folder.mailbox);
                self.note_parent_changed(&folder.mailbox, changes);
                changes.appeared.push(folder);
            }
        }
    }

    /// Until it was found to be an mbox, a new file passed for a message of its directory.
    fn note_parent_changed(&self, appeared: &Mailbox, changes: &mut Changes) {
        for folder in &self.folders {
            if folder.kind == Kind::Folder
                && appeared.path.parent() == Some(&folder.path)
                && !changes.changed.contains(&folder.path)
            {
                changes.changed.push(folder.path.clone());
            }
        }
    }

    fn add(&mut self, mailbox: &Mailbox) {
        let paths = match mailbox.kind {
            Kind::Maildir => vec![mailbox.path.join("new"), mailbox.path.join("cur")],
            Kind::Folder | Kind::Mbox | Kind::File => vec![mailbox.path.clone()],
        };
        let folder = Watched {
            number: self.next_number,
            path: mailbox.path.clone(),
            kind: mailbox.kind,
            places: paths.into_iter().map(Polled::as_it_is).collect(),
        };
        self.next_number += 1;
        folder.listen(&mut self.events);
        self.folders.push(folder);
    }
}

impl Watched {
    fn listen(&self, events: &mut Events) {
        for place in &self.places {
            events.listen(&place.path, self.number);
        }
    }

    fn stop_listening(&self, events: &mut Events) {
        for place in &self.places {
            events.stop_listening(&place.path);
        }
    }

    /// Says whether the folder differs from the last look.
    fn look(&mut self, events: &mut Events) -> bool {
        let mut is_different = false;
        for place in &mut self.places {
            let difference = place.look();
            if difference == Difference::Replaced {
                // Events come from the directory that was listened to, wherever that has gone.
                events.stop_listening(&place.path);
                events.listen(&place.path, self.number);
            }
            is_different |= difference != Difference::None;
        }
        is_different
    }
}

fn polled_directories(archive: &Archive) -> Vec<Polled> {
    let mut polled = Vec::new();
    for (path, state) in &archive.directories {
        polled.push(Polled::as_it_was(path.clone(), *state));
    }
    polled
}
