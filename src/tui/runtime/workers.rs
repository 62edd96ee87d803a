//! The threads that do the console's work, one for each lane.

use std::{
    ops::ControlFlow,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use super::wake::Waker;
use crate::{
    desk::{Presence, cases::CaseId},
    index::updates::Renamed,
    tui::framework::{
        app_state::News,
        effect::{Event, Lane, Services, Work},
    },
    workflow::{
        background::{
            attendance::{self, Role},
            desk_sync::{DeskNews, DeskSync},
            fetching::{FetchNews, Poller},
            upkeep::{self, Upkeep, UpkeepMode},
        },
        drafts::pending,
        live_index::{self, LiveIndex},
        queries::opened::Opened,
        sending::{self, SendingNews},
        triage::{self, Triage},
    },
};

/// While the cursor moves faster than this, the panes wait for it to stop.
const CURSOR_SETTLE: Duration = Duration::from_millis(60);
/// A server tells of news sooner. A file is looked at this often.
const DESK_POLL: Duration = Duration::from_millis(500);

/// Changes that the database has not taken by then stay on disk, and a presence lapses.
const LAST_WORD: Duration = Duration::from_secs(2);

enum DeskJob {
    Triage(triage::Job),
    Work(Work),
}

/// What every thread has.
#[derive(Clone)]
struct Shared {
    services: Services,
    waker: Waker,
    index: LiveIndex,
    desk_sync: Arc<Mutex<DeskSync>>,
    /// Set when long jobs are to stop at the next safe point.
    is_hurried: Arc<AtomicBool>,
}

pub struct Workers {
    pub index: LiveIndex,
    shared: Shared,
    desk_jobs: Sender<DeskJob>,
    draft_work: Sender<Work>,
    cursor_work: Sender<Work>,
    sending_orders: Sender<sending::Order>,
    open_cases: Sender<Option<CaseId>>,
    /// The threads that have a last word for the database. The console ends without them if that is slow.
    should_finish: Vec<JoinHandle<()>>,
    /// Nothing is sent to them. Dropping them ends the upkeep and the fetching.
    _lifelines: [Sender<()>; 2],
    must_finish: Vec<JoinHandle<()>>,
}

/// The threads whose work is finished before the console ends.
pub struct Finishing {
    threads: Vec<JoinHandle<()>>,
    dispensable_threads: Vec<JoinHandle<()>>,
    started: Instant,
    is_hurried: Arc<AtomicBool>,
}

impl Finishing {
    pub fn is_done(&self) -> bool {
        let are_done = |threads: &[JoinHandle<()>]| threads.iter().all(JoinHandle::is_finished);
        are_done(&self.threads)
            && (are_done(&self.dispensable_threads) || self.started.elapsed() > LAST_WORD)
    }

    pub fn hurry(&self) {
        self.is_hurried.store(true, Ordering::Relaxed);
    }
}

impl Workers {
    pub fn start(
        opened: &Opened,
        services: Services,
        waker: Waker,
        upkeep_mode: UpkeepMode,
        role: Role,
        poller: Option<Poller>,
    ) -> Self {
        let tell = Arc::clone(&services.tell);
        let listener = Arc::new(move |news| match news {
            live_index::News::Answer(answer) => tell(News::Answer(answer)),
            live_index::News::Queue(answer) => tell(News::Queue(answer)),
            live_index::News::StatusMessage(status_message) => {
                tell(News::StatusMessage(status_message))
            }
        });
        let index = LiveIndex::start(opened, &services.config, &services.desk, listener);
        let desk_sync = Arc::new(Mutex::new(DeskSync::new(services.desk.clone())));
        let shared = Shared {
            services,
            waker,
            index: index.clone(),
            desk_sync,
            is_hurried: Arc::default(),
        };

        let (nudge, writing_thread) = shared.spawn_with_queue(Shared::write_changes);
        let mut unhindered = shared.clone();
        unhindered.services.desk = shared.services.desk.writing_behind(nudge);
        let (desk_jobs, desk_thread) = unhindered.spawn_with_queue(Shared::do_desk_jobs);
        let (open_cases, cases) = mpsc::channel();
        let attending_thread = shared.spawn(move |shared| shared.attend(role, &cases));
        let (draft_work, draft_thread) = shared.spawn_with_queue(Shared::do_draft_work);
        let (sending_orders, sending_thread) = shared.spawn_with_queue(Shared::keep_sending);
        let (cursor_work, _) = shared.spawn_with_queue(Shared::do_cursor_work);
        shared.spawn(Shared::follow_desk);
        let (upkeep_lifeline, lifeline) = mpsc::channel();
        let opened = opened.clone();
        let upkeep_thread =
            shared.spawn(move |shared| shared.keep_up(&opened, upkeep_mode, &lifeline));
        let (fetching_lifeline, lifeline) = mpsc::channel();
        if let Some(poller) = poller {
            shared.spawn(move |shared| shared.keep_fetching(poller, &lifeline));
        }
        let must_finish = vec![desk_thread, draft_thread, sending_thread, upkeep_thread];
        Self {
            index,
            shared,
            desk_jobs,
            draft_work,
            cursor_work,
            sending_orders,
            open_cases,
            should_finish: vec![writing_thread, attending_thread],
            _lifelines: [upkeep_lifeline, fetching_lifeline],
            must_finish,
        }
    }

    // A queue's thread ends only after the queue is dropped, so sending to one cannot fail.

    pub fn triage(&self, job: triage::Job) {
        let _ = self.desk_jobs.send(DeskJob::Triage(job));
    }

    pub fn send(&self, order: sending::Order) {
        let _ = self.sending_orders.send(order);
    }

    pub fn announce(&self, open_case: Option<CaseId>) {
        let _ = self.open_cases.send(open_case);
    }

    pub fn run(&self, work: Work) {
        match work.lane {
            Lane::Desk => drop(self.desk_jobs.send(DeskJob::Work(work))),
            Lane::Drafts => drop(self.draft_work.send(work)),
            Lane::Cursor => drop(self.cursor_work.send(work)),
            Lane::Own => drop(self.shared.spawn(|shared| shared.run(work))),
        }
    }

    /// Takes no more work, and starts saving the index's cache.
    pub fn finish(mut self) -> Finishing {
        self.must_finish
            .push(self.shared.spawn(|shared| shared.index.close()));
        Finishing {
            threads: self.must_finish,
            dispensable_threads: self.should_finish,
            started: Instant::now(),
            is_hurried: self.shared.is_hurried,
        }
    }
}

impl Shared {
    fn spawn(&self, work: impl FnOnce(&Self) + Send + 'static) -> JoinHandle<()> {
        let shared = self.clone();
        thread::spawn(move || work(&shared))
    }

    /// Starts a thread that works through a queue until the queue is dropped.
    fn spawn_with_queue<T: Send + 'static>(
        &self,
        work: fn(&Self, &Receiver<T>),
    ) -> (Sender<T>, JoinHandle<()>) {
        let (queue, jobs) = mpsc::channel();
        (queue, self.spawn(move |shared| work(shared, &jobs)))
    }

    fn run(&self, work: Work) {
        self.run_then(work, || {});
    }

    /// `tell_changes` goes before the result, so that the screen which takes that sees what the work has changed.
    fn run_then(&self, work: Work, tell_changes: impl FnOnce()) {
        let result = Some((work.run)(&self.services));
        tell_changes();
        self.waker.tell(Event::WorkDone {
            id: work.id,
            result,
        });
    }

    fn do_desk_jobs(&self, jobs: &Receiver<DeskJob>) {
        let mut triage = Triage::new(self.services.archive.clone(), self.services.desk.clone());
        for job in jobs {
            match job {
                DeskJob::Work(work) => self.run_then(work, || self.tell_desk_news()),
                DeskJob::Triage(job) => {
                    let done = triage.perform(job, &mut TriageObserver(self));
                    self.waker.tell_news(News::Progress(None));
                    self.tell_desk_news();
                    let news = done
                        .restored
                        .map(News::Restored)
                        .into_iter()
                        .chain(done.status_message.map(News::StatusMessage));
                    for news in news {
                        self.waker.tell_news(news);
                    }
                }
            }
        }
    }

    fn follow_desk(&self) {
        loop {
            // A failure becomes the outage that the news tells of.
            let _ = self.services.desk.catch_up();
            self.tell_desk_news();
            self.services.desk.wait_for_news(DESK_POLL);
        }
    }

    /// Takes the changes of `Lane::Desk` from the disk to the database.
    fn write_changes(&self, nudges: &Receiver<()>) {
        while nudges.recv().is_ok() {
            nudges.try_iter().for_each(drop);
            // During an outage, `follow_desk` writes them as soon as it can.
            if self.services.desk.outage().is_none() {
                let _ = self.services.desk.catch_up();
                self.tell_desk_news();
            }
        }
    }

    fn attend(&self, role: Role, open_cases: &Receiver<Option<CaseId>>) {
        let presence = Presence::new(&self.services.config.desk);
        let tell = |viewers| self.waker.tell_news(News::Viewers(viewers));
        attendance::attend(presence, role, open_cases, &tell);
    }

    fn keep_up(&self, opened: &Opened, upkeep_mode: UpkeepMode, lifeline: &Receiver<()>) {
        let config = &self.services.config;
        let is_ending = || lifeline.try_recv() == Err(mpsc::TryRecvError::Disconnected);
        let mut upkeep = Upkeep::new(
            opened,
            &self.index,
            config,
            &self.services.desk,
            upkeep_mode,
        );
        while lifeline.recv_timeout(upkeep::PAUSE) == Err(RecvTimeoutError::Timeout) {
            let Some(round) = upkeep.run_if_due(&is_ending) else {
                continue;
            };
            self.tell_desk_news();
            if round.has_drafted() {
                self.waker.tell_news(News::Pending(pending::list(config)));
            }
            if let Some(status_message) = round.status_message() {
                self.waker.tell_news(News::StatusMessage(status_message));
            }
        }
    }

    fn keep_fetching(&self, poller: Poller, lifeline: &Receiver<()>) {
        poller.run(lifeline, &|news| {
            self.waker.tell_news(match news {
                FetchNews::Health(health) => News::Fetching(health),
                FetchNews::Progress(words) => News::Progress(Some(words)),
                FetchNews::Round(_) => News::Progress(None),
                FetchNews::StatusMessage(status_message) => News::StatusMessage(status_message),
            });
        });
    }

    fn tell_desk_news(&self) {
        // The lock is held while telling, so that older news never overtakes newer.
        let mut desk_sync = self
            .desk_sync
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        for news in desk_sync.news() {
            self.waker.tell_news(match news {
                DeskNews::Decisions(decisions) => {
                    self.index.refresh();
                    News::Decisions(decisions)
                }
                DeskNews::FirstRead => {
                    self.index.refresh();
                    News::DeskRead
                }
                DeskNews::Outage(outage) => News::DeskOutage(outage),
                DeskNews::StatusMessage(status_message) => News::StatusMessage(status_message),
            });
        }
    }

    fn do_draft_work(&self, queue: &Receiver<Work>) {
        let mut next = queue.recv().ok();
        while let Some(work) = next.take() {
            self.run_then(work, || {
                // Of a burst of work, only the last needs a listing.
                next = queue.try_recv().ok();
                if next.is_none() {
                    self.waker
                        .tell_news(News::Pending(pending::list(&self.services.config)));
                }
            });
            next = next.or_else(|| queue.recv().ok());
        }
    }

    fn keep_sending(&self, orders: &Receiver<sending::Order>) {
        let tell = |news| match news {
            SendingNews::Pending(pending) => self.waker.tell_news(News::Pending(pending)),
            SendingNews::StatusMessage(status_message) => {
                self.waker.tell_news(News::StatusMessage(status_message))
            }
        };
        sending::keep_sending(&self.services.config, &self.services.desk, orders, &tell);
    }

    fn do_cursor_work(&self, queue: &Receiver<Work>) {
        let mut last_start = None;
        let mut start_before_last: Option<Instant> = None;
        while let Ok(mut work) = queue.recv() {
            let is_cursor_racing =
                start_before_last.is_some_and(|start| start.elapsed() < CURSOR_SETTLE * 2);
            while let Ok(newer) = queue.recv_timeout(if is_cursor_racing {
                CURSOR_SETTLE
            } else {
                Duration::ZERO
            }) {
                let replaced = std::mem::replace(&mut work, newer);
                self.waker.tell(Event::WorkDone {
                    id: replaced.id,
                    result: None,
                });
            }
            start_before_last = last_start.replace(Instant::now());
            self.run(work);
        }
    }
}

struct TriageObserver<'a>(&'a Shared);

impl triage::Observer for TriageObserver<'_> {
    fn renamed(&mut self, renames: Vec<Renamed>) {
        self.0.index.take_renames(renames);
    }

    fn progress(&mut self, words: String) -> ControlFlow<()> {
        self.0.waker.tell_news(News::Progress(Some(words)));
        if self.0.is_hurried.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
