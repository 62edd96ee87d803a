//! The loop around the state: it gathers events, hands effects to worker threads, and draws when something changed.

mod catalogue;
mod clerk;
mod errands;
mod pace;
mod panes;
mod sender;
mod shell;
mod terminal;
mod writer;

use std::{
    fmt::Display,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, Receiver, Sender},
    },
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use jiff::ZonedDateTime;

use self::{catalogue::Catalogue, pace::Pace, terminal::Terminal};
use super::{
    state::{
        State,
        event::{Chore, Effect, Event, Folder, Writing},
    },
    view,
};
use crate::{
    config::Config,
    index::filter::Labels,
    mailbox::{Mailbox, folders::Tree},
    present::document::Tone,
};

/// What wakes the loop.
enum Wake {
    Event(Event),
    /// The terminal has taken in the last frame, or has not answered.
    Arrived(bool),
    /// A signal, or the terminal is gone.
    Stop,
}

/// What every worker has.
#[derive(Clone)]
struct Shared {
    config: Arc<Config>,
    wake: Sender<Wake>,
    /// The open folder's threads.
    catalogue: Arc<Mutex<Option<Arc<Catalogue>>>>,
    labels: Arc<Mutex<Arc<Labels>>>,
    /// Set by `--read-only`, for every folder.
    is_read_only: bool,
    /// Set when long jobs are to stop at the next safe point.
    is_hurried: Arc<AtomicBool>,
}

impl Shared {
    /// Once the loop has ended there is nobody to tell.
    fn tell(&self, event: Event) {
        let _ = self.wake.send(Wake::Event(event));
    }

    fn say(&self, tone: Tone, text: impl Display) {
        self.tell(Event::Message(tone, text.to_string()));
    }

    fn catalogue(&self) -> Option<Arc<Catalogue>> {
        self.catalogue
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    fn spawn(&self, work: impl FnOnce(Self) + Send + 'static) -> JoinHandle<()> {
        let shared = self.clone();
        thread::spawn(move || work(shared))
    }

    /// Starts a thread that works through a queue until the queue is dropped.
    fn worker<T: Send + 'static>(
        &self,
        work: impl FnOnce(Self, Receiver<T>) + Send + 'static,
    ) -> (Sender<T>, JoinHandle<()>) {
        let (queue, jobs) = mpsc::channel();
        (queue, self.spawn(move |shared| work(shared, jobs)))
    }

    fn open(&self, mailbox: Mailbox) {
        let catalogue = Arc::new(Catalogue::open(self, mailbox));
        let folder = Arc::clone(&catalogue.folder);
        let previous = self
            .catalogue
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .replace(catalogue);
        self.tell(Event::FolderOpened(folder));
        previous.inspect(|previous| previous.close());
    }

    fn open_named(&self, name: &str) {
        let Some(current) = self.catalogue() else {
            return;
        };
        match Tree::around(&current.folder.mailbox.path)
            .path_of(name)
            .and_then(|path| Mailbox::open(&path))
        {
            Ok(mailbox) => self.open(mailbox),
            Err(error) => self.tell(Event::Failed(error.to_string())),
        }
    }
}

struct Queues {
    panes: Sender<(Arc<Folder>, u32)>,
    chores: Sender<Chore>,
    writing: Sender<Writing>,
    sending: Sender<sender::Order>,
}

#[derive(PartialEq, Eq)]
enum Ending {
    Quit,
    Stopped,
}

pub fn run(mut state: State, mailbox: Mailbox, is_read_only: bool) -> anyhow::Result<()> {
    let (wake, wakes) = mpsc::channel();
    let config = Arc::clone(&state.config);
    let shared = Shared {
        config,
        wake,
        catalogue: Arc::default(),
        labels: Arc::default(),
        is_read_only,
        is_hurried: Arc::default(),
    };
    shared.open(mailbox);
    let mut terminal = Terminal::start(&shared)?;
    let (sending, sender) = shared.worker(sender::run);
    let (writing, writer) = shared.worker({
        let sending = sending.clone();
        move |shared, jobs| writer::run(&shared, &jobs, &sending)
    });
    let (chores, clerk) = shared.worker(clerk::run);
    let queues = Queues {
        panes: shared.worker(panes::run).0,
        chores,
        writing,
        sending,
    };

    let ending = serve(&mut state, &shared, &mut terminal, &wakes, &queues);
    drop((terminal, queues));
    let closing = shared.spawn(|shared| {
        shared
            .catalogue()
            .iter()
            .for_each(|catalogue| catalogue.close())
    });
    wind_down(
        &shared,
        &wakes,
        [clerk, writer, sender, closing],
        matches!(ending, Ok(Ending::Quit)),
    );
    // A terminal that is gone cannot be told so.
    ending.map(drop).or_else(|error| {
        if terminal::is_gone() {
            Ok(())
        } else {
            Err(error.into())
        }
    })
}

