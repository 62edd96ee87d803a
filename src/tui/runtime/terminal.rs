//! Takes the terminal, reads its input, and gives it back on every way out: a return, a panic or a signal.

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
    terminal::{self, EnterAlternateScreen, LeaveAlternateScreen},
};
use ratatui::{Frame, backend::CrosstermBackend, buffer::Buffer, layout::Position};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use signal_hook::{
    consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM},
    iterator::Signals,
};

use super::{Shared, Wake};
use crate::tui::state::event::{Event, Input};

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
    reading: Mutex<()>,
}

pub struct Terminal {
    inner: ratatui::Terminal<CrosstermBackend<Pending>>,
    pending: Pending,
    /// What the screen shows, and where its cursor is.
    shown: Option<(Buffer, Option<Position>)>,
    gate: Arc<Gate>,
    shared: Shared,
}

impl Terminal {
    pub fn start(shared: &Shared) -> io::Result<Self> {
        let gate = Arc::new(Gate::default());
        watch_signals(shared, &gate)?;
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
            shared: shared.clone(),
        };
        take(shared.config.ui.mouse)?;
        shared.spawn(move |shared| read_input(&shared, &gate));
        Ok(terminal)
    }

    /// Draws a frame, and gives the number of bytes that it took. A frame that changes nothing takes none.
    pub fn draw(&mut self, draw: impl FnOnce(&mut Frame) -> Option<Position>) -> io::Result<usize> {
        let mut cursor = None;
        let frame = self.inner.draw(|frame| {
            cursor = draw(frame);
            cursor.inspect(|&position| frame.set_cursor_position(position));
        })?;
        let bytes = self.pending.0.take();
        if self
            .shown
            .as_ref()
            .is_some_and(|shown| (&shown.0, shown.1) == (frame.buffer, cursor))
        {
            return Ok(0);
        }
        self.shown = Some((frame.buffer.clone(), cursor));
        write(&bytes).map(|()| bytes.len())
    }

    /// [`Wake::Arrived`] follows once the terminal has worked through all that was written.
    pub fn ask_for_answer(&self) {
        self.gate.wants_answer.store(true, Ordering::SeqCst);
    }

    /// Makes the next frame draw everything.
    pub fn clear(&mut self) -> io::Result<()> {
        self.shown = None;
        let (width, height) = terminal::size()?;
        self.shared.tell(Event::Resize(width, height));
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
        // If the terminal went away meanwhile, the next frame finds out; the outcome is still worth saving.
        let _ = take(self.shared.config.ui.mouse).and_then(|()| self.clear());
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
    IS_TAKEN.store(true, Ordering::SeqCst);
    terminal::enable_raw_mode()?;
    execute!(
        io::stdout(),
        EnterAlternateScreen,
        EnableBracketedPaste,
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
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        let _ = terminal::disable_raw_mode();
        let _ = execute!(
            io::stdout(),
            DisableMouseCapture,
            DisableBracketedPaste,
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
fn stop(shared: &Shared) {
    let _ = shared.wake.send(Wake::Stop);
    std::thread::spawn(|| {
        std::thread::sleep(Duration::from_secs(4));
        let _ = terminal::disable_raw_mode();
        signal_hook::low_level::exit(2);
    });
}

fn watch_signals(shared: &Shared, gate: &Arc<Gate>) -> io::Result<()> {
    let (mut signals, gate) = (
        Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT])?,
        Arc::clone(gate),
    );
    shared.spawn(move |shared| {
        // Ctrl-C in an editor is meant for the editor.
        let is_ours = |signal: &i32| {
            ![SIGINT, SIGQUIT].contains(signal) || !gate.is_lent.load(Ordering::SeqCst)
        };
        signals
            .forever()
            .filter(is_ours)
            .for_each(|_| stop(&shared));
    });
    // A dropped connection sends no SIGHUP to a process that is not in the foreground of its terminal.
    shared.spawn(|shared| {
        if hangs_up(None) {
            stop(&shared);
        }
    });
    Ok(())
}

fn read_input(shared: &Shared, gate: &Gate) {
    let mut answer = None;
    while !gate.is_closed.load(Ordering::SeqCst) {
        if gate.is_lent.load(Ordering::SeqCst) {
            std::thread::sleep(Duration::from_millis(20));
            continue;
        }
        let _reading = gate.reading.lock().unwrap_or_else(PoisonError::into_inner);
        if gate.wants_answer.swap(false, Ordering::SeqCst) {
            // Keys that come meanwhile are kept. They go to the loop before the answer does, so one frame shows them all.
            answer = Some(cursor::position().is_ok());
        }
        if answer.is_some() && !event::poll(Duration::from_millis(1)).unwrap_or(false) {
            let _ = shared.wake.send(Wake::Arrived(answer.take() == Some(true)));
        }
        let read = event::poll(Duration::from_millis(100))
            .and_then(|is_ready| is_ready.then(event::read).transpose());
        shared.tell(match read {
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
            Ok(Some(event::Event::Resize(width, height))) => Event::Resize(width, height),
            Ok(_) => continue,
            Err(_) => return stop(shared),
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
