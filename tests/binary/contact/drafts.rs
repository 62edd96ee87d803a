//! Leaving the form when its draft cannot be written.

use std::fs;

use crate::support::{Home, pty::Console};

const DRAFTS: &str = "data/arfdesk/drafts";

/// A form with a note in it. A file stands where the folder of drafts should, so that every save
/// fails as on a full disk, even for root.
fn form_that_cannot_be_saved(home: &Home) -> Console {
    home.write(DRAFTS, "");
    let mut console = home.console("Maildir");
    console
        .shows("0 reports")
        .compose_about("spam.eml")
        .go_from_recipient_to_note()
        .type_text("my words")
        .shows("my words");
    console
}

fn never_said_kept(console: &Console) -> bool {
    !String::from_utf8_lossy(&console.output().bytes).contains("shows it")
}

#[test]
fn the_form_stays_until_its_draft_is_on_disk() {
    let home = Home::new();
    let mut console = form_that_cannot_be_saved(&home);
    console
        .escape()
        .shows("Close without saving")
        .shows("The draft is not saved: cannot create")
        .shows("Compose: abuse report");
    assert!(never_said_kept(&console));

    fs::remove_file(home.path(DRAFTS)).unwrap();
    console.pick(1).type_text(" too").shows("my words too");
    console.escape().shows("The draft is kept");
    console.open_outbox().shows("my words too");
}

#[test]
fn quitting_tries_the_save_again() {
    let home = Home::new();
    let mut console = form_that_cannot_be_saved(&home);
    console.interrupt().shows("Quit without saving");
    fs::remove_file(home.path(DRAFTS)).unwrap();
    console.pick(1).interrupt().wait_for_exit();
    home.console("Maildir")
        .shows("1 draft")
        .open_outbox()
        .shows("my words");
}

#[test]
fn the_form_and_the_console_can_be_left_without_the_draft() {
    let home = Home::new();
    let mut console = form_that_cannot_be_saved(&home);
    console.escape().shows("Close without saving");
    console.pick(2).shows("Left without saving");
    assert!(never_said_kept(&console));

    let mut console = form_that_cannot_be_saved(&home);
    console.interrupt().shows("Quit without saving");
    console.pick(2).wait_for_exit();
}
