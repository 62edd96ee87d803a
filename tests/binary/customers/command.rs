//! `desk.customer_command`

use std::fs;

use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

use super::setup::{at, complaint, deliver, rows};
use crate::support::{Home, REPORT};

/// It notes each run and each question, and knows one address.
const WORKING: &str = r#"echo run >> ~/runs
tee -a ~/questions | while read -r line; do
    case $line in
    *'"192.0.2.17"'*) echo '{"name": "Shop", "contact": "it@shop.example"}' ;;
    *) echo '{"name": null}' ;;
    esac
done"#;

fn desk_asking(script: &str, more_config: &str) -> Home {
    let home = Home::new();
    home.write("crm.sh", script);
    home.configure(&format!(
        "[identity]\nfrom = \"abuse@desk.example\"\n[desk]\ncustomer_command = \"sh ~/crm.sh\"\n{more_config}"
    ));
    home
}

fn recent_complaint(source: &str, minutes_ago: i64) -> String {
    let time = Timestamp::now() - SignedDuration::from_mins(minutes_ago);
    complaint(source, time)
}

fn lines_of(home: &Home, name: &str) -> Vec<String> {
    let text = fs::read_to_string(home.path(name)).unwrap_or_default();
    text.lines().map(str::to_owned).collect()
}

fn owners(home: &Home, subcommand: &str) -> Vec<String> {
    let ran = home.run(&format!("{subcommand} --format json"));
    rows(&ran, &["ours", "customer"])
}

fn offenders(home: &Home) -> Vec<String> {
    rows(&home.run("cases --format json"), &["offender"])
}

#[test]
fn answers_reach_every_subcommand_and_nothing_is_asked_twice() {
    let home = desk_asking(WORKING, "");
    deliver(&home, &recent_complaint("192.0.2.17", 10));
    deliver(&home, &recent_complaint("203.0.113.9", 20));

    assert_eq!(owners(&home, "list"), ["true Shop", "false null"]);
    assert_eq!(owners(&home, "events"), ["true Shop", "false null"]);
    assert_eq!(owners(&home, "show Maildir/new/mail-0"), ["true Shop"]);
    let counted = home.run("stats --by customer --query is:ours --format json");
    assert_eq!(rows(&counted, &["key", "count"]), ["Shop 1"]);
    fs::remove_dir_all(home.path("cache")).unwrap();
    assert_eq!(offenders(&home), ["Shop"]);
    let id = home.run("cases --format json").column("id").remove(0);
    home.run(&format!("case {id} notify"))
        .is(0, "it@shop.example");

    assert_eq!(lines_of(&home, "runs").len(), 1);
    assert_eq!(lines_of(&home, "questions").len(), 2);
}

#[test]
fn a_question_has_the_source_the_port_the_time_and_the_domain() {
    let home = desk_asking(WORKING, "");
    let mail = complaint("192.0.2.17", at("2026-03-01 12:00"));
    deliver(
        &home,
        &mail.replace("Version: 1\n", "Version: 1\nSource-Port: 4011\n"),
    );
    assert_eq!(owners(&home, "show Maildir/new/mail-0"), ["true Shop"]);
    assert_eq!(owners(&home, "list"), ["true Shop"]);

    let asked: Value = serde_json::from_str(&lines_of(&home, "questions").concat()).unwrap();
    let expected = json!({
        "ip": "192.0.2.17", "port": 4011, "time": "2026-03-01T12:00:00Z", "domain": "shop.example"
    });
    assert_eq!(asked, expected);
}

#[test]
fn a_backlog_is_asked_about_in_batches_and_newest_first() {
    // Each question gets a customer of its own, which makes more than a narrow cell can number.
    let script = r#"echo run >> ~/runs
tee -a ~/questions | sed 's/.*"time":\("[^"]*"\).*/{"name":\1}/'"#;
    let home = desk_asking(script, "");
    for minutes_ago in 1..=300 {
        let mail = recent_complaint("192.0.2.17", minutes_ago);
        home.deliver(&format!("mail-{minutes_ago}"), &mail);
    }
    let events = home.run("events --format json");
    assert_eq!(events.column("customer").len(), 300);
    assert_eq!(events.column("customer"), events.column("arrival_date"));
    assert!(lines_of(&home, "runs").len() <= 6);
    assert!(lines_of(&home, "questions").iter().rev().is_sorted());
}

