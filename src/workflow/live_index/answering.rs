//! The thread that applies updates to the table, and answers the standing requests.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
        mpsc::{Receiver, RecvTimeoutError, Sender},
    },
    time::{Duration, Instant},
};

use jiff::{Timestamp, tz::TimeZone};

use crate::{
    config::Config,
    desk::Desk,
    index::{cache::Cache, rereading::Rereader, shared::SharedTable, updates::Update},
    workflow::{
        cases::queue::{QueueAnswer, QueueRequest},
        customer_lookup::Lookups,
        queries::search::{Answer, Request, Searcher, Sources},
        status_message::StatusMessage,
    },
};

/// After this long with nothing to do, the thread prepares for later sorts and deliveries.
const IDLE: Duration = Duration::from_millis(300);
/// Updates are applied for this long at most before a request gets its turn.
const LONGEST_STRETCH: Duration = Duration::from_millis(10);
/// The queue is answered at least this often, since it says how long ago things were.
const QUEUE_SHELF_LIFE: Duration = Duration::from_secs(60);

#[derive(Debug)]
pub enum News {
    Answer(Answer),
    Queue(Arc<QueueAnswer>),
    StatusMessage(StatusMessage),
}

pub type Listener = Arc<dyn Fn(News) + Send + Sync>;

pub enum Order {
    Apply(Update),
    Ask(Request),
    FollowQueue(Option<QueueRequest>),
    /// Something that the answer depends on has changed outside the table.
    Refresh,
    /// Dropping the sender says that all earlier orders are done.
    Confirm(Sender<()>),
    /// Like `Confirm`, and the table follows the desk's corrections by then too.
    CatchUp(Sender<()>),
    /// Saves the cache and ends the thread.
    Close(Sender<()>),
}

pub struct Answerer {
    pub table: SharedTable,
    pub cache: Option<Cache>,
    pub config: Arc<Config>,
    pub desk: Desk,
    pub listener: Listener,
    pub latest_ticket: Arc<AtomicU64>,
    pub latest_queue_ticket: Arc<AtomicU64>,
}

/// When to answer next. Answering takes at most a sixth of the time, unless the operator is waiting.
struct Schedule {
    due: Option<Instant>,
    rested: Instant,
}

impl Schedule {
    fn answer_now(&mut self) {
        self.due = Some(Instant::now());
    }

    fn answer_soon(&mut self) {
        self.due.get_or_insert(self.rested);
    }

    fn answered(&mut self, took: Duration, is_scanning: bool) {
        let least = Duration::from_millis(if is_scanning { 150 } else { 5 });
        self.rested = Instant::now() + (took * 5).clamp(least, Duration::from_secs(1));
        self.due = None;
    }
}

struct Work {
    schedule: Schedule,
    searcher: Searcher,
    rereader: Rereader,
    lookups: Option<Lookups>,
    request: Option<Request>,
    queue_request: Option<QueueRequest>,
    /// When the queue is to be answered, even if nothing but the time has changed.
    queue_due: Option<Instant>,
    /// Whether the last answer had a message in its scope. The first rows are worth showing at once.
    has_shown_rows: bool,
    is_archive_read: bool,
    wants_saving: bool,
    may_prepare: bool,
}

