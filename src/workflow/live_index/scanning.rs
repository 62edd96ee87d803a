//! The threads that watch the folders and scan them: first the one on the screen, then what changed, then the rest.

use std::{
    collections::HashSet,
    ops::ControlFlow,
    path::PathBuf,
    sync::{
        Arc, Mutex, PoisonError,
        mpsc::{self, Sender},
    },
    thread,
    time::{Duration, Instant},
};

use super::{
    agenda::Agenda,
    answering::{Listener, News, Order},
};
use crate::{
    config::Config,
    index::{
        ids::FolderId,
        scan::{Problem, Scanner, Sink},
        updates::Update,
        view::Scope,
    },
    mailbox::{
        Kind, Mailbox,
        watch::{Changes, Watch},
    },
    workflow::{queries::opened::Opened, status_message::StatusMessage},
};

/// The first scan of a large archive gives way to new mail after this long, and then goes on.
const LONGEST_FIRST_SCAN: Duration = Duration::from_secs(5);

/// To start watching a directory, the kernel locks it and walks all its entries, which would hold up the first screen.
/// The watch sees whatever changes meanwhile.
const WAIT_BEFORE_LISTENING: Duration = Duration::from_millis(200);

pub struct Scanning {
    pub opened: Opened,
    pub config: Arc<Config>,
    pub agenda: Arc<Agenda>,
    pub orders: Sender<Order>,
    pub listener: Listener,
    /// The problems that were told already. Every rescan would meet them again.
    pub told: Mutex<HashSet<String>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    Wanted,
    Changed,
    NotYetRead,
}

struct Task {
    folders: Vec<FolderId>,
    reason: Reason,
}

impl Scanning {
    pub fn run(&self) {
        // Scanning takes every core, and must give way to drawing. Only Linux lets one thread do that. The pool's
        // threads inherit the priority, and a pool of its own keeps queries from waiting behind a scan.
        #[cfg(target_os = "linux")]
        let _ = rustix::process::nice(10);
        // The watch remembers the folders as they are before they are first listed, so nothing falls in between.
        let watch = Watch::over(self.opened.archive.clone());
        thread::scope(|scope| {
            scope.spawn(|| self.watch_until_closed(watch));
            match rayon::ThreadPoolBuilder::new().build() {
                Ok(pool) => pool.install(|| self.scan_until_closed()),
                Err(_) => self.scan_until_closed(),
            }
        });
    }

    fn scan_until_closed(&self) {
        let mut scanner = Scanner::new(&self.opened.table, &self.config.index);
        let first: Vec<_> = self
            .opened
            .table
            .read()
            .folders_in(self.opened.first_scope())
            .iter()
            .collect();
        let task = Task {
            folders: first,
            reason: Reason::Wanted,
        };
        // A scan that stops early is taken up again by the loop.
        let _ = scanner.start(&task.folders, self.opened.cache.as_ref(), &self.sink(&task));

        let mut last_reason = task.reason;
        while !self.agenda.items().is_closed {
            let Some(task) = self.next_task(last_reason) else {
                self.agenda.wait_for_news();
                continue;
            };
            let started = Instant::now();
            let _ = scanner.scan(&task.folders, &self.sink(&task));
            if task.reason == Reason::Changed {
                // However busy the mailbox, looking at it again takes at most a third of one core.
                thread::sleep(
                    (started.elapsed() * 2)
                        .clamp(Duration::from_millis(30), Duration::from_secs(5)),
                );
            }
            last_reason = task.reason;
        }
    }

    fn watch_until_closed(&self, mut watch: Watch) {
        thread::sleep(WAIT_BEFORE_LISTENING);
        watch.listen();
        // The folders that have vanished, but whose mail the table still shows.
        let mut away: Vec<PathBuf> = Vec::new();
        // The folder that the user was last told had vanished.
        let mut missed = None;
        while !self.agenda.items().is_closed {
            for problem in watch.archive().problems() {
                self.tell_once(StatusMessage::warning(problem));
            }
            let Changes {
                mut changed,
                appeared,
                vanished,
            } = watch.wait_for_changes();
            if !appeared.is_empty() || !vanished.is_empty() {
                missed = self.tell_if_wanted_has_gone(&vanished).or(missed);
                let is_back =
                    |path: &mut PathBuf| appeared.iter().any(|folder| folder.mailbox.path == *path);
                if let Some(path) = missed.take_if(is_back) {
                    let words = format!("{} is listed again", path.display());
                    self.tell(StatusMessage::plain(words));
                }
                away.extend(vanished);
                away.retain(|path| appeared.iter().all(|folder| folder.mailbox.path != *path));
                changed.extend(appeared.iter().map(|folder| folder.mailbox.path.clone()));
                changed.extend(away.iter().cloned());
                // With no folder left, the Maildir was moved or unmounted. An empty list would say
                // that there is no mail, so the table stays as it is until something comes back.
                if !watch.archive().folders().is_empty() {
                    let vanished = std::mem::take(&mut away);
                    let update = Update::Folders { appeared, vanished };
                    let _ = self.orders.send(Order::Apply(update));
                }
            }
            if !changed.is_empty() {
                self.agenda.add(|items| items.changed.extend(changed));
            }
        }
    }

