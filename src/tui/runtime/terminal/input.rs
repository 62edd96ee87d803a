//! The thread that reads keys, pastes and clicks.

use std::{
    io,
    sync::{PoisonError, atomic::Ordering},
    time::Duration,
};

use crossterm::{
    cursor,
    event::{self, KeyEventKind, MouseEventKind},
    terminal,
};

use super::{
    modes::{IS_TAKEN, take},
    shared::{Gate, Link},
    signals::{is_in_foreground, stop},
};
use crate::tui::{
    framework::effect::{Event, Input},
    runtime::wake::Wake,
};

pub fn read_input(link: &Link, gate: &Gate) {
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
