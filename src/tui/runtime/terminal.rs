//! Takes the terminal, reads its input, and gives it back on every way out: a return, a panic or a signal.

mod repaint;

use std::{
    io::{self, Write},
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use base64::{Engine, engine::general_purpose::STANDARD};
use crossterm::{
    cursor,
    event::{
        self, DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
        KeyEventKind, MouseEventKind,
    },
    execute,
    terminal::{self, DisableLineWrap, EnableLineWrap, EnterAlternateScreen, LeaveAlternateScreen},
};
use ratatui::{
    Frame,
    backend::{Backend, CrosstermBackend},
    buffer::Buffer,
    layout::Position,
};
use rustix::{
    event::{PollFd, PollFlags, Timespec, poll},
    process::{getpgrp, getsid},
    termios::tcgetpgrp,
};
use signal_hook::{
    consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGSTOP, SIGTERM, SIGTSTP},
    iterator::Signals,
    low_level::raise,
};

use super::wake::{Wake, Waker};
use crate::tui::framework::effect::{Event, Input};

/// Whether the terminal is in our modes. A thread that changes this, or draws, holds the lock of
/// standard output, so that no frame lands on the shell's screen.
static IS_TAKEN: AtomicBool = AtomicBool::new(false);

/// A frame's bytes, held until it is known whether the frame changes anything.
#[derive(Clone, Default)]
struct Pending(std::rc::Rc<std::cell::RefCell<Vec<u8>>>);

impl Write for Pending {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Keeps the input thread off the terminal while another program has it.
#[derive(Default)]
struct Gate {
    is_lent: AtomicBool,
    is_closed: AtomicBool,
    wants_answer: AtomicBool,
    /// The process was stopped and runs again, so the terminal is to be taken anew.
    was_continued: AtomicBool,
    /// The screen no longer shows the last frame.
    was_cleared: AtomicBool,
    reading: Mutex<()>,
}

/// What the screen shows.
struct Shown {
    buffer: Buffer,
    cursor: Option<Position>,
}

pub struct Terminal {
    inner: ratatui::Terminal<CrosstermBackend<Pending>>,
    pending: Pending,
    shown: Option<Shown>,
    gate: Arc<Gate>,
    link: Link,
}

/// What the threads that watch the terminal share.
#[derive(Clone)]
struct Link {
    waker: Waker,
    uses_mouse: bool,
}

impl Link {
    fn spawn(&self, work: impl FnOnce(Self) + Send + 'static) {
        let link = self.clone();
        std::thread::spawn(move || work(link));
    }
}

impl Terminal {
    pub fn start(waker: &Waker, uses_mouse: bool) -> io::Result<Self> {
        let link = &Link {
            waker: waker.clone(),
            uses_mouse,
        };
        let gate = Arc::new(Gate::default());
        watch_signals(link, &gate)?;
        give_back_on_panic();
        // Themes decide about colour; crossterm's own handling of NO_COLOR would reset bold and reverse too.
        crossterm::style::force_color_output(true);
        let pending = Pending::default();
        let inner = ratatui::Terminal::new(CrosstermBackend::new(pending.clone()))?;
        let terminal = Self {
            inner,
            pending,
            shown: None,
            gate: Arc::clone(&gate),
            link: link.clone(),
        };
        take(link.uses_mouse)?;
        link.spawn(move |link| read_input(&link, &gate));
        Ok(terminal)
    }

    /// Draws a frame, and gives the number of bytes that it took. A frame that changes nothing takes none.
    pub fn draw(&mut self, draw: impl FnOnce(&mut Frame) -> Option<Position>) -> io::Result<usize> {
        let _output = io::stdout().lock();
        if !IS_TAKEN.load(Ordering::SeqCst) {
            return Ok(0);
        }
        if self.gate.was_cleared.swap(false, Ordering::SeqCst) {
            self.clear()?;
        }
        let mut cursor = None;
        let frame = self.inner.draw(|frame| {
            cursor = draw(frame);
            cursor.inspect(|&position| frame.set_cursor_position(position));
        })?;
        let before = self.shown.as_ref();
        if before.is_some_and(|shown| shown.buffer == *frame.buffer && shown.cursor == cursor) {
            self.pending.0.take();
            return Ok(0);
        }
        let mut backend = CrosstermBackend::new(self.pending.clone());
        let before = before.map(|shown| &shown.buffer);
        if repaint::disputed_rows(before, frame.buffer, &mut backend)?
            && let Some(position) = cursor
        {
            backend.set_cursor_position(position)?;
        }
        self.shown = Some(Shown {
            buffer: frame.buffer.clone(),
            cursor,
        });
        let bytes = self.pending.0.take();
        write(&bytes).map(|()| bytes.len())
    }

