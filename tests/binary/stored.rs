//! What a released version stored still opens, whole. The files in tests/stored are never rewritten.

use std::{fs, path::Path};

use crate::support::{
    Home, REPORT, SPAM,
    smtp::{Script, Server},
    wait_until,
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
        .open_history()
        .shows("alice  flagged")
        .shows("alice  tagged escalated")
        .shows("alice  noted: Told the customer");
    console
        .close()
        .open_do_not_report_list()
        .shows("quiet.example")
        .close()
        .recall_last_filter()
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
        .open_first_draft()
        .shows("A draft's note")
        .review()
        .send()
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
        .open_first_draft()
        .shows("A draft's note");
    console.review().shows("Other addresses are redacted too");
    console.send().shows("Sent to draft@isp.example");
    let [mail] = server.mail().try_into().unwrap();
    assert!(!mail.text.contains("news@shop.example"), "{}", mail.text);
}

#[test]
fn a_waiting_notice_and_a_claimed_answer_of_version_2_open() {
    let server = Server::start(Script::default());
    let home = Home::sending_to(server.port, "");
    restore(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/v2/notices"),
        &home,
        Path::new("data/arfdesk"),
    );
    home.run("outbox flush").is(0, "Sent to it@shop.example");
    home.run("case W6SFK8R show")
        .is(0, "| A stored note")
        .is(0, "the notice was sent")
        .is(0, "wrote an answer to the reporter erin@one.example");
}

/// What the journals in tests/stored/v2 were made from, as the history words it.
const EVERY_CHANGE: [&str; 14] = [
    "alice  flagged",
    "alice  unflagged",
    "alice  marked seen",
    "alice  marked unread",
    "alice  moved to Archive",
    "alice  moved back from Archive (undone)",
    "alice  noted: A mistake",
    "alice  deleted a note (undone)",
    "alice  noted: Rang Monday",
    "alice  changed a note to: Rang Tuesday",
    "alice  tagged kept",
    "alice  tagged dropped",
    "alice  untagged dropped",
    "alice  sent abuse report to abuse@isp.example",
];

#[track_caller]
fn assert_has_every_change(home: &Home) {
    let mut console = home.console("Maildir");
    console.shows("#kept").shows("Rang Tuesday");
    let screen = console.output().parser.screen().contents();
    assert!(
        !screen.contains("#dropped") && !screen.contains("A mistake"),
        "{screen}"
    );
    console.open_history();
    for line in EVERY_CHANGE {
        console.shows(line);
    }
    console.close().recall_last_filter().shows("/ tag:kept");

    let compose = |recipient: &str| {
        home.run(&format!(
            "compose --type abuse --original spam.eml --to {recipient}"
        ))
    };
    compose("abuse@isp.example").is(0, "[already-reported]");
    compose("abuse@blocked.example").is(1, "do-not-report");
    compose("abuse@unblocked.example").is(0, "Feedback-Type: abuse");
}

/// A home with one report, and with this file or folder of tests/stored/v2 in its data directory.
fn with_version_2(name: &str) -> Home {
    let home = Home::new();
    home.configure("[identity]\nfrom = \"abuse@desk.example\"");
    home.deliver("1", REPORT);
    let stored = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/stored/v2")
        .join(name);
    let restored = Path::new("data/arfdesk").join(name);
    if stored.is_dir() {
        restore(&stored, &home, &restored);
    } else {
        home.write(restored, fs::read(stored).unwrap());
    }
    home
}

#[test]
fn the_desk_file_of_version_2_opens() {
    let home = with_version_2("desk.sqlite");
    assert_has_every_change(&home);
    // The file began as that of version 1, whose "flagged" is kept as prose beside the later one.
    home.console("Maildir")
        .shows("Told the customer")
        .open_history()
        .shows("alice  tagged escalated")
        .until("both flaggings", |output| {
            let screen = output.parser.screen().contents();
            screen.matches("alice  flagged").count() == 2
        });
}

#[test]
fn the_changes_that_version_2_kept_waiting_reach_the_desk() {
    let home = with_version_2("desk-waiting");
    assert!(home.waiting_changes() > EVERY_CHANGE.len());
    let console = home.console("Maildir");
    wait_until("the changes are written", || home.waiting_changes() == 0);
    drop(console);
    assert_has_every_change(&home);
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

#[test]
fn looking_at_an_older_desk_does_not_upgrade_it() {
    for version in ["v1", "v2"] {
        let home = Home::new();
        let stored = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join(format!("tests/stored/{version}/desk.sqlite"));
        let before = fs::read(stored).unwrap();
        home.write("data/arfdesk/desk.sqlite", &before);
        home.deliver("1", REPORT);
        home.configure("[[rules]]\nname = \"all\"\nquery = \"is:report\"\ndo = [\"tag x\"]\n");
        for command in ["list", "stats --by reporter", "rules run --dry-run"] {
            home.run(command).is(0, "");
        }
        home.console("--read-only Maildir")
            .shows("Mail from")
            .open_history()
            .shows("History")
            .quit()
            .wait_for_exit();
        assert!(
            fs::read(home.path("data/arfdesk/desk.sqlite")).unwrap() == before,
            "{version}"
        );
    }
}

#[test]
fn the_measures_erasures_and_outbox_of_version_3_open() {
    let home = Home::new();
    restore(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/v3"),
        &home,
        Path::new("data/arfdesk"),
    );
    home.run("measures").is(0, "suspend");
    home.run("cases --format json").is(0, "\"reports\":1");
    home.run("summary --query after:2026-01-01 --format json")
        .is(0, "\"reports\":1");
    home.run("erase alice.wong@mail.example")
        .is(0, "was erased on 2026-12-25");
    home.run("suppressions --format json").is(0, "hmac:");
    home.run("outbox list").is(0, "abuse@host.example");
}
