//! An analyst's correction changes every count, forward and export, and never the mail.

use std::fs;

use crate::support::{Home, REPORT, report};

const CUSTOMERS: &str = "name,networks,contact\n\
    Shop,192.0.2.17,it@shop.example\n\
    Club,198.51.100.0/24,it@club.example\n";

const CHAT: &str = "From: pat@mail.example\nDate: Tue, 03 Mar 2026 12:00:00 +0000\n\
    Subject: Hello\n\nSomething odd at 198.51.100.7, and at 10.0.0.1.\n";

fn desk_with(mail: &str) -> Home {
    let home = Home::new();
    home.configure(
        "[identity]\nfrom = \"abuse@desk.example\"\n[desk]\ncustomers = \"~/customers.csv\"",
    );
    home.write("customers.csv", CUSTOMERS);
    home.deliver("1", mail);
    home
}

/// The one row of `list`, whose answer comes from the cache from the second call on.
fn listed(home: &Home, key: &str) -> String {
    home.run("list Maildir --format json").column(key).join(" ")
}

#[test]
fn a_corrected_source_changes_the_customer_everywhere_until_it_is_cleared() {
    let home = desk_with(REPORT);
    assert_eq!(listed(&home, "customer"), "Shop");

    home.run("correct Maildir/new/1 --source-ip 198.51.100.7")
        .is(0, "source 198.51.100.7");
    for _ in 0..2 {
        assert_eq!(listed(&home, "source_ip"), "198.51.100.7");
        assert_eq!(listed(&home, "customer"), "Club");
    }
    let shown = home.run("show Maildir/new/1 --format json");
    assert_eq!(shown.column("customer"), ["Club"]);
    assert_eq!(shown.column("corrected"), ["true"]);
    let events = home.run("events Maildir --query is:corrected --format json");
    assert_eq!(events.column("source_ip"), ["198.51.100.7"]);
    assert_eq!(
        home.run("list Maildir --query ip:192.0.2.17 --format json")
            .out,
        ""
    );

    home.run("correct Maildir/new/1 --clear")
        .is(0, "no correction");
    assert_eq!(listed(&home, "customer"), "Shop");
    assert_eq!(
        home.run("list Maildir --query is:corrected --format json")
            .out,
        ""
    );
    assert_eq!(
        fs::read_to_string(home.path("Maildir/new/1")).unwrap(),
        REPORT
    );
}

#[test]
fn corrections_add_up_and_hold_for_every_copy() {
    let home = desk_with(REPORT);
    home.write("elsewhere.eml", REPORT);
    home.run("correct elsewhere.eml --category phishing")
        .is(0, "category phishing");
    home.run("correct elsewhere.eml --customer club")
        .is(0, "category phishing, customer club");
    assert_eq!(listed(&home, "category"), "phishing");
    assert_eq!(listed(&home, "customer"), "Club");

    home.run("correct elsewhere.eml --customer Clob")
        .is(0, "not in the customers table");
    home.run("correct elsewhere.eml --customer none")
        .is(0, "no customer");
    assert_eq!(listed(&home, "ours"), "false");
}

#[test]
fn what_is_no_complaint_is_counted_nowhere_and_suppresses_nobody() {
    let home = desk_with(REPORT);
    home.run("correct Maildir/new/1 --complaint no")
        .is(0, "not a complaint");
    for command in [
        "stats Maildir --by source-ip",
        "events Maildir",
        "suppressions Maildir",
    ] {
        assert_eq!(
            home.run(&format!("{command} --format json")).is(0, "").out,
            ""
        );
    }
    assert_eq!(listed(&home, "feedback_type"), "null");
}

#[test]
fn naming_a_source_makes_a_complaint_of_ordinary_mail() {
    let home = desk_with(CHAT);
    assert_eq!(listed(&home, "feedback_type"), "null");
    home.run("correct Maildir/new/1 --source-ip 198.51.100.7 --source-ip 192.0.2.17")
        .is(0, "");
    let events = home.run("events Maildir --format json");
    assert_eq!(events.column("customer"), ["Club", "Shop"]);
    assert_eq!(events.column("category"), ["other", "other"]);
    assert_eq!(home.run("suppressions Maildir --format json").out, "");
}

#[test]
fn a_bad_correction_is_refused_with_its_cause() {
    let home = desk_with(REPORT);
    home.run("correct Maildir/new/1").is(2, "--source-ip");
    home.run("correct Maildir/new/1 --category fishing")
        .is(2, "`phishing`");
    home.run("correct Maildir/new/1 --source-ip shop")
        .is(2, "no IP address");
    home.run("correct Maildir/new/1 --complaint no --category spam")
        .is(2, "no complaint");
    home.run("correct Maildir --complaint no")
        .is(2, "directory");
    assert_eq!(
        home.run("list Maildir --query is:corrected --format json")
            .out,
        ""
    );
}

#[test]
fn the_console_offers_the_addresses_in_the_mail_and_forwards_by_the_correction() {
    let home = desk_with(&REPORT.replace("as spam.", "as spam. It came by 198.51.100.7."));
    let mut console = home.console("Maildir");
    console.shows("yes, by source IP: Shop");
    console
        .open_corrections()
        .pick(1)
        .shows("It came by")
        .pick(2);
    console.shows("Corrected 1 message: source 198.51.100.7");
    console.shows("yes, by source IP: Club");
    console.forward().shows("it@club.example").escape();
    console
        .open_history()
        .shows("corrected: source 198.51.100.7")
        .close();

    console.undo().shows("yes, by source IP: Shop");
    console.quit().wait_for_exit();
    assert_eq!(listed(&home, "customer"), "Shop");
}

#[test]
fn an_open_console_follows_a_correction_from_elsewhere() {
    let home = desk_with(&report(1, 17));
    home.deliver("2", &report(2, 18));
    let mut console = home.console("Maildir");
    console.shows("2 reports");
    home.run("correct Maildir/new/1 --complaint no").is(0, "");
    console.shows("1 report ");
}
