//! The two threads of an open folder: one scans and watches it, the other keeps its table and answers queries.

use std::{
    ops::ControlFlow,
    sync::{
        Arc, PoisonError, RwLock,
        atomic::{AtomicBool, AtomicU64, Ordering},
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    time::{Duration, Instant},
};

use jiff::tz::TimeZone;

use super::Shared;
use crate::{
    index::{
        Cache,
        filter::{BodySearches, Filter},
        order::Orders,
        row_set::RowSet,
        scan::Scanner,
        table::{Batch, Table},
    },
    mailbox::{Kind, Mailbox, folders::Tree, watch::Watch},
    present::document::Tone,
    tui::state::{
        event::{Event, Folder, Request, Totals},
        listing::{Found, Shape},
    },
};

enum Order {
    Cached(Box<Table>),
    /// With the number of entries that the scan has to look at.
    Scanned(Batch, usize),
    ScanEnded,
    /// A version's new name, or that it has left.
    Placed(Vec<(u64, Option<Vec<u8>>)>),
    Ask(Request),
    Refresh,
    /// Save the cache, and answer when that is done.
    Close(Sender<()>),
}

pub struct Catalogue {
    pub folder: Arc<Folder>,
    orders: Sender<Order>,
    doubts: Sender<u64>,
    latest_ticket: Arc<AtomicU64>,
    is_closed: Arc<AtomicBool>,
}

impl Catalogue {
    pub fn open(shared: &Shared, mailbox: Mailbox) -> Self {
        let name = match mailbox.kind {
            Kind::Maildir => Tree::around(&mailbox.path).name_of(&mailbox.path),
            _ => mailbox
                .path
                .file_name()
                .unwrap_or(mailbox.path.as_os_str())
                .to_string_lossy()
                .into_owned(),
        };
        let read_only = if shared.is_read_only {
            Some("arfdesk was started with --read-only")
        } else {
            mailbox.read_only_reason()
        };
        let cache = Cache::of(&mailbox, &shared.config.index);
        let folder = Arc::new(Folder {
            name,
            mailbox,
            read_only,
            table: RwLock::default(),
        });
        let (latest_ticket, is_closed) =
            (Arc::<AtomicU64>::default(), Arc::<AtomicBool>::default());
        let keeper = Keeper {
            folder: Arc::clone(&folder),
            cache: cache.clone(),
            latest_ticket: Arc::clone(&latest_ticket),
            request: None,
            orders: Orders::default(),
            searches: BodySearches::new(),
            listed: RowSet::default(),
            expected: Some(0),
        };
        let (orders, _) = shared.worker(move |shared, orders| keeper.run(&shared, &orders));
        let (doubts, _) = shared.worker({
            let (folder, orders, is_closed) =
                (Arc::clone(&folder), orders.clone(), Arc::clone(&is_closed));
            move |shared, doubts| {
                scan(
                    &shared,
                    &folder.mailbox,
                    cache.as_ref(),
                    &orders,
                    &doubts,
                    &is_closed,
                )
            }
        });
        Self {
            folder,
            orders,
            doubts,
            latest_ticket,
            is_closed,
        }
    }

    pub fn ask(&self, request: Request) {
        self.latest_ticket.store(request.ticket, Ordering::Relaxed);
        let _ = self.orders.send(Order::Ask(request));
    }

    pub fn refresh(&self) {
        let _ = self.orders.send(Order::Refresh);
    }

    /// Shows our own renames at once. The scanner checks them later, so a race with another program heals itself.
    pub fn place(&self, places: Vec<(u64, Option<Vec<u8>>)>) {
        places
            .iter()
            .for_each(|(version, _)| _ = self.doubts.send(*version));
        let _ = self.orders.send(Order::Placed(places));
    }

    /// Waits until the cache is saved.
    pub fn close(&self) {
        self.is_closed.store(true, Ordering::Relaxed);
        self.latest_ticket.store(u64::MAX, Ordering::Relaxed);
        let (done, wait) = mpsc::channel();
        let _ = self.orders.send(Order::Close(done));
        let _ = wait.recv();
    }
}

fn scan(
    shared: &Shared,
    mailbox: &Mailbox,
    cache: Option<&Cache>,
    orders: &Sender<Order>,
    doubts: &Receiver<u64>,
    is_closed: &AtomicBool,
) {
    // Scanning takes every core, and must give way to drawing. Only Linux lets one thread do that.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(10);
    let mut watch = Watch::polling(mailbox);
    let (mut scanner, cached) = match Scanner::start(mailbox, &shared.config.index, cache) {
        Ok(started) => started,
        Err(error) => {
            let _ = orders.send(Order::ScanEnded);
            return shared.say(Tone::Error, error);
        }
    };
    let _ = orders.send(Order::Cached(Box::new(cached)));
    let is_first = AtomicBool::new(true);
    let sink = |batch: Batch, total: usize| {
        if let Some(problem) = batch
            .skipped
            .first()
            .filter(|_| is_first.load(Ordering::Relaxed))
        {
            shared.say(Tone::Warning, problem);
        }
        let is_wanted =
            !is_closed.load(Ordering::Relaxed) && orders.send(Order::Scanned(batch, total)).is_ok();
        if is_wanted {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    loop {
        let started = Instant::now();
        doubts.try_iter().for_each(|version| scanner.doubt(version));
        match scanner.scan(&sink) {
            Ok(ControlFlow::Break(())) => return,
            Ok(ControlFlow::Continue(())) => {}
            Err(error) => shared.say(Tone::Error, error),
        }
        if is_first.swap(false, Ordering::Relaxed) {
            let _ = orders.send(Order::ScanEnded);
            watch.listen();
        } else {
            // However busy the mailbox, looking at it again takes at most a third of one core.
            std::thread::sleep(
                (started.elapsed() * 2).clamp(Duration::from_millis(30), Duration::from_secs(5)),
            );
        }
        while !watch.wait() {
            if is_closed.load(Ordering::Relaxed) {
                return;
            }
        }
    }
}

struct Keeper {
    folder: Arc<Folder>,
    cache: Option<Cache>,
    latest_ticket: Arc<AtomicU64>,
    request: Option<Request>,
    orders: Orders,
    searches: BodySearches,
    /// The rows that the request has listed. They stay, so that a report does not leave `is:unread` as it is read.
    listed: RowSet,
    expected: Option<usize>,
}

impl Keeper {
    fn run(mut self, shared: &Shared, orders: &Receiver<Order>) {
        const IDLE: Duration = Duration::from_millis(300);
        let (mut due, mut rested, mut wait): (Option<Instant>, _, _) = (None, Instant::now(), IDLE);
        loop {
            let first = match orders
                .recv_timeout(due.map_or(wait, |due| due.saturating_duration_since(Instant::now())))
            {
                Err(RecvTimeoutError::Disconnected) => return,
                received => received.ok(),
            };
            if first.is_none() && due.is_none() {
                let has_more = self.expected.is_none() && self.prepare();
                wait = if has_more {
                    Duration::ZERO
                } else {
                    Duration::MAX
                };
                continue;
            }
            let (started, mut has_ended) = (Instant::now(), false);
            for order in first.into_iter().chain(std::iter::from_fn(|| {
                (started.elapsed().as_millis() < 10)
                    .then(|| orders.try_recv().ok())
                    .flatten()
            })) {
                let is_urgent = matches!(order, Order::Ask(_) | Order::ScanEnded)
                    || self.folder.table().live().is_empty();
                has_ended |= matches!(order, Order::ScanEnded);
                if self.obey(order).is_break() {
                    return;
                }
                due = Some(
                    due.unwrap_or(rested)
                        .min(if is_urgent { started } else { rested }),
                );
            }
            if due.is_some_and(|due| due <= Instant::now()) {
                let started = Instant::now();
                self.answer(shared);
                let least = Duration::from_millis(if self.expected.is_some() { 150 } else { 5 });
                rested =
                    Instant::now() + (started.elapsed() * 5).clamp(least, Duration::from_secs(1));
                (due, wait) = (None, IDLE);
            }
            if has_ended {
                self.save();
            }
        }
    }

    /// A slice of the work that makes later sorts and deliveries quick. Says whether there was any.
    fn prepare(&mut self) -> bool {
        let has_ordered = self.orders.prepare(&self.folder.table());
        has_ordered
            || self
                .folder
                .table
                .write()
                .unwrap_or_else(PoisonError::into_inner)
                .prepare()
    }

    fn obey(&mut self, order: Order) -> ControlFlow<()> {
        let table = || {
            self.folder
                .table
                .write()
                .unwrap_or_else(PoisonError::into_inner)
        };
        match order {
            Order::Cached(cached) => (*table(), self.orders) = (*cached, Orders::default()),
            Order::Scanned(batch, total) => {
                self.expected = self.expected.map(|expected| expected.max(total));
                table().apply(&batch, total);
            }
            Order::ScanEnded => self.expected = None,
            Order::Placed(places) => {
                let mut table = table();
                for (version, name) in places {
                    table
                        .find(version)
                        .into_iter()
                        .for_each(|row| table.place(row, name.as_deref()));
                }
            }
            Order::Ask(request) => (self.request, self.listed) = (Some(request), RowSet::default()),
            Order::Refresh => {}
            Order::Close(_done) => {
                self.save();
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    }

    /// Before the first scan ends, the rows that are not live yet would pass for rows that have left.
    fn save(&mut self) {
        if let Some(cache) = self.cache.as_ref().filter(|_| self.expected.is_none()) {
            let is_saved = cache.save(&self.folder.table());
            if is_saved {
                self.folder
                    .table
                    .write()
                    .unwrap_or_else(PoisonError::into_inner)
                    .unsaved = 0;
            }
        }
    }

    fn answer(&mut self, shared: &Shared) {
        let Some(request) = &self.request else { return };
        let (table, zone) = (self.folder.table(), TimeZone::system());
        let labels = Arc::clone(&shared.labels.lock().unwrap_or_else(PoisonError::into_inner));
        let is_cancelled = || self.latest_ticket.load(Ordering::Relaxed) > request.ticket;
        if is_cancelled() {
            return;
        }
        let (mailbox, options) = (&self.folder.mailbox, &shared.config.index);
        let mut rows = Filter {
            table: &table,
            labels: &labels,
            mailbox,
            options,
            searches: &mut self.searches,
            is_cancelled: &is_cancelled,
        }
        .run(&request.query);
        if is_cancelled() {
            return;
        }
        if request.shape == Shape::Rows {
            rows.add_all(&self.listed);
            rows.keep_only(table.live());
        }
        let found = Found::new(&table, &rows, request, &mut self.orders, &zone);
        self.listed = rows;
        shared.tell(Event::Found {
            ticket: request.ticket,
            found,
            totals: Totals::new(&table, self.expected),
        });
    }
}
