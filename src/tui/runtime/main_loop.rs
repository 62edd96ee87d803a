//! Gathers events, hands effects to the workers, draws when something has changed, and winds down.

use std::{
    io,
    ops::ControlFlow,
    sync::{
        Arc,
        mpsc::{self, Receiver},
    },
    time::{Duration, Instant},
};

use jiff::ZonedDateTime;

use super::{
    editor,
    frame_throttle::FrameThrottle,
    terminal::{self, Terminal},
    wake::{Wake, Waker},
    workers::{Finishing, Workers},
};
use crate::{
    cli::output::tell,
    desk::{Desk, cases::CaseId},
    text::counted,
    tui::{
        console::Console,
        framework::{
            app_state::News,
            effect::{Effect, Event, Services},
        },
    },
    workflow::{
        background::{attendance::Role, fetching::Poller, upkeep::UpkeepMode},
        queries::opened::Opened,
        triage::commands::Commands,
    },
};

/// So many events at most are taken in before a frame is drawn.
const MOST_EVENTS_FOR_A_FRAME: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Quit,
    /// By a signal, or because the terminal is gone.
    Stopped,
}

struct MainLoop {
    console: Console,
    terminal: Terminal,
    workers: Workers,
    services: Services,
    waker: Waker,
    announced_case: Option<CaseId>,
}

pub fn run(
    console: Console,
    opened: &Opened,
    desk: &Desk,
    poller: Option<Poller>,
) -> anyhow::Result<()> {
    let (sender, wakes) = mpsc::channel();
    let waker = Waker(sender);
    let news_waker = waker.clone();
    let services = Services {
        config: Arc::clone(&console.app.config),
        desk: desk.clone(),
        archive: opened.archive.clone(),
        commands: Commands::default(),
        tell: Arc::new(move |news| news_waker.tell_news(news)),
    };
    // A rule may run the user's commands, which must never act on the demo's made-up reports.
    let upkeep_mode = if console.app.is_read_only || console.is_demo {
        UpkeepMode::WithoutRules
    } else {
        UpkeepMode::All
    };
    let role = if console.app.is_read_only {
        Role::OnlyLooks
    } else {
        Role::Announces
    };
    let workers = Workers::start(
        opened,
        services.clone(),
        waker.clone(),
        upkeep_mode,
        role,
        poller,
    );
    let terminal = Terminal::start(&waker, services.config.ui.mouse)?;
    let mut main_loop = MainLoop {
        console,
        terminal,
        workers,
        services,
        waker,
        announced_case: None,
    };
    let ending = main_loop.serve(&wakes);

    let MainLoop {
        terminal,
        workers,
        services,
        ..
    } = main_loop;
    drop(terminal);
    wind_down(
        &workers.finish(),
        &wakes,
        *ending.as_ref().unwrap_or(&Ending::Stopped),
    );
    services.commands.stop_all();
    tell_of_waiting_changes(desk);
    match ending {
        // A terminal that is gone cannot be told so.
        Err(error) if !terminal::is_gone() => Err(error.into()),
        _ => Ok(()),
    }
}

fn tell_of_waiting_changes(desk: &Desk) {
    let waiting = desk.waiting_changes();
    if waiting == 0 {
        return;
    }
    let cause = match desk.outage() {
        Some(outage) => outage.cause,
        None => "the desk has not answered in time".into(),
    };
    let changes = counted(waiting, "change");
    tell(format_args!(
        "{cause}. The next start writes the {changes} kept on this machine"
    ));
}

impl MainLoop {
    fn serve(&mut self, wakes: &Receiver<Wake>) -> io::Result<Ending> {
        let mut throttle = FrameThrottle::new();
        let (width, height) = crossterm::terminal::size()?;
        self.waker.tell(Event::Resize { width, height });
        while let Ok(first) = wakes.recv() {
            self.console.app.now = ZonedDateTime::now();
            // Everything that has arrived is taken in before one frame is drawn, so a slow terminal builds no backlog.
            for wake in std::iter::once(first).chain(wakes.try_iter().take(MOST_EVENTS_FOR_A_FRAME))
            {
                match wake {
                    Wake::Stop => return Ok(Ending::Stopped),
                    Wake::FrameArrived { has_answered } => throttle.note_arrival(has_answered),
                    Wake::Event(event) => {
                        throttle.note(&event);
                        if self.take(event)?.is_break() {
                            return Ok(Ending::Quit);
                        }
                    }
                }
            }
            let open_case = self.console.open_case();
            if open_case != self.announced_case {
                self.announced_case = open_case;
                self.workers.announce(open_case);
            }
            if throttle.is_frame_due() {
                let bytes = self.terminal.draw(|frame| self.console.draw(frame))?;
                if throttle.note_frame(bytes) {
                    self.terminal.ask_for_answer();
                }
            }
        }
        Ok(Ending::Stopped)
    }

    fn take(&mut self, event: Event) -> io::Result<ControlFlow<()>> {
        for effect in self.console.update(event) {
            match effect {
                Effect::Search(request) => self.workers.index.ask(request),
                Effect::FollowQueue(request) => self.workers.index.follow_queue(request),
                Effect::Triage(job) => self.workers.triage(job),
                Effect::Work(work) => self.workers.run(work),
                Effect::Send(order) => self.workers.send(order),
                Effect::Edit { id, text } => {
                    let edited = self
                        .terminal
                        .lend(|| editor::edit(&text, &self.services.config.dirs.data));
                    self.waker.tell(Event::WorkDone {
                        id,
                        result: Some(Box::new(edited)),
                    });
                }
                Effect::Copy(text) => self.terminal.copy(&text)?,
                Effect::StopCommands => self.services.commands.stop_all(),
                Effect::Redraw => self.terminal.clear()?,
                Effect::Suspend => terminal::suspend()?,
                Effect::Quit => return Ok(ControlFlow::Break(())),
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}

/// Lets the workers finish what was asked for. After a signal they get a moment only, and stop at a safe point.
fn wind_down(finishing: &Finishing, wakes: &Receiver<Wake>, ending: Ending) {
    let started = Instant::now();
    let mut deadline = (ending == Ending::Stopped).then(|| started + Duration::from_millis(1500));
    let mut has_explained = false;
    loop {
        if deadline.is_some() {
            finishing.hurry();
        }
        let is_done = finishing.is_done();
        match wakes.recv_timeout(Duration::from_millis(if is_done { 0 } else { 5 })) {
            Ok(Wake::Stop) => {
                deadline.get_or_insert(Instant::now() + Duration::from_millis(600));
            }
            Ok(Wake::Event(Event::News(News::StatusMessage(status_message))))
                if status_message.is_trouble() =>
            {
                tell(status_message.text)
            }
            Ok(_) => {}
            Err(_) if is_done => return,
            Err(_) => {}
        }
        if deadline.is_some_and(|deadline| Instant::now() > deadline) {
            return;
        }
        if deadline.is_none() && !has_explained && started.elapsed() > Duration::from_secs(1) {
            has_explained = true;
            tell(
                "finishing what you asked for. Ctrl-C stops waiting: no mail is lost, but what is not done stays undone",
            );
        }
    }
}
