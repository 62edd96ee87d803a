//! What a released version stored still opens, whole. The files in tests/stored are never rewritten.

use std::{fs, path::Path};

use crate::support::{
    Home, REPORT, SPAM,
    smtp::{Script, Server},
};

fn restore(from: &Path, home: &Home, to: &Path) {
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => restore(&entry.path(), home, &to.join(entry.file_name())),
            false => home.write(to.join(entry.file_name()), fs::read(entry.path()).unwrap()),
        }
    }
}

fn version_1(server: &Server) -> Home {
    let home = Home::sending_to(server.port, "");
    restore(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/v1"),
        &home,
        Path::new("data/arfdesk"),
    );
    home.deliver("1", REPORT);
    home
}

#[test]
fn the_desk_file_of_version_1_opens() {
    let home = version_1(&Server::start(Script::default()));
    let mut console = home.console("Maildir");
    console
        .shows("#escalated")
        .shows("Told the customer")
        .press("H")
        .shows("alice  flagged");
    console
        .press("qB")
        .shows("quiet.example")
        .press("q/\x1b[A")
        .shows("/ type:abuse");
    home.run("compose --type abuse --original spam.eml --to earlier@isp.example")
        .is(0, "[already-reported]");
}

#[test]
fn the_draft_and_the_outbox_of_version_1_open_and_send() {
    let server = Server::start(Script::default());
    let home = version_1(&server);
    let listed = home.run("outbox list --format json");
    assert_eq!(
        (listed.column("state"), listed.column("last_reply")),
        (
            vec!["refused".to_owned()],
            vec!["550 no such user".to_owned()]
        )
    );
    home.run(&format!("outbox retry {}", listed.column("id")[0]))
        .is(0, "Sent to refused@isp.example");
    let mut console = home.console("Maildir");
    console
        .shows("1 draft")
        .press("o\r")
        .shows("A draft's note")
        .press("\x13")
        .shows("y send")
        .press("y")
        .shows("Sent to draft@isp.example");
    let [queued, drafted] = server.mail().try_into().unwrap();
    assert!(queued.text.contains(&SPAM.replace('\n', "\r\n")));
    // The stored key still gives the token that it gave.
    assert!(
        drafted.text.contains("Feedback-Type: fraud")
            && drafted
                .text
                .contains("<f13b27becd683306905ca10766cecc42@mail.example>"),
        "{}",
        drafted.text
    );
}

#[test]
fn a_draft_of_version_2_still_redacts_the_remaining_addresses() {
    let server = Server::start(Script::default());
    let home = Home::sending_to(server.port, "");
    restore(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/v2/drafts"),
        &home,
        Path::new("data/arfdesk/drafts"),
    );
    let mut console = home.console("Maildir");
    console
        .shows("1 draft")
        .press("o\r")
        .shows("A draft's note");
    console
        .press("\x13")
        .shows("Other addresses are redacted too");
    console.press("y").shows("Sent to draft@isp.example");
    let [mail] = server.mail().try_into().unwrap();
    assert!(!mail.text.contains("news@shop.example"), "{}", mail.text);
}

#[test]
fn what_a_later_version_stored_is_refused_and_left_alone() {
    let home = version_1(&Server::start(Script::default()));
    let (entry, desk) = (
        home.path("data/arfdesk/outbox/9.json"),
        home.path("data/arfdesk/desk.sqlite"),
    );
    fs::write(&entry, r#"{"version": 99}"#).unwrap();
    home.run("outbox flush").is(2, "a newer arfdesk");
    rusqlite::Connection::open(&desk)
        .unwrap()
        .pragma_update(None, "user_version", 99)
        .unwrap();
    home.run("list Maildir --query tag:a")
        .is(2, "a newer arfdesk");
    assert!(entry.exists());
}