fn serve(
    state: &mut State,
    shared: &Shared,
    terminal: &mut Terminal,
    wakes: &Receiver<Wake>,
    queues: &Queues,
) -> std::io::Result<Ending> {
    let mut pace = Pace::new();
    let (width, height) = crossterm::terminal::size()?;
    shared.tell(Event::Resize(width, height));
    while let Ok(first) = wakes.recv() {
        state.now = ZonedDateTime::now();
        // Everything that has arrived is taken in before one frame is drawn, so a slow terminal builds no backlog.
        for wake in [first].into_iter().chain(wakes.try_iter().take(4096)) {
            let event = match wake {
                Wake::Event(event) => event,
                Wake::Arrived(has_answered) => {
                    pace.arrived(has_answered);
                    continue;
                }
                Wake::Stop => return Ok(Ending::Stopped),
            };
            pace.note(&event);
            for effect in state.update(event) {
                if matches!(effect, Effect::Quit) {
                    return Ok(Ending::Quit);
                }
                perform(effect, shared, terminal, queues)?;
            }
        }
        if pace.is_due() && pace.drew(terminal.draw(|frame| view::draw(state, frame))?) {
            terminal.ask_for_answer();
        }
    }
    Ok(Ending::Stopped)
}

fn perform(
    effect: Effect,
    shared: &Shared,
    terminal: &mut Terminal,
    queues: &Queues,
) -> std::io::Result<()> {
    match effect {
        Effect::Find(request) => shared
            .catalogue()
            .iter()
            .for_each(|catalogue| catalogue.ask(request.clone())),
        Effect::Show(folder, row) => _ = queues.panes.send((folder, row)),
        Effect::Chore(chore) => _ = queues.chores.send(chore),
        Effect::Writing(writing) => _ = queues.writing.send(writing),
        Effect::SendAgain(id) => _ = queues.sending.send(sender::Order::Again(id)),
        Effect::OpenFolder(name) => _ = shared.spawn(move |shared| shared.open_named(&name)),
        Effect::Errand(errand) => _ = shared.spawn(|shared| errands::run(&shared, errand)),
        Effect::Edit(text) => {
            let edited = terminal.lend(|| shell::edit(&text, &shared.config.dirs.data));
            shared.tell(
                edited.map_or_else(|error| Event::Failed(format!("{error:#}")), Event::Edited),
            );
        }
        Effect::Suspend => terminal::suspend()?,
        Effect::Copy(text) => terminal.copy(&text)?,
        Effect::StopCommands => shell::stop_commands(),
        Effect::Redraw => terminal.clear()?,
        Effect::Quit => {}
    }
    Ok(())
}

/// Lets the workers finish what was asked for. After a signal they get a moment only; what they leave is safe on disk.
fn wind_down(
    shared: &Shared,
    wakes: &Receiver<Wake>,
    threads: [JoinHandle<()>; 4],
    mut is_patient: bool,
) {
    let (started, mut has_told) = (Instant::now(), false);
    let mut deadline = started + Duration::from_millis(1500);
    loop {
        shared.is_hurried.store(!is_patient, Ordering::Relaxed);
        let is_done = threads.iter().all(JoinHandle::is_finished);
        match wakes.recv_timeout(Duration::from_millis(if is_done { 0 } else { 5 })) {
            Ok(Wake::Stop) if is_patient => {
                (is_patient, deadline) = (false, Instant::now() + Duration::from_millis(200))
            }
            Ok(Wake::Event(
                Event::Message(Tone::Error | Tone::Warning, problem) | Event::Failed(problem),
            )) => crate::cli::tell(problem),
            Err(_) if is_done => break,
            _ => {}
        }
        if !is_patient && Instant::now() > deadline {
            break;
        }
        if is_patient && !has_told && started.elapsed() > Duration::from_secs(1) {
            has_told = true;
            crate::cli::tell(
                "finishing a send or a move; Ctrl-C stops waiting, and nothing is lost",
            );
        }
    }
    shell::stop_commands();
}