#[test]
fn any_failure_is_unknown_opens_a_case_and_is_asked_again() {
    for (script, reason) in [
        (
            "echo no database >&2; exit 3",
            "exit status: 3: no database",
        ),
        ("sleep 600", "did not finish within 2 s"),
        ("true", "gave 0 lines for 1 question"),
        ("echo {}; echo {}", "gave 2 lines for 1 question"),
        ("echo Shop", "is not a JSON object: Shop"),
        (r#"echo '{"error": "busy"}'"#, "has no name"),
        (r#"echo '{"name": 17}'"#, "is not a string"),
        (r#"echo '{"name": "A", "contact": "none"}'"#, "no address"),
    ] {
        let home = desk_asking(script, "customer_timeout_seconds = 2");
        deliver(&home, &recent_complaint("192.0.2.17", 10));
        let listed = home.run("list --format json").is(0, reason);
        assert_eq!(listed.column("ours"), ["null"], "{script}");
        assert_eq!(offenders(&home), ["192.0.2.17"], "{script}");

        home.write("crm.sh", WORKING);
        assert_eq!(offenders(&home), ["Shop"], "{script}");
    }
}

#[test]
fn show_and_doctor_say_that_the_command_fails() {
    let home = desk_asking("exit 3", "");
    deliver(&home, &recent_complaint("192.0.2.17", 10));
    assert_eq!(owners(&home, "show Maildir/new/mail-0"), ["null null"]);
    home.run("show Maildir/new/mail-0")
        .is(0, "unknown: no answer from the customer command")
        .is(0, "exit status: 3");
    home.run("doctor")
        .is(1, "FIX   customers    desk.customer_command failed");
    home.write("crm.sh", WORKING);
    let words = "ok    customers    desk.customer_command answers";
    assert!(home.run("doctor").out.contains(words));
}

#[test]
fn a_correction_the_header_and_the_table_go_first_and_our_networks_stay_ours() {
    let config = "customers = \"~/customers.csv\"\ncustomer_header = \"X-Customer\"\nnetworks = [\"192.0.2.0/24\"]";
    let home = desk_asking(WORKING, config);
    home.write("customers.csv", "name,networks\nClub,198.51.100.5\n");
    deliver(&home, &recent_complaint("192.0.2.1", 1));
    let stamped =
        recent_complaint("192.0.2.2", 2).replace("From: Shop", "X-Customer: Gym\nFrom: Shop");
    deliver(&home, &stamped);
    deliver(&home, &recent_complaint("198.51.100.5", 3));
    deliver(&home, &recent_complaint("192.0.2.17", 4));
    deliver(&home, &recent_complaint("192.0.2.99", 5));
    home.run("correct Maildir/new/mail-0 --customer Bar")
        .is(0, "");

    let expected = [
        "true Bar",
        "true Gym",
        "true Club",
        "true Shop",
        "true null",
    ];
    assert_eq!(owners(&home, "list"), expected);
    assert_eq!(lines_of(&home, "questions").len(), 2);
}

#[test]
fn the_kept_answers_decide_and_not_the_cache() {
    let home = desk_asking(WORKING, "");
    deliver(&home, &recent_complaint("192.0.2.17", 10));
    assert_eq!(owners(&home, "list"), ["true Shop"]);

    home.write("crm.sh", r#"echo '{"name": "Club"}'"#);
    assert_eq!(owners(&home, "list"), ["true Shop"]);
    fs::remove_dir_all(home.path("data/arfdesk/customer-answers")).unwrap();
    assert_eq!(owners(&home, "list"), ["true Club"]);

    home.write("crm.sh", WORKING);
    home.configure("[desk]\ncustomer_command = \"sh ~/crm.sh another\"");
    assert_eq!(owners(&home, "list"), ["true Shop"]);
}

#[test]
fn a_torn_answer_is_asked_again_and_a_newer_file_is_left_alone() {
    let home = desk_asking(WORKING, "");
    deliver(&home, &recent_complaint("192.0.2.17", 10));
    owners(&home, "list");
    let mut files = fs::read_dir(home.path("data/arfdesk/customer-answers")).unwrap();
    let file = files.next().unwrap().unwrap().path();
    let kept = fs::read_to_string(&file).unwrap();

    fs::write(&file, &kept[..kept.len() - 10]).unwrap();
    assert_eq!(owners(&home, "list"), ["true Shop"]);
    assert_eq!(owners(&home, "list"), ["true Shop"]);
    assert_eq!(lines_of(&home, "runs").len(), 2);

    let newer = kept.replace("\"version\":1", "\"version\":2");
    fs::write(&file, &newer).unwrap();
    let listed = home.run("list --format json").is(0, "a newer arfdesk");
    assert_eq!(listed.column("ours"), ["null"]);
    assert_eq!(fs::read_to_string(&file).unwrap(), newer);
}

#[test]
fn answers_that_were_stored_in_format_1_still_count() {
    let home = desk_asking("exit 3", "");
    home.write(
        "data/arfdesk/customer-answers/ff2a0cb211dfaab6.jsonl",
        include_str!("../../stored/v2/customer-answers/ff2a0cb211dfaab6.jsonl"),
    );
    deliver(&home, REPORT);
    assert_eq!(owners(&home, "list"), ["true Shop"]);
}

#[test]
fn the_console_works_while_the_command_waits_and_asks_again_after_a_failure() {
    let script = format!(
        "while [ -d ~ ] && [ ! -e ~/go-on ]; do sleep 0.05; done\n[ -e ~/mended ] || exit 3\n{WORKING}"
    );
    let home = desk_asking(&script, "customer_timeout_seconds = 100");
    deliver(&home, &recent_complaint("192.0.2.17", 10));
    let mut console = home.console("Maildir");
    console.shows("(unknown)").shows("unknown: no answer");

    home.write("go-on", "");
    console.shows("Some customers are unknown for now");
    home.write("mended", "");
    console
        .shows("yes, by the customer command: Shop")
        .stops_showing("(unknown)")
        .forward()
        .shows("it@shop.example");
}
