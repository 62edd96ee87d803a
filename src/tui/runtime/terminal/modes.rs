//! Puts the terminal in our modes, and back in the shell's.

use std::{
    io,
    sync::atomic::{AtomicBool, Ordering},
};

use crossterm::{
    cursor,
    event::{DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture},
    execute,
    terminal::{self, DisableLineWrap, EnableLineWrap, EnterAlternateScreen, LeaveAlternateScreen},
};

/// Whether the terminal is in our modes. A thread that changes this, or draws, holds the lock of
/// standard output, so that no frame lands on the shell's screen.
pub static IS_TAKEN: AtomicBool = AtomicBool::new(false);

pub fn take(has_mouse: bool) -> io::Result<()> {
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
pub fn give_back() {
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
pub fn give_back_on_panic() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        give_back();
        report(panic);
        std::process::exit(101);
    }));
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
