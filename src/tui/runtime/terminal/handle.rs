//! The terminal as the main loop uses it: to draw on, to copy through, and to lend to an editor.

use std::{
    io::{self, Write},
    sync::{Arc, PoisonError, atomic::Ordering},
};

use base64::{Engine, engine::general_purpose::STANDARD};
use crossterm::terminal;
use ratatui::{
    Frame,
    backend::{Backend, CrosstermBackend},
    buffer::Buffer,
    layout::Position,
};

use super::{
    input::read_input,
    modes::{IS_TAKEN, give_back, give_back_on_panic, take},
    repaint,
    shared::{Gate, Link},
    signals::watch_signals,
};
use crate::tui::{framework::effect::Event, runtime::wake::Waker};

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

    /// `Wake::FrameArrived` follows once the terminal has worked through all that was written.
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
