//! Several hosts on one desk: who is at a case, a host that lacks mail, and a desk that is away.

use std::fs;

use super::{
    notices::{desk_sending_to, open_shops_case},
    setup::{Complaint, SHOP, id_of, queue},
};
use crate::support::{
    Home,
    pty::Console,
    smtp::{Script, Server},
    wait_until,
};

const DESK_FILE: &str = "data/arfdesk/desk.sqlite";

/// Bob's host, which shares Alice's desk and has synced so many of her messages.
pub fn second_host(first: &Home, server: &Server, synced: usize) -> Home {
    let home = desk_sending_to(server, &format!("database = {:?}\n", first.path(DESK_FILE)));
    let config = fs::read_to_string(home.path("config/arfdesk/config.toml")).unwrap();
    home.configure(&config.replace("alice", "bob"));
    sync(first, &home, synced);
    home
}

fn sync(from: &Home, to: &Home, count: usize) {
    let files = fs::read_dir(from.path("Maildir/new")).unwrap();
    let mut files: Vec<_> = files.map(Result::unwrap).collect();
    files.sort_by_key(fs::DirEntry::file_name);
    for file in files.iter().take(count) {
        let mail = fs::read_to_string(file.path()).unwrap();
        to.deliver(file.file_name().to_str().unwrap(), &mail);
    }
}

fn open_queue(console: &mut Console) -> &mut Console {
    console.press("W")
}

/// The desk can be neither read nor written until the connection is dropped.
fn take_desk_away(home: &Home) -> rusqlite::Connection {
    let connection = rusqlite::Connection::open(home.path(DESK_FILE)).unwrap();
    connection.execute_batch("BEGIN EXCLUSIVE").unwrap();
    connection
}

#[test]
fn the_queue_shows_who_is_at_a_case_until_they_leave() {
    let server = Server::start(Script::default());
    let first = desk_sending_to(&server, "");
    open_shops_case(&first);
    let second = second_host(&first, &server, 3);
    let mut alice = first.console("Maildir --read-only");
    open_queue(&mut alice).shows("Evidence of");
    let mut bob = second.console("Maildir");
    open_queue(&mut bob).shows("Evidence of").enter();
    alice.shows("bob here");
    let desk = rusqlite::Connection::open(first.path(DESK_FILE)).unwrap();
    let present = || -> Option<String> {
        let sql = "SELECT group_concat(analyst) FROM presence";
        desk.query_row(sql, [], |row| row.get(0)).unwrap()
    };
    assert_eq!(present().as_deref(), Some("bob"));
    bob.run_action("quit").wait_for_exit();
    assert_eq!(present(), None);
    alice.stops_showing("bob here");

    let mut bob = second.console("Maildir");
    open_queue(&mut bob);
    alice.shows("bob here");
    drop(bob);
    desk.execute_batch("UPDATE presence SET lapses = lapses - 20")
        .unwrap();
    alice.stops_showing("bob here");
}

#[test]
fn a_host_that_is_behind_neither_notifies_again_nor_changes_the_state() {
    let server = Server::start(Script::default());
    let first = desk_sending_to(&server, "");
    let id = open_shops_case(&first);
    let second = second_host(&first, &server, 1);
    assert_eq!(id_of(&second, "customer:Shop"), id);
    let notify = format!("case {id} notify --send");
    first.run(&notify).is(0, "Sent");
    second.run(&notify).is(1, "Nothing new");
    assert_eq!(queue(&second), ["Shop spam waiting 1"]);

    first.run(&format!("case {id} resolve")).is(0, "");
    assert_eq!(queue(&second), ["Shop spam resolved 1"]);
    sync(&first, &second, 3);
    assert_eq!(queue(&second), ["Shop spam resolved 3"]);
    assert_eq!(server.mail().len(), 1);

    // The host that lacks a later incident does not hide it from the one that has it.
    Complaint::about(SHOP).hours_ago(-1).deliver_to(&first);
    assert_eq!(queue(&second), ["Shop spam resolved 3"]);
    assert_eq!(queue(&first), ["Shop spam open 4"]);
}

#[test]
fn a_console_that_starts_without_the_desk_shows_mail_and_no_cases() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "");
    let id = open_shops_case(&home);
    home.run(&format!("case {id} notify --send")).is(0, "Sent");
    let away = take_desk_away(&home);
    let mut console = home.console("Maildir");
    console
        .shows("corrections and cases unknown")
        .shows("Subject  ");
    console.open_history().shows("may be stale").close();
    open_queue(&mut console).shows("The cases are unknown");
    drop(away);
    console.shows("Evidence of").shows("waiting");
    let _away = take_desk_away(&home);
    console.shows("states may be stale");
}

#[test]
fn a_report_waits_for_the_desk_and_then_leaves_by_itself() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "");
    open_shops_case(&home);
    let away = take_desk_away(&home);
    let compose = "compose --type abuse --original spam.eml --to abuse@isp.example";
    assert_eq!(home.run(compose).is(75, "cannot be checked").out, "");
    home.run(&format!("{compose} --send"))
        .is(75, "It waits in the outbox");
    home.run("outbox list --format json")
        .is(0, "do-not-report list");
    let mut console = home.console("Maildir");
    console.shows("Sending stopped");
    assert!(server.mail().is_empty());
    drop(away);
    wait_until("the report has left", || server.mail().len() == 1);
}