    /// [`Wake::FrameArrived`] follows once the terminal has worked through all that was written.
    pub fn ask_for_answer(&self) {
        self.gate.wants_answer.store(true, Ordering::SeqCst);
    }

    /// Makes the next frame draw everything.
    pub fn clear(&mut self) -> io::Result<()> {
        self.shown = None;
        let (width, height) = terminal::size()?;
        self.link.waker.tell(Event::Resize { width, height });
        self.inner
            .resize(ratatui::layout::Rect::new(0, 0, width, height))
    }

    /// OSC 52 asks the terminal itself to copy, so it works over SSH.
    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        write(format!("\x1b]52;c;{}\x07", STANDARD.encode(text)).as_bytes())
    }

    /// Gives the terminal to `work`, such as an editor, and takes it again.
    pub fn lend<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let gate = Arc::clone(&self.gate);
        gate.is_lent.store(true, Ordering::SeqCst);
        let _reading = gate.reading.lock().unwrap_or_else(PoisonError::into_inner);
        give_back();
        let outcome = work();
        gate.was_continued.store(false, Ordering::SeqCst);
        // If the terminal went away meanwhile, the next frame finds out; the outcome is still worth saving.
        let _ = take(self.link.uses_mouse).and_then(|()| self.clear());
        gate.is_lent.store(false, Ordering::SeqCst);
        outcome
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.gate.is_closed.store(true, Ordering::SeqCst);
        give_back();
    }
}

fn write(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes).and_then(|()| stdout.flush())
}

fn take(has_mouse: bool) -> io::Result<()> {
    let _output = io::stdout().lock();
    IS_TAKEN.store(true, Ordering::SeqCst);
    terminal::enable_raw_mode()?;
    execute!(
        io::stdout(),
        EnterAlternateScreen,
        EnableBracketedPaste,
        // A row that the terminal finds wider than we do must not spill into the next.
        DisableLineWrap,
        terminal::Clear(terminal::ClearType::All)
    )?;
    if has_mouse {
        execute!(io::stdout(), EnableMouseCapture)
    } else {
        Ok(())
    }
}

/// There is nothing to be done about a terminal that will not be restored.
fn give_back() {
    let _output = io::stdout().lock();
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        let _ = terminal::disable_raw_mode();
        let _ = execute!(
            io::stdout(),
            DisableMouseCapture,
            DisableBracketedPaste,
            EnableLineWrap,
            LeaveAlternateScreen,
            cursor::Show
        );
    }
}

/// A console that has lost one of its threads cannot go on, so a panic on any of them ends the process.
fn give_back_on_panic() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        give_back();
        report(panic);
        std::process::exit(101);
    }));
}

/// Whether the other end of the terminal has hung up, waiting for that as long as `timeout` allows.
fn hangs_up(timeout: Option<&Timespec>) -> bool {
    let stdout = io::stdout();
    rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(&stdout, PollFlags::empty())], timeout))
        .is_ok_and(|ready| ready > 0)
}

pub fn is_gone() -> bool {
    hangs_up(Some(&Timespec::default()))
}

/// Asks the loop to stop, and ends the process if the loop is stuck writing to a terminal that does not read.
fn stop(link: &Link) {
    link.waker.wake(Wake::Stop);
    std::thread::spawn(|| {
        std::thread::sleep(Duration::from_secs(4));
        let _ = terminal::disable_raw_mode();
        signal_hook::low_level::exit(2);
    });
}

/// Does what Ctrl-Z does outside raw mode.
pub fn suspend() -> io::Result<()> {
    raise(SIGTSTP)
}

/// Gives the terminal to the shell and stops the process. The input thread takes it again after `fg`.
fn stop_for_the_shell(gate: &Gate) {
    // A process group that leads its session, as under `ssh -t`, has no shell to continue it.
    if getsid(None) == Ok(getpgrp()) {
        return;
    }
    give_back();
    // A read that was under way would wait for a line that the shell has taken meanwhile.
    while !gate.is_lent.load(Ordering::SeqCst) && gate.reading.try_lock().is_err() {
        std::thread::sleep(Duration::from_millis(5));
    }
    let _ = raise(SIGSTOP);
}

/// A terminal that is not our controlling one has no foreground, and is always ours to use.
fn is_in_foreground() -> bool {
    tcgetpgrp(io::stdout()).map_or(true, |group| group == getpgrp())
}

/// Takes the terminal from a shell that has put it in line mode, and asks for a whole frame.
fn take_again(link: &Link, gate: &Gate) -> io::Result<()> {
    let _output = io::stdout().lock();
    if gate.is_closed.load(Ordering::SeqCst) {
        return Ok(());
    }
    // crossterm does not set raw mode while it believes that it is still set.
    terminal::disable_raw_mode()?;
    take(link.uses_mouse)?;
    gate.was_cleared.store(true, Ordering::SeqCst);
    let (width, height) = terminal::size()?;
    link.waker.tell(Event::Resize { width, height });
    Ok(())
}

