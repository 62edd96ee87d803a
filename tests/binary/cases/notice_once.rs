//! Failures, killed processes and rivals: a notice leaves at most once, and its case says what became of it.

use std::{
    fs,
    process::{Child, Stdio},
};

use super::{
    notices::{desk_sending_to, open_shops_case, timeline},
    setup::queue,
};
use crate::support::{
    Home, ran,
    smtp::{Fault, Script, Server},
    wait_until,
};

fn start(home: &Home, arguments: &str) -> Child {
    let mut command = home.command(arguments);
    command.stderr(Stdio::null()).spawn().unwrap()
}

fn kill(mut process: Child) {
    process.kill().unwrap();
    process.wait().unwrap();
}

fn only_entry(home: &Home) -> String {
    let mut ids = home.run("outbox list --format json").column("id");
    assert_eq!(ids.len(), 1);
    ids.remove(0)
}

/// Kills a sender once `server` has stalled, and gives its desk and the id of its case.
fn desk_whose_sender_was_killed(server: &Server) -> (Home, String) {
    let home = desk_sending_to(server, "");
    let id = open_shops_case(&home);
    let sender = start(&home, &format!("case {id} notify --send"));
    wait_until("the server stalls", || server.log().is_stalled);
    kill(sender);
    server.recover();
    (home, id)
}

#[test]
fn a_notice_that_was_killed_before_its_data_waits_and_is_sent_once() {
    for stage in ["connect", "EHLO", "MAIL", "RCPT"] {
        let server = Server::failing(stage, Fault::Stall);
        let (home, id) = desk_whose_sender_was_killed(&server);
        let notify = format!("case {id} notify --send");

        let told = timeline(&home, &id);
        assert!(told.contains("wrote the first notice") && !told.contains("was sent"));
        home.run(&notify).is(1, "waits in alice's outbox");
        home.run("outbox flush").is(0, "Sent");
        home.run(&notify).is(1, "Nothing new");
        assert_eq!(server.mail().len(), 1, "{stage}");
        assert_eq!(queue(&home), ["Shop spam waiting 3"]);
    }
}

#[test]
fn a_notice_that_was_killed_in_its_data_is_uncertain_even_when_discarded() {
    for stage in ["Subject:", "."] {
        let server = Server::failing(stage, Fault::Stall);
        let (home, id) = desk_whose_sender_was_killed(&server);
        let notify = format!("case {id} notify --send");

        assert!(timeline(&home, &id).contains("unknown whether the notice arrived"));
        home.run(&notify).is(1, "may have reached it@shop.example");
        home.run("outbox flush").is(1, "unknown");
        home.run(&format!("outbox discard {}", only_entry(&home)))
            .is(0, "");
        home.run(&notify).is(1, "may have reached it@shop.example");
        assert_eq!(server.mail().len(), usize::from(stage == "."), "{stage}");
    }
}

#[test]
fn a_notice_that_was_killed_after_it_was_accepted_counts_as_sent() {
    let server = Server::failing(".", Fault::Hold);
    let home = desk_sending_to(&server, "");
    let id = open_shops_case(&home);
    let notify = format!("case {id} notify --send");
    let sender = start(&home, &notify);
    wait_until("the server holds its answer", || server.log().is_stalled);
    // With the desk locked, the sender gets no further than to note the answer in the outbox.
    let desk = rusqlite::Connection::open(home.path("data/arfdesk/desk.sqlite")).unwrap();
    desk.execute_batch("BEGIN EXCLUSIVE").unwrap();
    let entry = home.path(format!("data/arfdesk/outbox/{}.json", only_entry(&home)));
    server.recover();
    wait_until("the answer is noted", || {
        fs::read_to_string(&entry).map_or(true, |json| json.contains("\"accepted\""))
    });
    kill(sender);
    drop(desk);

    assert_eq!(queue(&home), ["Shop spam waiting 3"]);
    home.run(&notify).is(1, "Nothing new");
    home.run("outbox flush").is(0, "");
    assert_eq!(server.mail().len(), 1);
    assert_eq!(timeline(&home, &id).matches("was sent").count(), 1);
}

