//! Starts the threads of a live index, and talks to them. No call here waits unless it says so.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
        mpsc::{self, Sender},
    },
    thread,
};

use super::{
    agenda::Agenda,
    answering::{Answerer, Listener, News, Order},
    scanning::Scanning,
};
use crate::{
    config::Config,
    desk::Desk,
    index::{
        updates::{Renamed, Update},
        view::Scope,
    },
    workflow::{
        cases::queue::QueueRequest,
        customer_lookup::Lookups,
        queries::{opened::Opened, search::Request},
        status_message::StatusMessage,
    },
};

#[derive(Clone)]
pub struct LiveIndex {
    orders: Sender<Order>,
    agenda: Arc<Agenda>,
    latest_ticket: Arc<AtomicU64>,
    latest_queue_ticket: Arc<AtomicU64>,
}

impl LiveIndex {
    pub fn start(opened: &Opened, config: &Arc<Config>, desk: &Desk, listener: Listener) -> Self {
        let (orders, received_orders) = mpsc::channel();
        let index = Self {
            orders,
            agenda: Arc::default(),
            latest_ticket: Arc::default(),
            latest_queue_ticket: Arc::default(),
        };
        index.agenda.items().wanted = opened.named_folder;
        let answerer = Answerer {
            table: opened.table.clone(),
            cache: opened.cache.clone(),
            config: Arc::clone(config),
            desk: desk.clone(),
            listener: Arc::clone(&listener),
            latest_ticket: Arc::clone(&index.latest_ticket),
            latest_queue_ticket: Arc::clone(&index.latest_queue_ticket),
        };
        let lookups = index.start_lookups(opened, config, Arc::clone(&listener));
        let scanning = Scanning {
            opened: opened.clone(),
            config: Arc::clone(config),
            agenda: Arc::clone(&index.agenda),
            orders: index.orders.clone(),
            listener,
            told: Default::default(),
        };
        thread::spawn(move || answerer.run(&received_orders, lookups));
        thread::spawn(move || scanning.run());
        index
    }

    fn start_lookups(
        &self,
        opened: &Opened,
        config: &Config,
        listener: Listener,
    ) -> Option<Lookups> {
        let orders = self.orders.clone();
        let take_answers = move |status_message: Option<StatusMessage>| {
            if let Some(status_message) = status_message {
                listener(News::StatusMessage(status_message));
            }
            let _ = orders.send(Order::Refresh);
        };
        Lookups::start(&opened.table, &config.index.owners, Box::new(take_answers))
    }

    /// Makes this the standing request, and gives up any search for an earlier one.
    pub fn ask(&self, request: Request) {
        self.latest_ticket.store(request.ticket, Ordering::Relaxed);
        if let Scope::Folder(folder) = request.scope {
            self.agenda.add(|items| items.wanted = Some(folder));
        }
        self.order(Order::Ask(request));
    }

    /// Makes this the standing request for the queue of cases, or with `None` stops answering that.
    pub fn follow_queue(&self, request: Option<QueueRequest>) {
        let ticket = request.as_ref().map_or(u64::MAX, |request| request.ticket);
        self.latest_queue_ticket.store(ticket, Ordering::Relaxed);
        self.order(Order::FollowQueue(request));
    }

    /// Answers again, because a tag or a note has changed.
    pub fn refresh(&self) {
        self.order(Order::Refresh);
    }

    /// Shows our own renames at once. The next scan checks them, so a race with another program heals itself.
    pub fn take_renames(&self, renames: Vec<Renamed>) {
        self.order(Order::Apply(Update::Renamed(renames)));
        // A move may have made a folder, which needs its first scan.
        self.agenda.add(|_| {});
    }

    /// Waits until the table shows our renames and the desk's corrections.
    pub fn wait_until_current(&self) {
        let (done, wait) = mpsc::channel();
        self.order(Order::CatchUp(done));
        let _ = wait.recv();
    }

    /// Stops the threads, and waits until the cache is saved.
    pub fn close(&self) {
        self.agenda.add(|items| items.is_closed = true);
        self.latest_ticket.store(u64::MAX, Ordering::Relaxed);
        self.latest_queue_ticket.store(u64::MAX, Ordering::Relaxed);
        let (done, wait) = mpsc::channel();
        self.order(Order::Close(done));
        let _ = wait.recv();
    }

    /// Once the index is closed, there is nobody to obey.
    fn order(&self, order: Order) {
        let _ = self.orders.send(order);
    }
}