fn watch_signals(link: &Link, gate: &Arc<Gate>) -> io::Result<()> {
    let mut signals = Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP, SIGCONT])?;
    let gate = Arc::clone(gate);
    link.spawn(move |link| {
        for signal in signals.forever() {
            match signal {
                SIGTSTP => stop_for_the_shell(&gate),
                SIGCONT => {
                    // After a SIGSTOP, which cannot be caught, the shell has had the terminal too.
                    if !is_in_foreground() {
                        IS_TAKEN.store(false, Ordering::SeqCst);
                    }
                    gate.was_continued.store(true, Ordering::SeqCst);
                }
                // Ctrl-C in an editor is meant for the editor.
                SIGINT | SIGQUIT if gate.is_lent.load(Ordering::SeqCst) => {}
                _ => stop(&link),
            }
        }
    });
    // A dropped connection sends no SIGHUP to a process that is not in the foreground of its terminal.
    link.spawn(|link| {
        if hangs_up(None) {
            stop(&link);
        }
    });
    Ok(())
}

fn read_input(link: &Link, gate: &Gate) {
    let mut answer = None;
    while !gate.is_closed.load(Ordering::SeqCst) {
        // After `bg` the keys are the shell's, and no signal tells a running job of its `fg`.
        let is_back = gate.was_continued.load(Ordering::SeqCst) && is_in_foreground();
        let is_ours = is_back || IS_TAKEN.load(Ordering::SeqCst);
        if !is_ours || gate.is_lent.load(Ordering::SeqCst) {
            std::thread::sleep(Duration::from_millis(20));
            continue;
        }
        let _reading = gate.reading.lock().unwrap_or_else(PoisonError::into_inner);
        if is_back {
            gate.was_continued.store(false, Ordering::SeqCst);
            if take_again(link, gate).is_err() {
                return stop(link);
            }
        }
        if gate.wants_answer.swap(false, Ordering::SeqCst) {
            // Keys that come meanwhile are kept. They go to the loop before the answer does, so one frame shows them all.
            answer = Some(cursor::position().is_ok());
        }
        if answer.is_some() && !event::poll(Duration::from_millis(1)).unwrap_or(false) {
            let has_answered = answer.take() == Some(true);
            link.waker.wake(Wake::FrameArrived { has_answered });
        }
        let read = event::poll(Duration::from_millis(100))
            .and_then(|is_ready| is_ready.then(event::read).transpose());
        link.waker.tell(match read {
            Ok(Some(event::Event::Key(key))) if key.kind != KeyEventKind::Release => {
                Event::Input(Input::Key(key.into()))
            }
            Ok(Some(event::Event::Paste(text))) => Event::Input(Input::Paste(text)),
            Ok(Some(event::Event::Mouse(mouse)))
                if !matches!(
                    mouse.kind,
                    MouseEventKind::Moved | MouseEventKind::Drag(_) | MouseEventKind::Up(_)
                ) =>
            {
                Event::Input(Input::Mouse(mouse))
            }
            Ok(Some(event::Event::Resize(width, height))) => Event::Resize { width, height },
            Ok(_) => continue,
            Err(_) => return stop(link),
        });
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, native_pty_system};

    /// The test runs itself again in a pty, and panics there.
    #[test]
    fn a_panic_on_a_worker_restores_the_terminal_and_shows_its_message() {
        if std::env::var_os("ARFDESK_TEST_PANIC").is_some() {
            super::give_back_on_panic();
            super::take(true).unwrap();
            let _ = std::thread::spawn(|| panic!("on purpose")).join();
            return;
        }
        let pair = native_pty_system().openpty(Default::default()).unwrap();
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args([
            "--exact",
            "--nocapture",
            std::thread::current().name().unwrap(),
        ]);
        command.env("ARFDESK_TEST_PANIC", "1");
        command.env("RUST_BACKTRACE", "0");
        let mut child = pair.slave.spawn_command(command).unwrap();
        drop(pair.slave);
        let (mut written, mut terminal) = (Vec::new(), vt100::Parser::default());
        let _ = pair
            .master
            .try_clone_reader()
            .unwrap()
            .read_to_end(&mut written);
        terminal.process(&written);

        assert_eq!(child.wait().unwrap().exit_code(), 101);
        let screen = terminal.screen();
        assert!(
            screen.contents().contains("on purpose")
                && !screen.alternate_screen()
                && !screen.bracketed_paste()
        );
        assert!(format!("{:?}", pair.master.get_termios().unwrap().local_flags).contains("ICANON"));
    }
}