#[test]
fn an_unclaimed_notice_is_not_sent_after_another_hosts() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "database = \"~/shared.sqlite\"\n");
    let id = open_shops_case(&home);
    let notify = format!("case {id} notify --send");
    // With the desk locked for writing, the sender stops between the outbox and its claim.
    let desk = rusqlite::Connection::open(home.path("shared.sqlite")).unwrap();
    desk.execute_batch("BEGIN IMMEDIATE").unwrap();
    let sender = start(&home, &notify);
    wait_until("it is in the outbox", || {
        !home.run("outbox list --format json").out.is_empty()
    });
    kill(sender);
    drop(desk);
    home.run(&notify).is(1, "waits in the outbox");

    let other_host = home.path("other-data");
    ran(home.command(&notify).env("XDG_DATA_HOME", other_host)).is(0, "Sent");
    home.run("outbox flush").is(0, "alice wrote another notice");
    home.run("outbox list").is(0, "the outbox is empty");
    assert_eq!(server.mail().len(), 1);
    assert_eq!(queue(&home), ["Shop spam waiting 3"]);
}

#[test]
fn of_hosts_that_notify_at_once_one_sends() {
    let server = Server::start(Script::default());
    let home = desk_sending_to(&server, "database = \"~/shared.sqlite\"\n");
    let id = open_shops_case(&home);
    let mut rivals = Vec::new();
    for host in 0..4 {
        let mut command = home.command(&format!("case {id} notify --send"));
        command.env("XDG_DATA_HOME", home.path(format!("host-{host}")));
        rivals.push(command.stderr(Stdio::null()).spawn().unwrap());
    }
    let mut codes = Vec::new();
    for mut rival in rivals {
        codes.push(rival.wait().unwrap().code().unwrap());
    }
    codes.sort_unstable();
    assert_eq!(codes, [0, 1, 1, 1]);
    assert_eq!(server.mail().len(), 1);
}

#[test]
fn a_refused_notice_can_be_written_anew_and_is_then_not_retried() {
    let server = Server::failing("RCPT", Fault::Reply("550 no such user"));
    let home = desk_sending_to(&server, "");
    let id = open_shops_case(&home);
    let notify = format!("case {id} notify --send");
    home.run(&notify).is(1, "550 no such user");
    assert!(timeline(&home, &id).contains("not sent: 550 no such user"));
    assert_eq!(queue(&home), ["Shop spam open 3"]);
    server.recover();

    home.run(&format!("{notify} --to boss@shop.example"))
        .is(0, "Sent");
    home.run(&format!("outbox retry {}", only_entry(&home)))
        .is(1, "another notice");
    assert_eq!(server.mail().len(), 1);
}

#[test]
fn a_refused_notice_that_is_retried_counts_as_sent() {
    let server = Server::failing("RCPT", Fault::Reply("550 no such user"));
    let home = desk_sending_to(&server, "");
    let id = open_shops_case(&home);
    home.run(&format!("case {id} notify --send")).is(1, "550");
    server.recover();
    home.run(&format!("outbox retry {}", only_entry(&home)))
        .is(0, "Sent");
    assert_eq!(queue(&home), ["Shop spam waiting 3"]);
}

#[test]
fn discarding_a_waiting_notice_makes_room_for_another() {
    let server = Server::failing("MAIL", Fault::Reply("451 later"));
    let home = desk_sending_to(&server, "");
    let id = open_shops_case(&home);
    let notify = format!("case {id} notify --send");
    home.run(&notify).is(75, "451 later");
    let entry = only_entry(&home);
    let stored = fs::read_to_string(home.path(format!("data/arfdesk/outbox/{entry}.json")));
    assert!(stored.unwrap().contains("\"version\": 3"));
    home.run(&format!("outbox discard {entry}")).is(0, "");
    assert!(timeline(&home, &id).contains("not sent: it was discarded"));
    server.recover();
    home.run(&notify).is(0, "Sent");
    assert!(server.mail()[0].text.contains("Subject: Abuse notice"));
}
