//! Failures that concern every entry of the outbox, and entries that have waited too long.

use std::fs;

use jiff::Timestamp;
use serde_json::Value;

use crate::{
    sending::SEND,
    support::{
        Home,
        smtp::{Fault, PASSWORD, Script, Security, Server},
    },
};

const DAY: i64 = 24 * 3600;

/// A home with three entries that wait, and are due.
fn home_with_three_waiting() -> Home {
    let server = Server::failing("RCPT", Fault::Reply("451 later"));
    let home = Home::sending_to(server.port, "");
    for _ in 0..3 {
        home.run(SEND).is(75, "451 later");
    }
    for index in 0..3 {
        backdate(&home, index, "next_attempt", 1);
    }
    home
}

/// Sets one of an entry's times to so many seconds ago.
fn backdate(home: &Home, index: usize, key: &str, seconds: i64) {
    let id = &home.run("outbox list --format json").column("id")[index];
    let path = home.path(format!("data/arfdesk/outbox/{id}.json"));
    let mut entry: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    let time = Timestamp::from_second(Timestamp::now().as_second() - seconds).unwrap();
    entry[key] = time.to_string().into();
    fs::write(path, entry.to_string()).unwrap();
}

fn states(home: &Home) -> Vec<String> {
    home.run("outbox list --format json").column("state")
}

/// Starts a server that wants a login, and gives the home a wrong password in the file `password`.
fn server_with_login(home: &Home) -> Server {
    let server = Server::start(Script {
        security: Security::Starttls,
        needs_login: true,
        ..Script::default()
    });
    home.write("ca.pem", &server.certificate);
    home.write("password", "hunter2");
    home.send_to(
        server.port,
        "security = 'starttls'\nca_file = '~/ca.pem'\n\
         username = 'abuse'\npassword_command = 'cat ~/password'",
    );
    server
}

#[test]
fn a_wrong_password_stops_the_flush_and_leaves_every_entry_waiting() {
    let home = home_with_three_waiting();
    let server = server_with_login(&home);
    let flushed = home.run("outbox flush").is(75, "3 messages wait");
    assert_eq!(flushed.err.matches("535").count(), 1, "{flushed:?}");
    assert_eq!(server.lines("AUTH").len(), 1);
    assert_eq!(states(&home), ["waiting"; 3]);
    home.run(SEND).is(1, "It waits in the outbox");
    assert_eq!(states(&home), ["waiting"; 4]);
    home.write("password", PASSWORD);
    home.run("outbox flush").is(0, "Sent");
    assert_eq!(server.mail().len(), 4);
}

#[test]
fn the_console_tries_a_wrong_password_once_and_goes_on_when_told_to() {
    let home = home_with_three_waiting();
    let server = server_with_login(&home);
    let mut console = home.console("Maildir");
    console.shows("login as abuse failed");
    home.write("password", PASSWORD);
    console.open_outbox().shows("waiting").enter();
    console.send();
    console.shows("2 of 2 messages sent");
    assert_eq!(server.mail().len(), 3);
    assert_eq!(server.lines("AUTH").len(), 4);
}

#[test]
fn a_server_that_takes_no_mail_is_asked_once_a_flush() {
    let home = home_with_three_waiting();
    for (stage, fault, words) in [
        ("connect", Fault::Cut, "closed the connection"),
        ("connect", Fault::Reply("554 go away"), "554 go away"),
        ("EHLO", Fault::Reply("421 not that name"), "smtp.helo_name"),
        ("MAIL", Fault::Reply("421 too many"), "421 too many"),
        ("MAIL", Fault::Reply("530 log in first"), "smtp.username"),
    ] {
        let server = Server::failing(stage, fault);
        home.send_to(server.port, "");
        let flushed = home.run("outbox flush").is(75, "3 messages wait");
        assert_eq!(flushed.err.matches(words).count(), 1, "{flushed:?}");
        assert_eq!(server.lines("connect").len(), 1, "{words}");
        assert_eq!(states(&home), ["waiting"; 3]);
    }
}

#[test]
fn an_entry_that_still_fails_after_five_days_is_given_up_and_kept() {
    for (stage, reply) in [("RCPT", "451 later"), ("connect", "421 down")] {
        let home = home_with_three_waiting();
        backdate(&home, 0, "created", 4 * DAY);
        backdate(&home, 1, "created", 5 * DAY);
        let server = Server::failing(stage, Fault::Reply(reply));
        home.send_to(server.port, "");
        home.run("outbox flush").is(75, "after five days");
        assert_eq!(states(&home), ["waiting", "refused", "waiting"]);

        server.recover();
        let flushed = home.run("outbox flush").is(1, "gave up after five days");
        assert!(flushed.err.contains(reply), "{flushed:?}");
        let id = &home.run("outbox list --format json").column("id")[0];
        home.run(&format!("outbox retry {id}")).is(0, "Sent");
        assert_eq!(server.mail().len(), 3);
    }
}
