//! Leaving the form when its draft cannot be written.

use std::fs;

use crate::support::{Home, pty::Console, wait_until};

const DRAFTS: &str = "data/arfdesk/drafts";
const ESCAPE: &str = "\x1b";
const CONTROL_C: &str = "\x03";

/// A form with a note in it. A file stands where the folder of drafts should, so that every save
/// fails as on a full disk, even for root.
fn form_that_cannot_be_saved(home: &Home) -> Console {
    home.write(DRAFTS, "");
    let mut console = home.console("Maildir");
    console
        .shows("0 reports")
        .press(":compose spam.eml\r\t\tmy words")
        .shows("my words");
    console
}

fn wait_for_exit(console: &mut Console) {
    wait_until("the console ends", || {
        console.child.try_wait().unwrap().is_some()
    });
}

fn never_said_kept(console: &Console) -> bool {
    !String::from_utf8_lossy(&console.output().bytes).contains("shows it")
}

#[test]
fn the_form_stays_until_its_draft_is_on_disk() {
    let home = Home::new();
    let mut console = form_that_cannot_be_saved(&home);
    console
        .press(ESCAPE)
        .shows("Close without saving")
        .shows("The draft is not saved: cannot create")
        .shows("Compose: abuse report");
    assert!(never_said_kept(&console));

    fs::remove_file(home.path(DRAFTS)).unwrap();
    console.press("1 too").shows("my words too");
    console.press(ESCAPE).shows("The draft is kept");
    console.press("o").shows("my words too");
}

#[test]
fn quitting_tries_the_save_again() {
    let home = Home::new();
    let mut console = form_that_cannot_be_saved(&home);
    console.press(CONTROL_C).shows("Quit without saving");
    fs::remove_file(home.path(DRAFTS)).unwrap();
    wait_for_exit(console.press("1").press(CONTROL_C));
    home.console("Maildir")
        .shows("1 draft")
        .press("o")
        .shows("my words");
}

#[test]
fn the_form_and_the_console_can_be_left_without_the_draft() {
    let home = Home::new();
    let mut console = form_that_cannot_be_saved(&home);
    console.press(ESCAPE).shows("Close without saving");
    console.press("2").shows("Left without saving");
    assert!(never_said_kept(&console));

    let mut console = form_that_cannot_be_saved(&home);
    console.press(CONTROL_C).shows("Quit without saving");
    wait_for_exit(console.press("2"));
}
