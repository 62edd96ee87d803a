//! A rule acts once: through restarts, beside other programs, and across hosts.

use std::{fs, path::Path, process::Stdio, thread};

use rustix::process::{Pid, Signal, kill_process};

use super::setup::{DESK_FILE, assert_nothing_to_do, count, desk_with_rule, drafts, entries};
use crate::{
    cases::setup::{Complaint, SHOP, id_of, shown},
    support::{Home, REPORT, ran, wait_until},
};

const TWO_RULES: &str = r#"query = "is:ours"
    do = ["note Seen by a rule", "flag", "assign bob", "draft-notice"]
    [[rules]]
    name = "second"
    query = "is:ours"
    do = ["archive"]"#;

#[track_caller]
fn assert_two_rules_acted_once(home: &Home, messages: usize) {
    assert_eq!(home.names(".Archive").len(), messages);
    assert_eq!(count(home, "is:flagged"), messages);
    assert_eq!(entries(home, "note-added"), messages as i64);
    assert_eq!(entries(home, "moved"), messages as i64);
    assert_eq!(drafts(home), 1);
    let timeline = shown(home, &id_of(home, "is:ours"))["timeline"].to_string();
    assert_eq!(timeline.matches("Seen by a rule").count(), 1, "{timeline}");
}

#[test]
fn runs_at_the_same_moment_act_once() {
    let home = desk_with_rule(TWO_RULES);
    Complaint::about(SHOP).deliver_several_to(300, &home);
    thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| ran(&mut home.command("rules run")).is(0, ""));
        }
    });
    assert_two_rules_acted_once(&home, 300);
}

/// Each host has its own copy of the mail, so only the desk can keep them apart.
#[test]
fn hosts_with_their_own_copies_act_once() {
    let home = desk_with_rule("query = \"is:ours\"\ndo = [\"note Once\", \"draft-notice\"]");
    Complaint::about(SHOP).deliver_several_to(300, &home);
    let hosts = ["one", "two", "three"];
    for host in hosts {
        for name in home.names("") {
            home.write(
                Path::new(host).join(&name),
                fs::read(home.path("Maildir").join(&name)).unwrap(),
            );
        }
        fs::create_dir(home.path(host).join("cur")).unwrap();
    }
    thread::scope(|scope| {
        for host in hosts {
            let home = &home;
            scope.spawn(move || home.run(&format!("rules run {host}")).is(0, ""));
        }
    });
    assert_eq!(entries(&home, "note-added"), 300);
    assert_eq!(drafts(&home), 1);
}

#[test]
fn what_an_analyst_took_back_is_not_done_again() {
    let home = desk_with_rule("query = \"is:ours\"\ndo = [\"archive\", \"resolve\"]");
    Complaint::about(SHOP).deliver_to(&home);
    home.run("rules run").is(0, "acted on 1 message and 1 case");
    let id = id_of(&home, "is:ours");
    home.run(&format!("case {id} reopen")).is(0, "Reopened");
    let archived = home
        .path("Maildir/.Archive")
        .join(&home.names(".Archive")[0]);
    fs::rename(archived, home.path("Maildir/new/back")).unwrap();
    fs::remove_dir_all(home.path("cache")).unwrap();

    assert_nothing_to_do(&home);
    assert_eq!(home.names(""), ["new/back"]);
    assert_eq!(shown(&home, &id)["state"], "open");
}

#[test]
fn two_consoles_act_once_on_new_mail() {
    let home = desk_with_rule(TWO_RULES);
    let mut consoles = [home.console("Maildir"), home.console("Maildir")];
    for console in &mut consoles {
        console.shows("arfdesk");
    }
    Complaint::about(SHOP).deliver_several_to(5, &home);
    wait_until("all are archived", || home.names(".Archive").len() == 5);
    for console in &mut consoles {
        console.quit().wait_for_exit();
    }
    assert_two_rules_acted_once(&home, 5);
}

#[test]
fn mail_that_arrives_between_two_rules_meets_the_first_one_first() {
    let home = desk_with_rule(
        r#"query = "is:ours"
        do = ["note Seen by a rule", "run wait"]
        [[rules]]
        name = "second"
        query = "is:ours"
        do = ["trash"]
        [actions.wait]
        command = 'touch started; until [ -e go ]; do sleep 0.05; done'"#,
    );
    Complaint::about(SHOP).deliver_to(&home);
    let mut console = home.console("Maildir");
    wait_until("the first rule waits", || home.path("started").exists());
    Complaint::about(SHOP).deliver_to(&home);
    console.shows("2 reports");
    home.write("go", "");
    wait_until("both are in the trash", || home.names(".Trash").len() == 2);
    console.quit().wait_for_exit();
    assert_eq!(entries(&home, "note-added"), 2);
}

#[test]
fn the_console_says_what_rules_did_and_a_read_only_one_runs_none() {
    let home = desk_with_rule("query = \"is:ours\"\ndo = [\"tag hit\"]");
    Complaint::about(SHOP).deliver_to(&home);
    let mut onlooker = home.console("Maildir --read-only");
    onlooker.shows("1 report");
    home.console("Maildir")
        .shows("Rule first acted on 1 message")
        .quit()
        .wait_for_exit();
    onlooker.shows("#hit");
    Complaint::about(SHOP).deliver_to(&home);
    onlooker
        .shows("2 reports")
        .tag("mine")
        .shows("#mine")
        .quit()
        .wait_for_exit();
    home.run("rules run").is(0, "acted on 1 message");
}

#[test]
fn watching_acts_on_new_mail_and_waits_for_a_locked_desk() {
    let home = desk_with_rule("query = \"is:ours\"\ndo = [\"archive\"]");
    Complaint::about(SHOP).deliver_to(&home);
    let log = |name: &str| Stdio::from(fs::File::create(home.path(name)).unwrap());
    let logged = |name: &str| fs::read_to_string(home.path(name)).unwrap();
    let mut command = home.command("rules run --watch");
    let mut watcher = command
        .stdout(log("out"))
        .stderr(log("err"))
        .spawn()
        .unwrap();
    wait_until("the first is told of", || {
        logged("out").contains("acted on 1 message")
    });

    let lock = rusqlite::Connection::open(home.path(DESK_FILE)).unwrap();
    lock.execute_batch("BEGIN EXCLUSIVE").unwrap();
    Complaint::about(SHOP).deliver_to(&home);
    wait_until("the lock is told of", || {
        logged("err").contains("the rules wait")
    });
    assert_eq!(home.names("").len(), 1);
    drop(lock);
    wait_until("both are archived", || home.names(".Archive").len() == 2);

    kill_process(Pid::from_child(&watcher), Signal::TERM).unwrap();
    assert!(watcher.wait().unwrap().success());
}

#[test]
fn a_claim_that_version_2_stored_still_holds() {
    let home = desk_with_rule("query = \"after:2026-01-01\"\ndo = [\"archive\"]");
    home.deliver("1", REPORT);
    home.run("rules run --dry-run")
        .is(0, "would act on 1 message");
    home.write(DESK_FILE, include_bytes!("../../../stored/v2/rules.sqlite"));
    assert_nothing_to_do(&home);
    home.console("Maildir")
        .shows("1 report")
        .open_history()
        .shows("rule first  acted (run by alice)");
}
