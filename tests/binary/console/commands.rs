//! Commands that the console runs on messages.

use std::fs;

use crate::support::{Home, report, wait_until};

#[test]
fn a_pipe_that_waits_for_the_terminal_can_be_stopped_and_skips_the_other_messages() {
    let home = Home::new();
    [1, 2, 3]
        .iter()
        .for_each(|&sender| home.deliver(&sender.to_string(), &report(sender, sender)));
    let mut console = home.console("Maildir");
    console
        .shows("3 reports")
        .mark_all()
        .pipe_to("echo >>runs; cat /dev/tty")
        .shows("X stops it");
    wait_until("the command runs", || {
        fs::read(home.path("runs")).is_ok_and(|runs| !runs.is_empty())
    });
    console.stop_commands().shows("at 1 of 3 messages");
    assert_eq!(fs::read(home.path("runs")).unwrap(), b"\n");
}
