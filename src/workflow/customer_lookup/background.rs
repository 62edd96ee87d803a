//! Look-ups for the console. A thread of their own waits for the command, and the table's writer takes in the answers.

use std::{
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    thread,
    time::{Duration, Instant},
};

use super::asker::Asker;
use crate::{
    index::{
        attributing::{Attributor, Unanswered, question_about},
        owners::{CustomerCommand, Owners},
        shared::SharedTable,
    },
    text::counted,
    workflow::status_message::StatusMessage,
};

/// After a failure the command is tried again this much later, and each time twice as late.
const FIRST_PAUSE: Duration = Duration::from_secs(2);
const LONGEST_PAUSE: Duration = Duration::from_secs(300);
const PROGRESS_INTERVAL: Duration = Duration::from_secs(5);

/// Hears that there may be new answers, perhaps with words for the operator.
type Listener = Box<dyn Fn(Option<StatusMessage>) + Send>;

/// The table's writer holds this. The thread ends when it is dropped.
pub struct Lookups {
    table: SharedTable,
    owners: Owners,
    attributor: Attributor,
    to_ask: Sender<Vec<Unanswered>>,
    handed_over: usize,
    /// How many of the events that were handed over have been tried at least once.
    tried: Arc<AtomicUsize>,
}

impl Lookups {
    /// `None` if the desk has no customer command.
    pub fn start(table: &SharedTable, owners: &Owners, listener: Listener) -> Option<Self> {
        let (to_ask, received) = mpsc::channel();
        let worker = Worker {
            command: Arc::clone(owners.command.as_ref()?),
            table: table.clone(),
            tried: Arc::default(),
            listener,
        };
        let tried = Arc::clone(&worker.tried);
        thread::spawn(move || worker.run(&received));
        Some(Self {
            table: table.clone(),
            owners: owners.clone(),
            attributor: Attributor::default(),
            to_ask,
            handed_over: 0,
            tried,
        })
    }

    /// For a table whose events have been given new numbers.
    pub fn start_over(&mut self) {
        self.attributor = Attributor::default();
    }

    /// Takes in new answers and hands over new questions. Says whether every event has had its turn, after which the
    /// cases are as good as they get.
    pub fn catch_up(&mut self) -> bool {
        // These are read first, so that the answers which they stand for are taken in below.
        let tried = self.tried.load(Ordering::SeqCst);
        let command = self.owners.command.as_ref();
        let is_loaded = command.is_some_and(|command| command.answer_count().is_some());
        let unanswered = self.attributor.catch_up(&self.table, &self.owners);
        if !unanswered.is_empty() {
            self.handed_over += unanswered.len();
            let _ = self.to_ask.send(unanswered);
        }
        is_loaded && tried == self.handed_over
    }
}

struct Worker {
    command: Arc<CustomerCommand>,
    table: SharedTable,
    tried: Arc<AtomicUsize>,
    listener: Listener,
}

impl Worker {
    fn run(&self, received: &Receiver<Vec<Unanswered>>) {
        let mut asker = Asker::new(&self.command);
        (self.listener)(None);
        let mut pause = FIRST_PAUSE;
        let mut retry_at: Option<Instant> = None;
        let mut told_failure = None;
        loop {
            let wait = retry_at.map_or(Duration::MAX, |at| {
                at.saturating_duration_since(Instant::now())
            });
            let mut taken = 0;
            match received.recv_timeout(wait) {
                Ok(events) => {
                    taken = events.len();
                    asker.add(events);
                }
                Err(RecvTimeoutError::Timeout) => {
                    asker.try_again();
                    retry_at = None;
                    pause = (pause * 2).min(LONGEST_PAUSE);
                }
                Err(RecvTimeoutError::Disconnected) => return,
            }
            taken += self.ask_all(&mut asker, received);
            self.tried.fetch_add(taken, Ordering::SeqCst);

            let failure = asker.failure.clone().filter(|_| asker.has_put_off());
            if failure.is_some() {
                retry_at.get_or_insert(Instant::now() + pause);
            } else {
                pause = FIRST_PAUSE;
            }
            let status_message = match &failure {
                _ if failure == told_failure => {
                    asker.keeping_failure.take().map(StatusMessage::warning)
                }
                Some(failure) => Some(StatusMessage::warning(format!(
                    "Some customers are unknown for now: {failure}"
                ))),
                None => Some(StatusMessage::plain("The customer command answers again")),
            };
            told_failure = failure;
            (self.listener)(status_message);
        }
    }

    /// Gives the number of further events that it has taken meanwhile. New mail goes ahead of the backlog.
    fn ask_all(
        &self,
        asker: &mut Asker<Unanswered>,
        received: &Receiver<Vec<Unanswered>>,
    ) -> usize {
        let mut taken = 0;
        let mut last_told = Instant::now();
        let mut has_told = false;
        while asker.left() > 0 {
            asker.ask_one_batch(|item| question_about(&self.table.read(), item.event));
            for events in received.try_iter() {
                taken += events.len();
                asker.add(events);
            }
            let mut progress = None;
            if asker.left() > 0 && last_told.elapsed() > PROGRESS_INTERVAL {
                let left = counted(asker.left(), "event");
                progress = Some(StatusMessage::plain(format!(
                    "Looking up customers: {left} to go"
                )));
                last_told = Instant::now();
                has_told = true;
            }
            (self.listener)(progress);
        }
        if has_told && !asker.has_put_off() {
            (self.listener)(Some(StatusMessage::plain("All customers are looked up")));
        }
        taken
    }
}