impl Answerer {
    pub fn run(&self, orders: &Receiver<Order>, lookups: Option<Lookups>) {
        let mut work = Work {
            schedule: Schedule {
                due: None,
                rested: Instant::now(),
            },
            searcher: Searcher::default(),
            rereader: Rereader::default(),
            lookups,
            request: None,
            queue_request: None,
            queue_due: None,
            has_shown_rows: false,
            is_archive_read: false,
            wants_saving: false,
            may_prepare: false,
        };
        let mut idle_wait = IDLE;
        loop {
            let wait = match work.schedule.due {
                Some(due) => due.saturating_duration_since(Instant::now()),
                None if work.may_prepare => idle_wait,
                None => Duration::MAX,
            };
            let queue_wait = work.queue_due.map_or(Duration::MAX, |due| {
                due.saturating_duration_since(Instant::now())
            });
            match orders.recv_timeout(wait.min(queue_wait)) {
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) if queue_wait <= wait => {}
                Err(RecvTimeoutError::Timeout) if work.schedule.due.is_none() => {
                    work.may_prepare = work.searcher.prepare(&self.table.read());
                    work.may_prepare =
                        work.may_prepare || self.table.write().prepare_for_additions();
                    idle_wait = Duration::ZERO;
                }
                Err(RecvTimeoutError::Timeout) => {}
                Ok(first) => {
                    idle_wait = IDLE;
                    if !self.obey_for_a_stretch(first, orders, &mut work) {
                        return;
                    }
                }
            }
            if work.schedule.due.is_some_and(|due| due <= Instant::now()) {
                self.answer(&mut work);
            } else if work.queue_due.is_some_and(|due| due <= Instant::now()) {
                self.answer_queue(&mut work);
            }
            if std::mem::take(&mut work.wants_saving) {
                self.save();
            }
        }
    }

    /// Says whether to go on.
    fn obey_for_a_stretch(&self, first: Order, orders: &Receiver<Order>, work: &mut Work) -> bool {
        let started = Instant::now();
        let mut next = Some(first);
        while let Some(order) = next {
            match order {
                Order::Apply(update) => self.apply(update, work),
                Order::Ask(request) => {
                    work.request = Some(request);
                    work.has_shown_rows = false;
                    work.schedule.answer_now();
                }
                Order::FollowQueue(request) => {
                    work.queue_due = request.is_some().then(Instant::now);
                    work.queue_request = request;
                }
                Order::Refresh => work.schedule.answer_soon(),
                Order::Confirm(done) => drop(done),
                Order::CatchUp(_done) => {
                    let decisions = self.desk.decisions();
                    work.rereader
                        .catch_up(&self.table, &decisions, &self.config.index);
                    if let Some(lookups) = &mut work.lookups {
                        lookups.catch_up();
                    }
                }
                Order::Close(_done) => {
                    self.save();
                    return false;
                }
            }
            next = if started.elapsed() < LONGEST_STRETCH {
                orders.try_recv().ok()
            } else {
                None
            };
        }
        true
    }

    fn apply(&self, update: Update, work: &mut Work) {
        let mut table = self.table.write();
        match &update {
            Update::Cached(_) => {
                work.searcher = Searcher::default();
                work.rereader = Rereader::default();
                if let Some(lookups) = &mut work.lookups {
                    lookups.start_over();
                }
            }
            Update::Listed(_) | Update::MaybeRemoved(_) => {}
            Update::Found(batch) => {
                let scope = work.request.as_ref().map(|request| request.scope);
                if !work.has_shown_rows
                    && scope.is_some_and(|scope| table.folders_in(scope).contains(batch.folder))
                {
                    work.schedule.answer_now();
                }
                work.schedule.answer_soon();
            }
            Update::Scanned(folders) => {
                if folders
                    .iter()
                    .any(|&folder| !table.folder(folder).is_scanned)
                {
                    work.wants_saving = true;
                    work.schedule.answer_now();
                }
            }
            Update::Folders { .. }
            | Update::Lost(_)
            | Update::Renamed(_)
            | Update::Reread(_)
            | Update::Attributed(_) => work.schedule.answer_soon(),
        }
        table.apply(update);
    }

    fn answer(&self, work: &mut Work) {
        let started = Instant::now();
        let is_desk_loading = self.desk.is_loading();
        let decisions = self.desk.decisions();
        // Without the decisions, every reply and correction that the cache knows would be read again, and wrongly.
        if !is_desk_loading {
            // A file that cannot be read has just been moved or removed, and the scan that finds that leads here again.
            work.rereader
                .catch_up(&self.table, &decisions, &self.config.index);
        }
        let has_asked_about_all = work.lookups.as_mut().is_none_or(Lookups::catch_up);
        if let Some(request) = &work.request {
            let is_cancelled = || self.latest_ticket.load(Ordering::Relaxed) > request.ticket;
            let sources = Sources {
                table: &self.table.read(),
                decisions: &decisions,
                options: &self.config.index,
                zone: &TimeZone::system(),
                is_cancelled: &is_cancelled,
            };
            if !is_cancelled()
                && let Some(mut answer) = work.searcher.answer(sources, request)
            {
                answer.is_archive_read &= has_asked_about_all;
                work.has_shown_rows = answer.totals.messages() > 0;
                work.is_archive_read = answer.is_archive_read;
                work.may_prepare = answer.totals.is_complete();
                (self.listener)(News::Answer(answer));
            }
        }
        self.answer_queue(work);
        work.schedule
            .answered(started.elapsed(), !work.is_archive_read);
    }

    fn answer_queue(&self, work: &mut Work) {
        work.queue_due = None;
        // Without the desk, every case would look open and untold.
        if !self.desk.has_been_read() {
            return;
        }
        let decisions = &self.desk.decisions();
        let Some(request) = &work.queue_request else {
            return;
        };
        let is_cancelled = || self.latest_queue_ticket.load(Ordering::Relaxed) > request.ticket;
        if is_cancelled() {
            return;
        }
        let sources = Sources {
            table: &self.table.read(),
            decisions,
            options: &self.config.index,
            zone: &TimeZone::system(),
            is_cancelled: &is_cancelled,
        };
        let now = Timestamp::now();
        let Some(answer) = QueueAnswer::to(request, &mut work.searcher, sources, now) else {
            return;
        };
        let until_change = answer.next_change.map_or(Duration::MAX, |change| {
            Duration::try_from(change.duration_since(Timestamp::now())).unwrap_or_default()
        });
        work.queue_due = Some(Instant::now() + until_change.min(QUEUE_SHELF_LIFE));
        (self.listener)(News::Queue(Arc::new(answer)));
    }

    fn save(&self) {
        if let Some(cache) = &self.cache {
            cache.save(&self.table);
        }
    }
}
