//! Stopping the console and bringing it back from a shell.

use std::{fs, process::Command};

use rustix::process::{Pid, Signal, kill_process};

use super::terminal_modes::is_in_line_mode;
use crate::support::{Home, SPAM, pty::Console};

/// Starts the console as a job of an interactive shell, and gives the console's process.
fn start_from_a_shell(home: &Home) -> (Console, Pid) {
    let arfdesk = home.command("");
    let mut shell = Command::new("sh");
    shell.arg("-i").current_dir(home.path(""));
    for (name, value) in arfdesk.get_envs() {
        shell.env(name, value.unwrap_or_default());
    }
    shell.env("ARFDESK", arfdesk.get_program());
    let mut console = Console::start(&shell, 100, 30);
    console
        .tell_the_shell("sh -c 'echo $$ >pid; exec \"$ARFDESK\" Maildir'")
        .shows("Last chance");
    let pid = fs::read_to_string(home.path("pid")).unwrap();
    (console, Pid::from_raw(pid.trim().parse().unwrap()).unwrap())
}

/// Types `fg`, and checks that the console draws itself again and takes a key without Enter.
#[track_caller]
fn assert_comes_back(console: &mut Console) {
    console.tell_the_shell("fg").shows("Last chance");
    assert!(!is_in_line_mode(console));
    console.open_help().shows("What matters here").close();
    console.shows("Last chance");
}

#[test]
fn a_stopped_console_gives_the_shell_its_terminal_and_takes_it_again() {
    let home = Home::new();
    home.deliver("1", SPAM);
    let (mut console, pid) = start_from_a_shell(&home);
    let wait_for_the_shell = |console: &mut Console| {
        console.until("the shell's screen", |output| {
            let screen = output.parser.screen();
            !screen.alternate_screen() && screen.contents().contains("Stopped")
        });
        assert!(is_in_line_mode(console));
        console.tell_the_shell("printf '\\033[2J%s\\n' $((6 * 7))nd");
        console.until("a cleared screen", |output| {
            let contents = output.parser.screen().contents();
            contents.contains("42nd") && !contents.contains("Stopped")
        });
    };

    kill_process(pid, Signal::TSTP).unwrap();
    wait_for_the_shell(&mut console);
    assert_comes_back(&mut console);

    console.suspend();
    wait_for_the_shell(&mut console);
    console
        .tell_the_shell("bg; echo $((6 * 8))th")
        .shows("48th");
    assert!(is_in_line_mode(&console));
    assert_comes_back(&mut console);

    // This signal cannot be caught, so it is the shell that restores line mode.
    kill_process(pid, Signal::STOP).unwrap();
    console
        .shows("Stopped")
        .tell_the_shell("stty sane; printf '\\033[2J%s\\n' $((6 * 9))th")
        .shows("54th");
    assert!(is_in_line_mode(&console));
    assert_comes_back(&mut console);
}

#[test]
fn ctrl_z_does_not_stop_a_console_that_no_shell_would_continue() {
    let home = Home::new();
    home.deliver("1", SPAM);
    let mut console = home.console("Maildir");
    console
        .shows("Last chance")
        .suspend()
        .open_help()
        .shows("What matters here");
}
