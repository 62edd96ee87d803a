//! Notes and the desk file: a lock loses nothing, a note can be taken back, and a team can share the file.

use std::{fs, os::unix::fs::PermissionsExt};

use crate::support::{Home, report, wait_until};

const DESK_FILE: &str = "data/arfdesk/desk.sqlite";

/// Three reports, of which "Offer 3." is the newest.
fn inbox() -> Home {
    let home = Home::new();
    for number in 1..=3 {
        home.deliver(&number.to_string(), &report(number, number));
    }
    home
}

/// The desk file stays locked until the connection is dropped.
fn lock_desk(home: &Home) -> rusqlite::Connection {
    let connection = rusqlite::Connection::open(home.path(DESK_FILE)).unwrap();
    connection.execute_batch("BEGIN EXCLUSIVE").unwrap();
    connection
}

fn subjects_with_a_note(home: &Home) -> Vec<String> {
    let ran = home.run("list Maildir --all-folders --query has:note --format json");
    ran.is(0, "").column("subject")
}

#[test]
fn work_goes_on_while_the_desk_is_locked_and_is_written_after_a_restart() {
    let home = inbox();
    let mut console = home.console("Maildir");
    console.shows("3 reports").tag("first").shows("#first");
    let lock = lock_desk(&home);
    console
        .note("Rang the customer")
        .shows("only on this machine")
        .shows("desk locked, 1 change waiting")
        .archive()
        .shows("desk locked, 2 changes waiting")
        .shows("Subject  Offer 2.")
        .down()
        .shows("Subject  Offer 1.")
        .quit()
        .shows("The next start writes the 2 changes")
        .wait_for_exit();
    assert_eq!(home.names(".Archive").len(), 1);
    drop(lock);

    let mut console = home.console("Maildir/.Archive");
    wait_until("the changes are written", || home.waiting_changes() == 0);
    console
        .shows("Rang the customer")
        .open_history()
        .shows("alice  moved to Archive");
    assert_eq!(subjects_with_a_note(&home), ["FW: Offer 3."]);
}

#[test]
fn what_waited_is_written_as_soon_as_the_lock_ends() {
    let home = inbox();
    let mut console = home.console("Maildir");
    console.shows("3 reports").tag("first").shows("#first");
    let lock = lock_desk(&home);
    console.note("Rang the customer").shows("1 change waiting");
    assert_eq!(home.waiting_changes(), 1);
    drop(lock);
    console
        .shows("are in the desk now")
        .stops_showing("desk locked");
    assert_eq!(home.waiting_changes(), 0);
    assert_eq!(subjects_with_a_note(&home), ["FW: Offer 3."]);
}

#[test]
fn undo_takes_back_the_note_and_not_the_move_before_it() {
    let home = inbox();
    let mut console = home.console("Maildir");
    console
        .shows("3 reports")
        .archive()
        .shows("moved to Archive")
        .note("Wrong report")
        .shows("Noted on 1 message");
    assert_eq!(subjects_with_a_note(&home), ["FW: Offer 2."]);
    console.undo().shows("The note is taken off");
    assert!(subjects_with_a_note(&home).is_empty());
    assert_eq!(home.names(".Archive").len(), 1);
    console.undo().shows("3 reports");
    assert!(home.names(".Archive").is_empty());
}

#[test]
fn the_history_keeps_what_an_edited_note_said() {
    let home = inbox();
    home.console("Maildir")
        .shows("3 reports")
        .note("Rang Monday")
        .shows("Noted on 1 message")
        .edit_note()
        .clear_line()
        .answer("Rang Tuesday")
        .shows("Changed the note")
        .open_history()
        .shows("noted: Rang Monday")
        .shows("changed a note to: Rang Tuesday");
}

#[test]
fn a_shared_desk_file_is_group_writable_and_a_personal_one_private() {
    let home = inbox();
    let mode_after_a_note = |file: &str| {
        home.console("Maildir")
            .shows("3 reports")
            .note("Seen")
            .shows("Noted on 1 message");
        fs::metadata(home.path(file)).unwrap().permissions().mode() & 0o777
    };
    assert_eq!(mode_after_a_note(DESK_FILE), 0o600);

    fs::create_dir(home.path("team")).unwrap();
    fs::set_permissions(home.path("team"), fs::Permissions::from_mode(0o2770)).unwrap();
    home.configure("[desk]\ndatabase = \"~/team/desk.sqlite\"");
    assert_eq!(mode_after_a_note("team/desk.sqlite"), 0o660);
}