    /// Gives the folder's path if it has.
    fn tell_if_wanted_has_gone(&self, vanished: &[PathBuf]) -> Option<PathBuf> {
        let wanted = self.agenda.items().wanted?;
        let table = self.opened.table.read();
        let mailbox = table.folder(wanted).source.mailbox.clone();
        drop(table);
        if !vanished.contains(&mailbox.path) {
            return None;
        }
        let path = mailbox.path.display();
        // A directory of message files is a folder only while it has some.
        self.tell(if mailbox.kind == Kind::Folder && mailbox.path.is_dir() {
            StatusMessage::warning(format!("{path} holds no mail now"))
        } else {
            StatusMessage::error(format!(
                "{path} has gone. Its mail is listed again when it comes back"
            ))
        });
        Some(mailbox.path.clone())
    }

    fn next_task(&self, last_reason: Reason) -> Option<Task> {
        let changed_paths = std::mem::take(&mut self.agenda.items().changed);
        let wanted = self.agenda.items().wanted;
        // The table may have yet to learn of the folders that those paths name.
        self.wait_until_applied();
        let table = self.opened.table.read();
        let is_scanned = |folder: &FolderId| table.folder(*folder).is_scanned;
        let changed = changed_paths
            .iter()
            .filter_map(|path| table.folder_at(path));
        let changed: Vec<_> = changed.filter(is_scanned).collect();
        let counted = table.folders_in(Scope::ALL_FOLDERS);
        let unread: Vec<_> = counted
            .iter()
            .filter(|folder| !is_scanned(folder))
            .collect();

        // A mailbox that never stops changing must not keep the other folders from being read.
        let takes_changes =
            !changed.is_empty() && (last_reason != Reason::Changed || unread.is_empty());
        let task = match wanted.filter(|folder| !is_scanned(folder)) {
            Some(wanted) => Task {
                folders: vec![wanted],
                reason: Reason::Wanted,
            },
            None if takes_changes => {
                return Some(Task {
                    folders: changed,
                    reason: Reason::Changed,
                });
            }
            None if unread.is_empty() => return None,
            None => Task {
                folders: unread,
                reason: Reason::NotYetRead,
            },
        };
        self.agenda.items().changed.extend(changed_paths);
        Some(task)
    }

    fn sink(&self, task: &Task) -> TaskSink<'_> {
        TaskSink {
            scanning: self,
            folders: task.folders.clone(),
            reason: task.reason,
            wanted_at_start: self.agenda.items().wanted,
            started: Instant::now(),
        }
    }

    fn wait_until_applied(&self) {
        let (done, wait) = mpsc::channel();
        let _ = self.orders.send(Order::Confirm(done));
        let _ = wait.recv();
    }

    fn tell_once(&self, status_message: StatusMessage) {
        let is_new = self
            .told
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(status_message.text.clone());
        if is_new {
            self.tell(status_message);
        }
    }

    fn tell(&self, status_message: StatusMessage) {
        (self.listener)(News::StatusMessage(status_message));
    }
}

struct TaskSink<'a> {
    scanning: &'a Scanning,
    folders: Vec<FolderId>,
    reason: Reason,
    wanted_at_start: Option<FolderId>,
    started: Instant,
}

impl TaskSink<'_> {
    fn must_give_way(&self) -> bool {
        let items = self.scanning.agenda.items();
        let wants_another = items.wanted != self.wanted_at_start
            && items.wanted.is_some_and(|wanted| self.folders != [wanted]);
        let holds_up_new_mail =
            !items.changed.is_empty() && self.started.elapsed() > LONGEST_FIRST_SCAN;
        match self.reason {
            Reason::Changed => items.is_closed,
            Reason::Wanted => items.is_closed || wants_another,
            Reason::NotYetRead => items.is_closed || wants_another || holds_up_new_mail,
        }
    }
}

impl Sink for TaskSink<'_> {
    fn take(&self, update: Update) -> ControlFlow<()> {
        let may_stop = matches!(update, Update::Found(_));
        let is_sent = self.scanning.orders.send(Order::Apply(update)).is_ok();
        if !is_sent || (may_stop && self.must_give_way()) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn wait_until_applied(&self) {
        self.scanning.wait_until_applied();
    }

    fn wants_new_mail_first(&self, mailbox: &Mailbox) -> bool {
        mailbox.has_quicker_new()
    }

    fn problem(&self, problem: Problem) {
        match problem {
            Problem::Folder(error) => self.scanning.tell_once(StatusMessage::error(error)),
            Problem::Skipped(sentence) => self.scanning.tell_once(StatusMessage::warning(sentence)),
            // Its row in the list says so.
            Problem::Unreadable(_) => {}
        }
    }
}
