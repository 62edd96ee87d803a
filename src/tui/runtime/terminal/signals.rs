//! Signals, job control, and a terminal that hangs up.

use std::{
    io,
    sync::{Arc, atomic::Ordering},
    time::Duration,
};

use crossterm::terminal;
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

use super::{
    modes::{IS_TAKEN, give_back},
    shared::{Gate, Link},
};
use crate::tui::runtime::wake::Wake;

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
pub fn stop(link: &Link) {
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
pub fn is_in_foreground() -> bool {
    tcgetpgrp(io::stdout()).map_or(true, |group| group == getpgrp())
}

pub fn watch_signals(link: &Link, gate: &Arc<Gate>) -> io::Result<()> {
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
