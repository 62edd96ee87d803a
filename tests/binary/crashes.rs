//! Cut connections, killed processes and rivals: nothing is lost, and nothing is sent twice unasked.

use std::process::Stdio;

use crate::{
    sending::SEND,
    support::{
        Home,
        smtp::{Fault, Server},
        wait_until,
    },
};

const STAGES: [&str; 7] = ["connect", "EHLO", "MAIL", "RCPT", "DATA", "Subject:", "."];

/// After a mishap, the server ends up with the message exactly once.
fn assert_recovers(server: &Server, home: &Home, stage: &str) {
    let listed = home.run("outbox list --format json");
    let was_taken = server.mail().len();
    assert_eq!(was_taken, usize::from(stage == "."), "{stage}");
    server.recover();
    if listed.column("state") == ["waiting"] {
        assert_eq!(was_taken, 0, "{stage}");
        home.run("outbox flush").is(0, "Sent");
    } else {
        // Once the data is under way, a client cannot tell how much of it arrived.
        assert!(
            listed.column("state") == ["unknown"] && ["Subject:", "."].contains(&stage),
            "{stage}: {listed:?}"
        );
        home.run("outbox flush").is(1, "unknown");
        assert_eq!(server.mail().len(), was_taken, "{stage}");
        let id = &listed.column("id")[0];
        assert_eq!(
            home.run(&format!(
                "outbox {} {id}",
                if was_taken == 0 { "retry" } else { "discard" }
            ))
            .code,
            0
        );
    }
    assert_eq!(server.mail().len(), 1, "{stage}");
    home.run("outbox list").is(0, "empty");
}

#[test]
fn the_connection_is_cut_at_each_stage() {
    for stage in STAGES {
        let server = Server::failing(stage, Fault::Cut);
        let home = Home::sending_to(server.port, "");
        home.run(SEND).is(75, "outbox");
        assert_recovers(&server, &home, stage);
    }
    let server = Server::failing("QUIT", Fault::Cut);
    Home::sending_to(server.port, "").run(SEND).is(0, "Sent");
}

#[test]
fn the_process_is_killed_at_each_stage() {
    for stage in STAGES {
        let server = Server::failing(stage, Fault::Stall);
        let home = Home::sending_to(server.port, "");
        let mut sender = home.command(SEND).spawn().unwrap();
        wait_until("the server stalls", || server.log().is_stalled);
        // While it lives, another process leaves its entry alone.
        assert_eq!(home.run("outbox flush").code, 75);
        assert_eq!(
            server
                .log()
                .lines
                .iter()
                .filter(|line| *line == "connect")
                .count(),
            1
        );
        sender.kill().unwrap();
        sender.wait().unwrap();
        assert_recovers(&server, &home, stage);
    }
}

#[test]
fn rival_flushes_send_each_entry_once() {
    let server = Server::failing("MAIL", Fault::Reply("421 later"));
    let home = Home::sending_to(server.port, "");
    (0..12).for_each(|number| {
        _ = home
            .run(&SEND.replace("abuse@isp", &format!("n{number}@isp")))
            .is(75, "421 later")
    });
    server.recover();
    let rivals: Vec<_> = (0..4)
        .map(|_| {
            home.command("outbox flush")
                .stderr(Stdio::null())
                .spawn()
                .unwrap()
        })
        .collect();
    rivals
        .into_iter()
        .for_each(|mut rival| _ = rival.wait().unwrap());
    let recipients: std::collections::BTreeSet<_> =
        server.mail().into_iter().flat_map(|mail| mail.to).collect();
    assert_eq!(
        (
            server.mail().len(),
            recipients.len(),
            home.names(".Sent").len()
        ),
        (12, 12, 12)
    );
}
