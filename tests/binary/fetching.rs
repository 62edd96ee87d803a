//! `arfdesk fetch` against a scripted server: each message is stored once and whole, whatever goes wrong.

use std::{
    fs,
    process::{Command, Stdio},
    time::{Duration, UNIX_EPOCH},
};

use crate::support::{
    BINARY, Home,
    imap::{ARRIVAL, Imap, JUNK, Quirk},
    ran, report, wait_until,
};

pub fn mails(count: usize) -> Vec<String> {
    (1..=count)
        .map(|number| {
            format!("Message-ID: <{number}@shop.example>\nSubject: Mail {number}\n\nHello\n")
        })
        .collect()
}

fn fetching(server: &Imap, more: &str) -> Home {
    let home = Home::new();
    fs::remove_dir_all(home.path("Maildir")).unwrap();
    home.configure(&format!(
        "{}password_command = \"echo sesame\"\n{more}",
        server.table()
    ));
    home
}

#[track_caller]
pub fn assert_holds(home: &Home, expected: &[String]) {
    let read = |name: &String| fs::read_to_string(home.path("Maildir").join(name)).unwrap();
    let mut found = Vec::from_iter(home.names("").iter().map(read));
    found.sort();
    let mut expected = expected.to_vec();
    expected.sort();
    assert_eq!(found, expected);
}

#[test]
fn the_inbox_and_junk_reach_cases_and_the_tray_with_their_time_of_arrival() {
    let today = jiff::Timestamp::now().strftime("%a, %d %b %Y").to_string();
    let recent = |sender| report(1, sender).replace("Tue, 03 Mar 2026", &today);
    let server = Imap::start([recent(17)]);
    server.add(JUNK, 7, &recent(18));
    server.add(JUNK, 8, &mails(1)[0]);
    let home = fetching(&server, "");
    home.run("doctor")
        .is(0, "will fetch INBOX and Courrier indésirable");
    home.run("fetch").is(0, "abuse: fetched 3 new messages");
    assert_eq!(home.run("cases --format json").json().len(), 2);
    let listed = home.run("list --all-folders --query is:unsorted --format json");
    assert_eq!(
        (listed.column("subject"), listed.err),
        (vec!["Mail 1".into()], String::new())
    );
    let file = home.path("Maildir").join(&home.names("")[0]);
    assert_eq!(
        file.metadata().unwrap().modified().unwrap(),
        UNIX_EPOCH + Duration::from_secs(ARRIVAL)
    );
    home.run("fetch").is(0, "fetched 0 new");

    let other_host = fetching(&server, "");
    other_host.run("fetch").is(0, "fetched 3 new");
    assert_eq!(home.names(""), other_host.names(""));
}

#[test]
fn nothing_comes_twice_after_a_deletion_a_move_a_renumbering_or_another_tool() {
    let mut all = mails(4);
    let server = Imap::start(all[..3].to_vec());
    let home = fetching(&server, "");
    home.write(
        "Maildir/cur/by-mbsync:2,S",
        all[0].replace("\n\n", "\nX-TUID: abcdefghijkl\n\n"),
    );
    home.run("fetch").is(0, "fetched 2 new");
    for name in home.names("") {
        fs::remove_file(home.path("Maildir").join(name)).unwrap();
    }
    server.add(JUNK, 1, &all[1]);
    home.run("fetch").is(0, "fetched 0 new");

    // Microsoft rebuilds a message when it moves a mailbox.
    all[2] = format!("MIME-Version: 1.0\n{}", all[2]);
    server.state().validity = 2;
    server
        .state()
        .folders
        .insert("INBOX", (1..).zip(all.iter().rev().cloned()).collect());
    home.run("fetch").is(0, "fetched 1 new");
    assert_holds(&home, &all[3..]);
}

#[test]
fn a_message_that_cannot_be_had_is_named_blocks_no_other_and_comes_later() {
    let all = mails(3);
    for quirk in [
        Quirk::NilBody,
        Quirk::EmptyBody,
        Quirk::PassedOver,
        Quirk::CutShort,
        Quirk::Refused,
    ] {
        let server = Imap::start(all.clone());
        server.state().quirks.insert(2, quirk);
        let home = fetching(&server, "");
        home.run("fetch")
            .is(1, "message 2 of INBOX was not fetched");
        assert_holds(&home, &[all[0].clone(), all[2].clone()]);
        server.state().quirks.clear();
        home.run("fetch").is(0, "fetched 1 new");
        assert_holds(&home, &all);
    }
}

#[test]
fn an_oversize_message_is_named_for_as_long_as_the_server_has_it() {
    for quirk in [Quirk::HugeByItsSize, Quirk::HugeOnlyWhenFetched] {
        let server = Imap::start(mails(3));
        server.state().quirks.insert(1, quirk);
        let home = fetching(&server, "");
        for _ in 0..2 {
            home.run("fetch").is(
                1,
                "message 1 of INBOX was not fetched: it is larger than 100 MiB",
            );
            assert_holds(&home, &mails(3)[1..]);
        }
        home.run("doctor")
            .is(1, "it arrived at 2026-03-03 10:00 UTC");
        server.state().folders.get_mut("INBOX").unwrap().remove(&1);
        home.run("fetch").is(0, "fetched 0 new");
    }
}

