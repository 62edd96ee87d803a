//! How the console ends, and what it leaves behind.

use std::fs;

use rustix::process::{Signal, kill_process};

use super::terminal_modes::assert_ends_restored;
use crate::support::{Home, SPAM, wait_until};

#[test]
fn a_draft_outlives_a_hang_up() {
    let home = Home::new();
    home.deliver("1", SPAM);
    let mut console = home.console("Maildir");
    console
        .shows("Last chance")
        .compose()
        .go_from_recipient_to_note()
        .type_text("half a thought")
        .shows("half a thought");
    kill_process(console.pid(), Signal::HUP).unwrap();
    assert_ends_restored(&mut console);
    home.console("Maildir")
        .shows("1 draft")
        .open_first_draft()
        .shows("Source-IP")
        .shows("half a thought");
}

#[test]
fn the_demo_delivers_a_report_to_itself_and_leaves_nothing_behind() {
    let home = Home::new();
    let files = || fs::read_dir(home.path("")).unwrap().count();
    let (before, mut console) = (files(), home.console("--demo"));
    console
        .shows("Bargain Barn")
        .change_folder("Junk")
        .compose()
        .take_suggested_recipient()
        .enter()
        .send()
        .shows("delivered to the demo's Inbox");
    console
        .change_folder("Inbox")
        .filter("reporter:abuse@desk")
        .shows("1 of ")
        .shows("arfdesk/");
    kill_process(console.pid(), Signal::TERM).unwrap();
    assert_ends_restored(&mut console);
    assert_eq!(files(), before);
}

#[test]
fn an_empty_maildir_says_so_and_a_terminal_that_goes_away_ends_the_process() {
    let home = Home::new();
    home.console("Maildir")
        .shows("There are no messages in Maildir");
    // This is not the process's controlling terminal, so no signal tells it of the hang-up.
    let pair = portable_pty::native_pty_system()
        .openpty(Default::default())
        .unwrap();
    let open = || {
        fs::File::options()
            .read(true)
            .write(true)
            .open(pair.master.tty_name().unwrap())
            .unwrap()
    };
    let mut child = home
        .command("Maildir")
        .stdin(open())
        .stdout(open())
        .spawn()
        .unwrap();
    wait_until("the terminal is raw", || {
        !format!("{:?}", pair.master.get_termios().unwrap().local_flags).contains("ICANON")
    });
    drop(pair);
    wait_until("the console ends", || child.try_wait().unwrap().is_some());
}