#[test]
fn a_short_pause_and_a_uid_after_the_body_cost_nothing() {
    for quirk in [Quirk::Throttled(5), Quirk::UidAfterBody] {
        let server = Imap::start(mails(3));
        server.state().quirks.insert(2, quirk);
        let home = fetching(&server, "");
        home.run("fetch").is(0, "fetched 3 new");
        assert_holds(&home, &mails(3));
    }
}

#[test]
fn a_long_pause_is_kept_by_the_next_run() {
    let server = Imap::start(mails(3));
    server.state().quirks.insert(2, Quirk::Throttled(299_961));
    let home = fetching(&server, "");
    home.run("fetch").is(75, "a pause of 300 s");
    home.run("fetch").is(75, "as it said at the last fetch");
    assert_holds(&home, &mails(1));
    assert_eq!(server.state().connections, 1);
}

#[test]
fn a_list_that_cannot_be_read_is_no_empty_list() {
    let server = Imap::start(mails(2));
    server.state().answers_with_esearch = true;
    let home = fetching(&server, "");
    home.run("fetch").is(75, "cannot be used");
    server.state().answers_with_esearch = false;
    home.run("fetch").is(0, "fetched 2 new");
}

#[test]
fn since_bounds_only_the_first_fetch_and_can_be_taken_away() {
    let all = mails(3);
    let server = Imap::start(all[..2].to_vec());
    let home = fetching(&server, "since = \"1d\"");
    home.run("fetch").is(0, "INBOX has 2 messages from before");
    server.add("INBOX", 3, &all[2]);
    home.run("fetch").is(0, "fetched 1 new");
    home.configure(&format!(
        "{}password_command = \"echo sesame\"",
        server.table()
    ));
    home.run("fetch").is(0, "fetched 2 new");
}

#[test]
fn kills_and_a_second_process_double_and_lose_nothing() {
    let all = mails(1500);
    let server = Imap::start(all.clone());
    let home = fetching(&server, "");
    let start = || {
        home.command("fetch")
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    };
    for round in 0..10 {
        let asked = server.state().commands.len();
        let mut running = start();
        wait_until("it fetches", || server.state().commands.len() > asked + 5);
        std::thread::sleep(Duration::from_millis(round * 5));
        running.kill().unwrap();
        running.wait().unwrap();
    }
    let mut other = start();
    home.run("fetch").is(0, "fetched");
    assert!(other.wait().unwrap().success());
    assert_holds(&home, &all);
}

#[test]
fn a_disk_that_takes_only_part_of_a_message_loses_nothing() {
    let mut all = mails(3);
    all[1] += &"A long line of text.\n".repeat(50_000);
    let server = Imap::start(all.clone());
    let home = fetching(&server, "");
    let model = home.command("");
    let mut limited = Command::new("sh");
    limited
        .args([
            "-c",
            "trap '' XFSZ; ulimit -f 400; exec \"$0\" fetch",
            BINARY,
        ])
        .env_clear();
    ran(limited.envs(model.get_envs().map(|(name, value)| (name, value.unwrap()))))
        .is(2, "cannot write to");
    assert_holds(&home, &[]);
    home.run("fetch").is(0, "fetched 3 new");
    assert_holds(&home, &all);
}

#[test]
fn the_console_fetches_by_itself_unless_it_only_looks() {
    let server = Imap::start([report(1, 17)]);
    let home = Home::new();
    home.configure(&format!(
        "{}password_command = \"echo sesame\"",
        server.table()
    ));
    home.console("--read-only").shows("not fetched yet");
    home.console("--demo").shows("This is a demo");
    assert_eq!(server.state().connections, 0);
    home.console("").shows("Offer 1.").shows(" s ago");

    server.state().secret = "changed".into();
    let refused = home.run("fetch").is(2, "the login as abuse failed");
    assert!(refused.err.contains("not …"), "{refused:?}");
    home.console("")
        .shows("FETCHING STOPPED")
        .shows("the login as abuse failed");
}

#[test]
fn both_watchers_fetch() {
    for command in ["fetch --watch", "rules run --watch"] {
        let server = Imap::start(mails(2));
        let home = fetching(&server, "");
        let mut watcher = home
            .command(command)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        wait_until("the mail is there", || home.names("").len() == 2);
        watcher.kill().unwrap();
        watcher.wait().unwrap();
    }
}

#[test]
fn init_on_a_terminal_writes_a_config_that_fetches() {
    let server = Imap::start(mails(2));
    let home = Home::new();
    let mut terminal = home.console("init");
    terminal.shows("Where is the mail").press(&format!(
        "4\r\rabuse@desk.example\r127.0.0.1:{}\rabuse\r",
        server.port
    ));
    terminal
        .shows("not shown")
        .press("sesame\r")
        .shows("How many days");
    // Whoever stops here must leave no secret behind.
    assert!(!home.path("config/arfdesk/config.secret").exists());
    terminal.press("9999\r\r").shows("Wrote");
    let config = fs::read_to_string(home.path("config/arfdesk/config.toml")).unwrap();
    assert!(!config.contains("sesame") && config.contains("\nsince = \"9999d\"\n"));
    // The scripted server has no TLS, and finds nothing by date.
    home.configure(&config.replace("since = \"9999d\"", "security = \"none\""));
    home.run("fetch").is(0, "fetched 2 new");
}
